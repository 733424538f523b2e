//! The exported controller may give up where `f64` does not, but is never wrong.

use std::iter::zip;

use fastrand::Rng;
use recede_design::Export;
use recede_mpc::{Config, Controller, Measurement, Signal, Source, Status};

use crate::kit::ADMM;
use crate::kit::case::{Case, Expected, Query};
use crate::kit::generate::{Family, uniform, vector};
use crate::kit::twist::Twist;

const TOLERANCE: f64 = 1e-3;

struct Answer {
    status: Status,
    source: Source,
    input: Vec<f64>,
    violations: usize,
}

/// The exported controller's answers, each checked against the input limits in `f64`.
fn answers<'q>(config: &Config, queries: impl IntoIterator<Item = &'q Query>) -> Vec<Answer> {
    let export = Export::new(config.problem()).unwrap_or_else(|error| panic!("{error}"));
    let mut memory = export.memory();
    let mut controller = export.controller(&mut memory);
    let limits = config.limits(Signal::Input);
    let answer = |query: &Query| {
        let [state, reference, previous] = [&query.state, &query.reference, &query.previous_input]
            .map(|values| values.iter().map(|&it| it as f32).collect::<Vec<_>>());
        let measurement = Measurement::new(&state, &reference).with_previous_input(&previous);
        let command = controller.tick(&measurement);
        let input: Vec<_> = command.input.iter().map(|&it| f64::from(it)).collect();
        for (&input, (&min, &max)) in zip(&input, zip(limits.min(), limits.max())) {
            let is_pinned = min == max && input == f64::from(min as f32);
            assert!((min..=max).contains(&input) || is_pinned, "{input}");
        }
        Answer {
            status: command.status,
            source: command.source,
            input,
            violations: command.violations.len(),
        }
    };
    queries.into_iter().map(answer).collect()
}

/// The largest difference, as a share of the input's range, or else of its size, or else of 1.
fn error(config: &Config, found: &[f64], exact: &[f64]) -> f64 {
    let limits = config.limits(Signal::Input);
    let errors = zip(zip(found, exact), zip(limits.min(), limits.max()));
    let errors = errors.map(|((found, exact), (min, max))| {
        let range = Some(max - min).filter(|range| range.is_normal());
        (found - exact).abs() / range.unwrap_or(exact.abs().max(1.0))
    });
    errors.fold(0.0, f64::max)
}

#[test]
fn every_recorded_query_gets_its_status_and_input() {
    let files = Case::directory().read_dir().unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    let configs = files.filter(|path| path.extension().is_some_and(|it| it == "toml"));
    let runs = configs.flat_map(|path| [(path.clone(), ""), (path, ADMM)]);
    let norms =
        ["norms/lander.toml", "norms/docking.toml"].map(|it| (Case::directory().join(it), ""));
    for (path, sections) in runs.chain(norms) {
        let case = Case::load(&path).unwrap();
        let config = case.config(sections);
        let answers = answers(&config, case.lines.iter().map(|line| &line.query));
        let mut worst = 0.0_f64;
        for (number, (line, answer)) in (1..).zip(zip(&case.lines, answers)) {
            match (&line.expected, answer.status) {
                (Some(Expected::Optimal { input }), Status::Optimal) => {
                    worst = worst.max(error(&config, &answer.input, input));
                    assert!(worst <= TOLERANCE, "{path:?}:{number} is off by {worst:e}");
                }
                (Some(Expected::Infeasible) | None, Status::Infeasible)
                | (Some(Expected::Feasible) | None, Status::Optimal | Status::Inaccurate) => {}
                other => panic!("{path:?}:{number}: {other:?} {sections}"),
            }
        }
        println!("{path:?}: inputs within {worst:.1e} of their range");
    }
}

#[derive(Debug, Default)]
struct Tally {
    optimal: usize,
    infeasible: usize,
    gave_up: usize,
    soft: usize,
    wrong: Vec<String>,
}

