//! With few iterations, or with ADMM alone, the controller may give up but never lies.

use recede_mpc::{Controller, Source, Status};

use crate::kit::case::Case;
use crate::kit::closed_loop::compare;
use crate::kit::generate::Family;
use crate::kit::judge::{Reply, Standard, check_safe};
use crate::kit::plant::Plant;

const HONEST: Standard = Standard {
    may_give_up: true,
    ..Standard::EXACT
};
const ADMM_ALONE: &str = "[solver]\nfinish = false\nmax_iterations = 3000";

#[test]
fn a_spent_budget_gives_deadline_and_the_next_fallback() {
    let case = Case::named("quadrotor");
    let config = case.config("[solver]\nmax_iterations = 1");
    let query = &case.lines[0].query;
    let reply = Reply::of(&mut Controller::new(&config).unwrap(), &query.measurement());
    assert_eq!(
        (reply.status, reply.source),
        (Status::Deadline, Source::Lqr)
    );
    assert_eq!(reply.iterations, 1);
    check_safe(&Plant::of(&config), &query.previous_input, &reply).unwrap();
}

#[test]
fn repeating_a_query_after_a_deadline_reaches_its_answer() {
    for name in ["satellite", "quadrotor", "afti16", "four-tanks"] {
        for budget in [1, 5] {
            let case = Case::named(name);
            let config = case.config(&format!("[solver]\nmax_iterations = {budget}"));
            let plant = Plant::of(&config);
            let mut controller = Controller::new(&config).unwrap();
            let mut deadlines = 0;
            for (number, line) in (1..).zip(&case.lines) {
                let context = format!("{name}, line {number}, {budget} iterations a tick");
                controller.reset();
                let answer = (0..500).find_map(|_| {
                    let reply = Reply::of(&mut controller, &line.query.measurement());
                    check_safe(&plant, &line.query.previous_input, &reply).expect(&context);
                    deadlines += usize::from(reply.status == Status::Deadline);
                    (reply.status != Status::Deadline).then_some(reply)
                });
                let reply = answer.unwrap_or_else(|| panic!("no progress: {context}"));
                let expected = line.expected.as_ref();
                Standard::EXACT
                    .check(&plant, &line.query, &reply, expected)
                    .expect(&context);
            }
            assert!(deadlines > 0, "{name} never ran out of {budget} iterations");
        }
    }
}

#[test]
fn a_small_budget_never_gives_a_false_status() {
    let tally = compare(
        &Family::ORDINARY,
        9000..9060,
        "[solver]\nmax_iterations = 4",
        HONEST,
    );
    for count in [tally.gave_up, tally.constrained, tally.infeasible] {
        assert!(count >= 30, "{tally:?}");
    }
}

#[test]
fn admm_alone_never_gives_a_false_status() {
    let standard = Standard {
        tolerance: 1e-3,
        ..HONEST
    };
    let tally = compare(&Family::ORDINARY, 10_000..10_060, ADMM_ALONE, standard);
    assert!(
        tally.constrained >= 200 && tally.infeasible >= 30,
        "{tally:?}"
    );
}

#[test]
fn admm_alone_solves_easy_cases() {
    let standard = Standard {
        tolerance: 1e-5,
        ..Standard::EXACT
    };
    for name in [
        "riccati-rate",
        "zero-excluded",
        "unreachable-row",
        "stays-infeasible",
    ] {
        let case = Case::named(name);
        let config = case.config("[solver]\nfinish = false");
        let plant = Plant::of(&config);
        let mut controller = Controller::new(&config).unwrap();
        for (number, line) in (1..).zip(&case.lines) {
            let reply = Reply::of(&mut controller, &line.query.measurement());
            check_safe(&plant, &line.query.previous_input, &reply)
                .and_then(|()| standard.check(&plant, &line.query, &reply, line.expected.as_ref()))
                .unwrap_or_else(|error| panic!("{name}, line {number}: {error}"));
        }
    }
}

#[test]
fn admm_ahead_of_the_finish_never_changes_an_answer() {
    let sections = "[solver]\nadmm = \"always\"";
    let tally = compare(&Family::ORDINARY, 11_000..11_060, sections, Standard::EXACT);
    assert!(
        tally.constrained >= 200 && tally.infeasible >= 30,
        "{tally:?}"
    );
}

#[test]
fn the_admm_key_chooses_the_work() {
    let case = Case::named("quadrotor");
    let iterations = |admm: &str| {
        let mut controller =
            Controller::new(&case.config(&format!("[solver]\nadmm = {admm:?}"))).unwrap();
        controller
            .tick(&case.lines[0].query.measurement())
            .iterations
    };
    assert_ne!(iterations("always"), iterations("never"));
    let neither = format!("{}[solver]\nadmm = 'never'\nfinish = false", case.toml);
    let error = recede_mpc::Config::parse(&neither, "f")
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("solver.admm") && error.contains("no method"),
        "{error}"
    );
}
