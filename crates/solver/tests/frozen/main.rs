//! Modules as `recede export` wrote them in formats 1 and 2, which between them fill every table.
//!
//! Users have such files, so never edit these or export them again: a new format gets new ones. The
//! expected values are those of `recede solve`, in f64, on the configs beside them.

mod cart;
mod pumps;
mod room;

use std::iter::zip;

use recede_solver::Source::{LeastViolation, PreviousPlan, SafeInput, Solver};
use recede_solver::Status::{Infeasible, Invalid, Optimal};
use recede_solver::{Measurement, Source, internal::format::v1::Method};

/// What other modules of format 1 name.
const _: (Method, Source) = (Method::AdmmAlone, Source::Hold);

#[track_caller]
fn assert_near(tick: usize, found: &[f32], exact: &[f64]) {
    let is_near = |(&found, exact): (&f32, &f64)| (f64::from(found) - exact).abs() < 1e-3;
    assert!(
        found.len() == exact.len() && zip(found, exact).all(is_near),
        "tick {tick}: {found:?} for {exact:?}"
    );
}

#[test]
fn a_module_with_an_estimator_gives_the_answers_of_f64() {
    // The sensor, the reference and the next, the disturbance and the next; the input, the two
    // states, the load and the target's output; the number of violations.
    #[rustfmt::skip]
    let ticks = [
        ([2.2, 2.0, 2.0, 1.0, 1.0], [0.41694, 2.2, 1.0, 0.0, 2.0], 0),
        ([2.3, 2.0, 2.6, 1.0, 1.0], [0.75941, 2.2646, 1.01888, 0.0704, 2.6], 0),
        ([2.1, 2.6, 2.6, 1.0, -1.0], [1.17356, 2.12704, 1.02344, 0.01664, 2.6], 0),
        ([f32::NAN, 2.6, 2.6, -1.0, -1.0], [1.21299, 2.27077, 1.02745, 0.01664, 2.6], 0),
        ([2.0, 2.8, 2.8, -1.0, 0.0], [1.5, 2.10996, 0.91067, -0.20204, 2.8], 0),
        ([1.4, 5.0, 5.0, 0.0, 0.0], [1.5, 1.59753, 0.77558, -0.59485, 2.54473], 0),
        ([3.6, 5.0, 5.0, 0.0, 2.0], [0.11892, 3.14165, 0.84281, 0.31662, 3.0], 2),
        ([3.9, 1.0, 1.0, 2.0, 2.0], [-1.0, 3.81901, 0.88592, 0.47768, 1.0], 0),
        ([2.5, 1.0, -9.0, 2.0, 2.0], [-1.0, 2.77717, 0.96879, -0.07349, -4.15274], 0),
        ([1.5, -9.0, -9.0, 2.0, 2.0], [-1.0, 1.56902, 1.04346, -0.21075, -4.8116], 0),
    ];
    let mut memory = room::Memory::new();
    let mut controller = room::controller(&mut memory).unwrap();
    for (tick, (given, exact, violations)) in ticks.into_iter().enumerate() {
        let measurement = Measurement::new(&[], &given[1..2])
            .with_measured(&given[..1])
            .with_reference_preview(&given[2..3])
            .with_disturbance(&given[3..4])
            .with_disturbance_preview(&given[4..]);
        let command = controller.tick(&measurement);
        let verdict = (command.status, command.violations.len());
        assert_eq!(verdict, (Optimal, violations), "tick {tick}");
        let found = [
            command.input,
            command.estimate,
            command.loads,
            command.target_output,
        ];
        assert_near(tick, &found.concat(), &exact);
    }
}

#[test]
fn a_module_with_witnesses_and_fallbacks_gives_the_answers_of_f64() {
    // The state and the reference; the status, source, input and number of conflicts.
    let ticks = [
        ([0.1, 0.0], 0.3, Optimal, Solver, 0.25885, 0),
        ([-2.0, 0.0], 0.9, Optimal, Solver, 1.0, 0),
        ([-1.0, 0.2], 0.9, Optimal, Solver, 1.0, 0),
        ([0.0, 0.6], 3.0, Optimal, Solver, 0.28333, 0),
        ([0.3, 0.3], 3.0, Optimal, Solver, 0.48333, 0),
        ([0.4, 1.1], 0.0, Infeasible, LeastViolation, -0.26667, 3),
        ([1.3, -0.4], 2.0, Infeasible, LeastViolation, 0.3, 1),
        ([1e13, 0.0], 0.0, Invalid, PreviousPlan, 0.3, 0),
        ([1e13, 0.0], 0.0, Invalid, PreviousPlan, 0.3, 0),
        ([1e13, 0.0], 0.0, Invalid, SafeInput, -0.25, 0),
        ([0.5, -0.1], 0.5, Optimal, Solver, 0.13406, 0),
    ];
    let mut memory = cart::Memory::new();
    let mut controller = cart::controller(&mut memory).unwrap();
    for (tick, (state, reference, status, source, input, conflicts)) in
        ticks.into_iter().enumerate()
    {
        let command = controller.tick(&Measurement::new(&state, &[reference]));
        let verdict = (command.status, command.source, command.conflicts.len());
        assert_eq!(verdict, (status, source, conflicts), "tick {tick}");
        assert_near(tick, command.input, &[input]);
    }
}

#[test]
fn a_module_with_admm_and_norms_gives_the_answers_of_f64() {
    // The sensors and the reference; the status; the inputs and the target's outputs.
    #[rustfmt::skip]
    let ticks = [
        ([0.0, 0.0, 0.2, 0.3], Optimal, [0.34568, 0.58736, 0.2, 0.3]),
        ([0.2, 0.3, 2.0, 1.0], Optimal, [0.3047, 0.95245, 0.62123, 0.79894]),
        ([0.5, 0.5, 2.0, 1.0], Optimal, [0.37807, 0.92578, 0.6922, 0.77388]),
        ([0.6, 0.55, 1.0, -1.0], Optimal, [-0.69026, -0.50001, 0.0, -0.05]),
        ([0.4, 0.2, 1.0, -1.0], Optimal, [-0.66844, -0.18575, 0.0, -0.05]),
        ([9.0, -9.0, 1.0, -1.0], Infeasible, [-0.44721, 0.89443, 2.7938, 0.25101]),
    ];
    let mut memory = pumps::Memory::new();
    let mut controller = pumps::controller(&mut memory).unwrap();
    for (tick, (given, status, exact)) in ticks.into_iter().enumerate() {
        let command =
            controller.tick(&Measurement::new(&[], &given[2..]).with_measured(&given[..2]));
        assert_eq!(command.status, status, "tick {tick}");
        assert_near(
            tick,
            &[command.input, command.target_output].concat(),
            &exact,
        );
        assert!(command.input[0].hypot(command.input[1]) <= 1.0);
    }
}
