//! The recorded cases, through the paths of the kernel that their default set-up never takes.

use std::path::Path;

use recede_design::DesignStorage;
use recede_mpc::{Config, Signal};
use recede_solver::Real;
use recede_solver::internal::{IterationLimit, Method, Solver, Tables, Verdict};
use serde_json::Value;

const CASES: [&str; 7] = [
    "satellite",
    "satellite-long",
    "quadrotor",
    "afti16",
    "masses",
    "four-tanks",
    "feedthrough",
];

/// Replays a case and returns how many ticks ended `Inaccurate`, and how many iterations all
/// took. Every other verdict must be right, with inputs within `tolerance` of their range.
fn replay<T: Real>(name: &str, tolerance: f64, change: impl Fn(&mut Tables<T>)) -> (usize, u32) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(name);
    let config = Config::load(path.with_extension("toml")).unwrap();
    let setup = DesignStorage::<T>::new(config.problem()).unwrap();
    let mut tables = setup.design().regulator.solver;
    change(&mut tables);
    let mut memory = vec![T::zero(); Solver::memory_len(&tables, Method::Exact).unwrap()];
    let mut solver = Solver::new(tables, Method::Exact, &mut memory).unwrap();
    let limits = config.limits(Signal::Input);
    let numbers =
        |list: &Value| serde_json::from_value::<Vec<f64>>(list.clone()).unwrap_or_default();

    let (mut inaccurate, mut iterations) = (0, 0);
    for (number, line) in (1..).zip(
        std::fs::read_to_string(path.with_extension("jsonl"))
            .unwrap()
            .lines(),
    ) {
        let line: Value = serde_json::from_str(line).unwrap();
        let (query, expected) = (&line["query"], &line["expected"]);
        let mut rhs = [numbers(&query["state"]), numbers(&query["previous_input"])].concat();
        rhs.resize(tables.sizes.states, 0.0);
        rhs.extend(numbers(&query["reference"]));
        let rhs: Vec<T> = rhs.into_iter().map(T::of).collect();
        let verdict = solver.solve(&rhs, &mut IterationLimit(u32::MAX));
        iterations += solver.iterations();
        match (expected["status"].as_str(), verdict) {
            (_, Verdict::Inaccurate) => inaccurate += 1,
            (Some("optimal"), Verdict::Optimal) => {
                for (i, (found, wanted)) in solver
                    .planned_input(0)
                    .unwrap()
                    .zip(numbers(&expected["input"]))
                    .enumerate()
                {
                    let error =
                        (found.to_f64().unwrap() - wanted) / (limits.max()[i] - limits.min()[i]);
                    assert!(
                        error.abs() <= tolerance,
                        "{name}, line {number}: off by {error:e}"
                    );
                }
            }
            (Some("infeasible") | None, Verdict::Infeasible) | (None, Verdict::Optimal) => {}
            other => panic!("{name}, line {number}: {other:?}"),
        }
    }
    (inaccurate, iterations)
}

#[test]
fn single_precision_solves_the_cases() {
    for name in CASES {
        assert_eq!(replay::<f32>(name, 1e-3, |_| {}).0, 0, "{name}");
    }
}

#[test]
fn sweeps_stand_in_for_any_number_of_columns() {
    for (name, stored) in CASES.into_iter().flat_map(|name| [(name, 0), (name, 9)]) {
        let keep = |tables: &mut Tables<f64>| {
            tables.columns = &tables.columns[..stored * tables.scale.len()]
        };
        assert_eq!(replay(name, 1e-6, keep).0, 0, "{name}");
    }
}

#[test]
fn admm_ahead_of_every_finish_changes_the_work_but_not_the_answer() {
    for name in CASES {
        let with =
            |threshold| replay::<f64>(name, 1e-6, |tables| tables.admm.threshold = threshold);
        let (always, never) = (with(1), with(usize::MAX));
        assert_eq!((always.0, never.0), (0, 0), "{name}");
        assert_ne!(always.1, never.1, "{name}");
    }
}
