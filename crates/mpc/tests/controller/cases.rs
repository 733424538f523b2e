//! The recorded cases give their expected status and input, whatever came before.

use recede_mpc::Controller;

use crate::kit::ADMM;
use crate::kit::case::Case;
use crate::kit::judge::{Reply, Standard, check_safe};
use crate::kit::plant::Plant;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    Warm,
    Cold,
    Shuffled,
}

fn replay(name: &str, sections: &str, standard: Standard) {
    let case = Case::named(name);
    let config = case.config(sections);
    let plant = Plant::of(&config);
    let mut failures = Vec::new();
    for order in [Order::Warm, Order::Cold, Order::Shuffled] {
        let mut controller = Controller::new(&config).unwrap();
        let mut lines: Vec<_> = (1..).zip(&case.lines).collect();
        if order == Order::Shuffled {
            fastrand::Rng::with_seed(1).shuffle(&mut lines);
        }
        for (number, line) in lines {
            if order == Order::Cold {
                controller.reset();
            }
            let reply = Reply::of(&mut controller, &line.query.measurement());
            let outcome = check_safe(&plant, &line.query.previous_input, &reply)
                .and_then(|()| standard.check(&plant, &line.query, &reply, line.expected.as_ref()));
            failures.extend(
                outcome
                    .err()
                    .map(|error| format!("{order:?}, line {number}: {error}")),
            );
        }
    }
    assert!(
        failures.is_empty(),
        "{name} {sections}:\n{}",
        failures.join("\n")
    );
}

macro_rules! cases {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            let name = &stringify!($name).replace('_', "-");
            replay(name, "", Standard::EXACT);
            replay(name, ADMM, Standard::ADMM);
        })*

        #[test]
        fn every_case_file_has_a_test() {
            for entry in Case::directory().read_dir().unwrap() {
                let path = entry.unwrap().path();
                let name = path.file_stem().unwrap().to_str().unwrap().replace('-', "_");
                assert!([$(stringify!($name)),*].contains(&name.as_str()) || name == "norms", "{name} has no test");
            }
        }
    };
}

cases!(
    afti16,
    feedthrough,
    four_tanks,
    masses,
    mixed_units,
    quadrotor,
    riccati_rate,
    satellite,
    satellite_long,
    stays_infeasible,
    unreachable_row,
    unstable_long,
    zero_excluded
);

#[test]
fn reset_makes_a_controller_as_new() {
    ["", ADMM].into_iter().for_each(is_as_new_after_reset);
}

fn is_as_new_after_reset(sections: &str) {
    let case = Case::named("satellite");
    let mut controller = Controller::new(&case.config(sections)).unwrap();
    let run = |controller: &mut Controller| {
        assert!(controller.planned_input(0).is_none());
        // Without a previous input, the controller's memory of its last command counts too.
        let replies = case.lines[..20].iter().map(|line| {
            let mut measurement = line.query.measurement();
            measurement.previous_input = None;
            let reply = Reply::of(controller, &measurement);
            (reply.status, reply.input, reply.iterations)
        });
        replies.collect::<Vec<_>>()
    };
    let new = run(&mut controller);
    controller.reset();
    assert_eq!(run(&mut controller), new);
}
