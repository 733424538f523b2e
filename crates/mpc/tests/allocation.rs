//! A tick allocates nothing, whatever its status and whichever fallback answers.

use std::collections::HashSet;
use std::hint::black_box;

use recede_mpc::{Controller, Source, Status};
use recede_testkit::case::{Case, Query};

type Outcomes = HashSet<(Status, Source)>;

/// Ticks a new controller through a case's first queries, and some bad ones among them.
fn replay(case: &Case, queries: usize, sections: &str) -> Outcomes {
    let mut controller = Controller::new(&case.config(sections)).unwrap();
    let mut outcomes = Outcomes::new();
    for (index, line) in case.lines.iter().take(queries).enumerate() {
        let mut queries = vec![line.query.clone()];
        if index % 8 == 7 {
            queries.push(Query {
                state: vec![f64::NAN; line.query.state.len()],
                ..line.query.clone()
            });
            queries.push(Query {
                reference: Vec::new(),
                ..line.query.clone()
            });
        }
        for query in &queries {
            let mut outcome = None;
            let heap = allocation_counter::measure(|| {
                let command = controller.tick(&query.measurement());
                outcome = Some((command.status, command.source));
                black_box(controller.planned_input(1).map(Iterator::sum::<f64>));
            });
            let touched = (heap.count_total, heap.count_current);
            assert_eq!(
                touched,
                (0, 0),
                "query {index} gave {outcome:?} with {sections:?}"
            );
            outcomes.extend(outcome);
        }
    }
    assert_eq!(
        allocation_counter::measure(|| controller.reset()).count_total,
        0
    );
    outcomes
}

fn assert_occurred(outcomes: &Outcomes, expected: &[(Status, Source)]) {
    for outcome in expected {
        assert!(
            outcomes.contains(outcome),
            "no {outcome:?} among {outcomes:?}"
        );
    }
}

const USUAL: [(Status, Source); 3] = [
    (Status::Optimal, Source::Solver),
    (Status::Infeasible, Source::LeastViolation),
    (Status::Invalid, Source::PreviousPlan),
];

#[test]
fn the_counter_sees_an_allocation() {
    assert_eq!(
        allocation_counter::measure(|| drop(black_box(vec![1_u8]))).count_total,
        1
    );
}

#[test]
fn optimal_infeasible_and_invalid_ticks_allocate_nothing() {
    assert_occurred(&replay(&Case::named("satellite"), 300, ""), &USUAL);
    for name in [
        "satellite-long",
        "quadrotor",
        "afti16",
        "masses",
        "four-tanks",
        "feedthrough",
        "norms/lander",
    ] {
        assert_occurred(&replay(&Case::named(name), 100, ""), &[USUAL[0], USUAL[2]]);
    }
}

#[test]
fn no_fallback_allocates() {
    for fallback in [
        Source::LeastViolation,
        Source::PreviousPlan,
        Source::Lqr,
        Source::Hold,
        Source::SafeInput,
    ] {
        let chain = format!("[fallback]\nchain = [{:?}]", fallback.name());
        let outcomes = replay(&Case::named("satellite"), 40, &chain);
        assert_occurred(&outcomes, &[(Status::Infeasible, fallback)]);
    }
}

#[test]
fn a_missed_deadline_allocates_nothing() {
    let outcomes = replay(
        &Case::named("quadrotor"),
        40,
        "[solver]\nmax_iterations = 1",
    );
    assert_occurred(&outcomes, &[(Status::Deadline, Source::Lqr)]);
}

#[test]
fn admm_alone_allocates_nothing() {
    let outcomes = replay(
        &Case::named("stays-infeasible"),
        9,
        "[solver]\nfinish = false",
    );
    assert_occurred(&outcomes, &USUAL);
}

#[test]
fn a_long_horizon_allocates_nothing() {
    let mut case = Case::named("satellite");
    case.toml = case.toml.replace("horizon = 8", "horizon = 300");
    assert_eq!(case.config("").horizon(), 300);
    // The bent start is infeasible over this horizon, and the end of the slew is feasible.
    case.lines = case.lines.into_iter().step_by(20).collect();
    assert_occurred(&replay(&case, 12, ""), &USUAL);
}