impl Tally {
    /// Runs the loop in `f64` from `query`, and gives the same queries to the export.
    fn compare(
        &mut self,
        label: &str,
        toml: &str,
        mut query: Query,
        mut stir: impl FnMut(&mut Query),
    ) {
        const TICKS: usize = 20;
        let Ok(config) = Config::parse(toml, "plant.toml") else {
            return;
        };
        let Ok(mut controller) = Controller::new(&config) else {
            return;
        };
        let (mut queries, mut exact) = (Vec::new(), Vec::new());
        for _ in 0..TICKS {
            let command = controller.tick(&query.measurement());
            exact.push((command.status, command.input.to_vec()));
            queries.push(query.clone());
            let state = query.state.clone();
            config
                .model()
                .advance(&state, command.input, &mut query.state);
            query.previous_input = command.input.to_vec();
            stir(&mut query);
        }
        for (tick, (found, (status, input))) in zip(answers(&config, &queries), exact).enumerate() {
            let error = error(&config, &found.input, &input);
            match (status, found.status) {
                (Status::Inaccurate, _) => {}
                (_, Status::Inaccurate) => self.gave_up += 1,
                (Status::Infeasible, Status::Infeasible) => self.infeasible += 1,
                (Status::Optimal, Status::Optimal) if error <= TOLERANCE => self.optimal += 1,
                _ => self.wrong.push(format!(
                    "{label}, tick {tick}: {:?} for {status:?}, off by {error:.1e}",
                    found.status
                )),
            }
            self.soft += usize::from(found.source == Source::Solver && found.violations > 0);
        }
    }

    fn add_plants(
        &mut self,
        family: &Family,
        seeds: impl IntoIterator<Item = u64>,
        sections: &str,
    ) {
        for seed in seeds {
            let rng = &mut Rng::with_seed(seed);
            let problem = family.problem(rng);
            let (states, inputs, outputs) = problem.plant.sizes();
            let query = Query {
                state: vector(rng, states, 0.7),
                reference: vector(rng, outputs, 1.5),
                previous_input: vec![0.0; inputs],
            };
            let stir = |query: &mut Query| {
                if rng.f64() < 0.2 || query.state.iter().any(|it| it.abs() > 6.0) {
                    query.state = vector(rng, states, 1.0);
                    query.reference = vector(rng, outputs, 2.5);
                }
            };
            self.compare(
                &format!("seed {seed}"),
                &problem.toml(sections),
                query,
                stir,
            );
        }
    }

    #[track_caller]
    fn check(&self) {
        println!("{self:?}");
        assert!(self.wrong.is_empty(), "{}", self.wrong.join("\n"));
    }
}

fn twisted(twist: Twist) -> Family {
    Family {
        twist: Some(twist),
        ..Family::ORDINARY
    }
}

#[test]
fn random_plants_agree_with_double_precision() {
    random_plants_agree("", 1);
}

#[test]
fn by_admm_they_agree_too() {
    let factor = std::env::var("RECEDE_SOAK").map_or(2, |it| it.parse().unwrap());
    random_plants_agree(ADMM, factor);
}

fn random_plants_agree(sections: &str, factor: u64) {
    let mut tally = Tally::default();
    let large = Family {
        states: 4..=8,
        horizon: 15..=40,
        spectral_radius: 0.7..=1.1,
        ..Family::ORDINARY
    };
    tally.add_plants(&Family::ORDINARY, 0..10 * factor, sections);
    tally.add_plants(&twisted(Twist::SpreadWeights), 0..5 * factor, sections);
    // In these, the active rows magnify the rounding of the state.
    tally.add_plants(&large, [88, 159].into_iter().chain(1..factor), sections);
    tally.add_plants(
        &twisted(Twist::Duplicates),
        [42].into_iter().chain(1..factor),
        sections,
    );
    tally.check();
    assert!(
        tally.infeasible > 0 && 5 * tally.gave_up < tally.optimal,
        "{tally:?}"
    );
}

#[test]
fn soft_limits_agree_with_double_precision() {
    let all = ["state_linear = 100", "state_quadratic = 100"].map(|it| [(it, ""), (it, ADMM)]);
    for (penalties, method) in all.concat() {
        let mut tally = Tally::default();
        tally.add_plants(
            &Family::ORDINARY,
            0..12,
            &format!("[limits.soft]\n{penalties}\n{method}"),
        );
        tally.check();
        assert!(tally.soft > 0 && tally.gave_up == 0, "{tally:?}");
    }
}

#[test]
fn far_from_zero_a_tick_gives_up_before_it_is_wrong() {
    for (exponent, method) in (0..8).flat_map(|it| [(it, "exact"), (it, "admm")]) {
        let tally = far_cart(10_f64.powi(exponent), method);
        tally.check();
        assert!(exponent > 1 || tally.gave_up == 0, "{tally:?}");
        assert!(exponent < 5 || tally.gave_up > 0, "{tally:?}");
    }
}

