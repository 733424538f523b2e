//! A large plant exchanges many rows at once, with entries of `G` from their halves. Without the
//! halves the same tables take the path of a small plant, and the answers must be the same.

use std::iter::zip;

use fastrand::Rng;
use recede_design::DesignStorage;
use recede_mpc::Config;
use recede_solver::internal::{Budget, IterationLimit, Method, Solver, Tables, Verdict};

use crate::kit::Matrix;

const STATES: usize = 18;
const INPUTS: usize = 5;
const HORIZON: usize = 43;

/// Lightly damped modes in a random basis, with every input and state limited.
fn plant(rng: &mut Rng, more_limits: &str) -> Config {
    let mut random = |rows, columns, size: f64| {
        Matrix::from_fn(rows, columns, |_, _| size * (2.0 * rng.f64() - 1.0))
    };
    let mixing = random(STATES, STATES, 0.4);
    let a = &mixing - mixing.transpose() - Matrix::identity(STATES, STATES) * 0.2;
    let [a, b, c] = [a, random(STATES, INPUTS, 0.8), random(INPUTS, STATES, 0.4)].map(|matrix| {
        Vec::from_iter((matrix.row_iter()).map(|row| Vec::from_iter(row.iter().copied())))
    });
    let toml = format!(
        "sample_time = 0.2\nhorizon = {HORIZON}\n\
         [model]\ntime = 'continuous'\na = {a:?}\nb = {b:?}\nc = {c:?}\n\
         [cost]\noutput = {:?}\ninput = {:?}\n\
         [limits]\ninput_min = {:?}\ninput_max = {:?}\nstate_min = {:?}\nstate_max = {:?}\n\
         {more_limits}",
        [1.0; INPUTS], [0.1; INPUTS], [-1.0; INPUTS], [1.0; INPUTS], [-2.0; STATES], [2.0; STATES],
    );
    Config::parse(&toml, "large.toml").unwrap()
}

/// Has time for so many more questions.
struct Grants(u32);

impl Budget for Grants {
    fn allows(&mut self, _: u32) -> bool {
        self.has_time()
    }

    fn has_time(&mut self) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 > 0
    }
}

fn at_once(solver: &mut Solver<'_, f64>, rhs: &[f64]) -> Verdict {
    solver.solve(rhs, &mut IterationLimit(u32::MAX))
}

/// Closes the loop, with references that are out of reach and one state that no input can save.
/// Returns the iterations with the changed tables, and with no halves.
fn agree(
    (seed, more_limits): (u64, &str),
    change: impl Fn(&mut Tables<'_, f64>),
    mut solve: impl FnMut(&mut Solver<'_, f64>, &[f64]) -> Verdict,
) -> [u32; 2] {
    let mut rng = Rng::with_seed(seed);
    let config = plant(&mut rng, more_limits);
    let storage = DesignStorage::<f64>::new(config.problem()).unwrap();
    let mut tables = [storage.design().regulator.solver; 2];
    change(&mut tables[0]);
    assert!(!tables[0].halves.is_empty());
    (tables[1].halves, tables[1].admm.threshold) = (&[], usize::MAX);
    let mut memory = tables.map(|it| vec![0.0; Solver::memory_len(&it, Method::Exact).unwrap()]);
    let mut parts = memory.iter_mut().zip(tables);
    let [mut large, mut small] = [(); 2].map(|()| {
        let (memory, tables) = parts.next().unwrap();
        Solver::new(tables, Method::Exact, memory).unwrap()
    });

    let (mut state, mut input, mut reference) = ([0.0; STATES], [0.0; INPUTS], [0.0; INPUTS]);
    let (mut iterations, mut infeasible) = ([0; 2], 0);
    for tick in 0..16 {
        if tick % 6 == 0 {
            reference.fill_with(|| 8.0 * rng.f64() - 4.0);
        }
        let mut rhs = [&state[..], &input[..]].concat();
        rhs.truncate(tables[0].sizes.states);
        rhs.extend(reference);
        if tick == 9 {
            rhs[..STATES].fill(2.6);
        }
        let verdict = at_once(&mut small, &rhs);
        assert_eq!(solve(&mut large, &rhs), verdict, "seed {seed}, tick {tick}");
        iterations[0] += large.iterations();
        iterations[1] += small.iterations();
        if verdict != Verdict::Optimal {
            assert_eq!(verdict, Verdict::Infeasible);
            infeasible += 1;
            continue;
        }
        for stage in 0..HORIZON {
            let [found, expected] = [&large, &small].map(|it| it.planned_input(stage).unwrap());
            let is_same = zip(found, expected).all(|(one, other)| (one - other).abs() < 1e-7);
            assert!(is_same, "seed {seed}, tick {tick}, stage {stage}");
        }
        zip(&mut input, small.planned_input(0).unwrap()).for_each(|(out, it)| *out = it);
        config.model().advance(&state.clone(), &input, &mut state);
    }
    assert!((1..8).contains(&infeasible), "seed {seed}: {infeasible}");
    iterations
}

#[test]
fn exchanges_reach_the_same_plans_in_fewer_iterations() {
    for seed in 0..3 {
        let [large, small] = agree((seed, ""), |_| {}, at_once);
        assert!(3 * large < 2 * small, "seed {seed}: {large}, {small}");
    }
}

#[test]
fn rows_of_rates_and_of_outputs_change_nothing() {
    for (seed, kind, limit) in [(3, "input_rate", 0.6), (4, "output", 1.5)] {
        let (min, max) = ([-limit; INPUTS], [limit; INPUTS]);
        let limits = format!("{kind}_min = {min:?}\n{kind}_max = {max:?}");
        agree((seed, &limits), |_| {}, at_once);
    }
}

#[test]
fn admm_changes_the_work_but_not_the_answer() {
    let with = |threshold| agree((5, ""), |it| it.admm.threshold = threshold, at_once)[0];
    assert_ne!(with(1), with(usize::MAX));
}

#[test]
fn sweeps_stand_in_for_the_halves_of_late_stages() {
    let keep = |it: &mut Tables<'_, f64>| it.halves = &it.halves[..it.halves.len() / HORIZON * 30];
    agree((6, ""), keep, at_once);
}

#[test]
fn a_solve_that_is_stopped_anywhere_ends_in_the_same_answer() {
    let (mut rng, mut stops) = (Rng::with_seed(0), 0);
    let hurried = |solver: &mut Solver<'_, f64>, rhs: &[f64]| {
        let verdicts = (0..5000).map(|_| solver.solve(rhs, &mut Grants(rng.u32(2..12))));
        let mut verdicts = verdicts.inspect(|&it| stops += u32::from(it == Verdict::Deadline));
        verdicts.find(|&it| it != Verdict::Deadline).unwrap()
    };
    agree((7, ""), |_| {}, hurried);
    assert!(stops >= 20, "{stops}");
}