/// A cart that works about a position far from zero, with a wall just beyond it.
fn far_cart(position: f64, method: &str) -> Tally {
    let toml = format!(
        "sample_time = 0.2\nhorizon = 10\nsolver.method = '{method}'\n\
         model = {{ time = 'continuous', a = [[0, 1], [0, 0]], b = [[0], [1]], c = [[1, 0]] }}\n\
         cost = {{ output = [1], input = [0.1] }}\n\
         limits = {{ input_min = [-1], input_max = [1], state_max = [{}, inf] }}",
        position + 0.3
    );
    let (mut tally, rng) = (Tally::default(), &mut Rng::with_seed(0));
    for run in 0..20 {
        let query = Query {
            state: vec![position - rng.f64(), uniform(rng, -1.0..=1.0)],
            reference: vec![position + uniform(rng, -0.5..=0.8)],
            previous_input: vec![0.0],
        };
        tally.compare(&format!("run {run}"), &toml, query, |_| ());
    }
    tally
}

/// Four slow states, of which one that starts far out is beyond its limit at all 40 stages. The
/// factor of `f32` has room for 128 rows. Returns each answer in `f32`, with that in `f64`.
fn slow_states(sections: &str, states: &[[f64; 4]]) -> Vec<[Answer; 2]> {
    let toml = format!(
        "sample_time = 1\nhorizon = 40\ncost = {{ output = 1, input = 0.1 }}\n\
         [model]\ntime = 'discrete'\nb = '[0.01; 0.02; 0.01; 0.03]'\n\
         a = '[0.99 0 0 0; 0 0.98 0 0; 0 0 0.97 0; 0 0 0 0.96]'\n\
         [limits]\ninput_min = -1\ninput_max = 1\nstate_min = -1\nstate_max = 1\n{sections}"
    );
    let config = Config::parse(&toml, "slow.toml").unwrap();
    let queries = Vec::from_iter(states.iter().map(|state| Query {
        state: state.to_vec(),
        reference: vec![0.0; 4],
        previous_input: vec![0.0],
    }));
    let mut controller = Controller::new(&config).unwrap();
    let exact = queries.iter().map(|query| {
        let command = controller.tick(&query.measurement());
        Answer {
            status: command.status,
            source: command.source,
            input: command.input.to_vec(),
            violations: command.violations.len(),
        }
    });
    zip(answers(&config, &queries), exact)
        .map(Into::into)
        .collect()
}

const ALL_OUT: [f64; 4] = [9.0, -9.0, 9.0, -9.0];

#[test]
fn a_plan_too_large_for_the_factor_passes_to_the_next_fallback_and_spoils_no_tick() {
    let (two_out, inside) = ([9.0, -9.0, 0.0, 0.0], [0.5, -0.2, 0.1, -0.2]);
    let states = [ALL_OUT, two_out, ALL_OUT, ALL_OUT, inside];
    let chain = "[fallback]\nchain = ['least_violation', 'safe_input']\nsafe_input = 0.25";
    for (state, [found, exact]) in zip(states, slow_states(chain, &states)) {
        let (status, source) = match state == inside {
            true => (Status::Optimal, Source::Solver),
            false => (Status::Infeasible, Source::LeastViolation),
        };
        assert_eq!(
            (found.status, exact.status, exact.source),
            (status, status, source)
        );
        if state == ALL_OUT {
            assert_eq!((found.source, found.input[0]), (Source::SafeInput, 0.25));
        } else {
            assert_eq!(found.source, source);
            assert!(
                (found.input[0] - exact.input[0]).abs() <= TOLERANCE,
                "{state:?}"
            );
        }
    }
}

#[test]
fn the_factor_has_room_for_every_soft_limit_of_an_optimum() {
    for penalty in ["state_linear", "state_quadratic"] {
        let soft = format!("soft.{penalty} = 1");
        let [found, exact] = &slow_states(&soft, &[ALL_OUT])[0];
        assert_eq!((found.status, found.violations), (Status::Optimal, 160));
        assert!(
            (found.input[0] - exact.input[0]).abs() <= TOLERANCE,
            "{penalty}"
        );
    }
}
