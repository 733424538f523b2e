//! The clock may stop a large solve anywhere. The next tick goes on, and no answer is wrong for it.

use recede_mpc::{Config, Controller, Measurement, Source, Status};

use crate::kit::closed_loop::run;
use crate::kit::controller;
use crate::kit::generate::Family;
use crate::kit::judge::{Reply, Standard, check_safe};

const CART: &str = include_str!("../../benches/overrun.toml");
const HORIZON: usize = 160;

/// The cart with a horizon that a test can afford, as it is and with other limits.
fn carts() -> [(&'static str, String); 3] {
    let cart = CART.replace("horizon = 1000", &format!("horizon = {HORIZON}"));
    let soft = cart.replace("[solver]", "soft = { state_linear = [1e4, 1e4] }\n[solver]");
    let pinned = cart.replace("state_min = [-1, -0.5]", "state_min = [1, 0.5]");
    [("hard", cart), ("soft", soft), ("pinned", pinned)]
}

/// Repeats a measurement until a plan answers it. Returns that reply, and how many ticks were
/// stopped before their first iteration.
fn persist(controller: &mut Controller, measurement: &Measurement, grants: u64) -> (Reply, usize) {
    let mut stopped_early = 0;
    for _ in 0..20_000 {
        let reply = Reply::granted(controller, measurement, grants);
        if matches!(reply.source, Source::Solver | Source::LeastViolation) {
            return (reply, stopped_early);
        }
        stopped_early += usize::from(reply.status == Status::Deadline && reply.iterations == 0);
    }
    panic!("no progress with {grants} grants a tick");
}

#[test]
fn a_factorisation_that_takes_many_ticks_ends_in_the_same_answer() {
    let [hard, soft, _] = carts();
    for ((name, toml), grants) in [(&hard, 0), (&hard, 7), (&soft, 0), (&soft, 7)] {
        let (mut hurried, mut patient) = (controller(toml), controller(toml));
        let mut stopped_early = 0;
        // The second state is at the limit already, so most of the guess is wrong.
        for (state, reference) in [([0.0, 0.0], 2.0), ([0.9, 0.3], 2.0), ([0.9, 0.0], -2.0)] {
            let reference = [reference, 0.0];
            let measurement = Measurement::new(&state, &reference).with_previous_input(&[0.0]);
            let expected = Reply::of(&mut patient, &measurement);
            let (reply, stops) = persist(&mut hurried, &measurement, grants);
            stopped_early += stops;
            assert_eq!(reply.status, Status::Optimal, "{name}, {state:?}");
            for (found, expected) in reply.plan.iter().zip(&expected.plan) {
                assert!((found[0] - expected[0]).abs() < 1e-5, "{name}, {state:?}");
            }
        }
        assert!(grants > 0 || stopped_early > 0, "{name} was never stopped");
    }
}

#[test]
fn admm_goes_on_within_its_factor_too() {
    let by_admm = CART.replace("[solver]", "[solver]\nmethod = 'admm'");
    let measurement = Measurement::new(&[0.0, 0.0], &[2.0, 0.0]).with_previous_input(&[0.0]);
    let expected = Reply::of(&mut controller(&by_admm), &measurement);
    let mut hurried = controller(&by_admm);
    let ticks = (0..20_000).map(|_| Reply::granted(&mut hurried, &measurement, 0));
    let (stops, reply) = ticks
        .enumerate()
        .find(|(_, it)| it.status != Status::Deadline)
        .unwrap();
    let whole = expected.iterations;
    assert!(
        stops > whole as usize,
        "{stops} stops in {whole} iterations"
    );
    assert_eq!(reply.status, Status::Optimal);
    assert!((reply.input[0] - expected.input[0]).abs() < 1e-4);
}

#[test]
fn the_plan_of_least_violation_is_reached_over_many_ticks() {
    let [.., (_, pinned)] = carts();
    let measurement = Measurement::new(&[0.0, 0.0], &[2.0, 0.0]).with_previous_input(&[0.0]);
    let expected = Reply::of(&mut controller(&pinned), &measurement);
    assert_eq!(expected.source, Source::LeastViolation);
    let (reply, _) = persist(&mut controller(&pinned), &measurement, 10);
    assert_eq!(reply.status, Status::Infeasible);
    assert!((reply.input[0] - expected.input[0]).abs() < 1e-3);
}

#[test]
fn a_loop_whose_first_solve_outlasts_its_budget_catches_up_and_keeps_its_limit() {
    let [(_, toml), ..] = carts();
    let config = Config::parse(&toml, "cart.toml").unwrap();
    let (mut controller, mut state) = (controller(&toml), [0.0; 2]);
    let mut statuses = Vec::new();
    for _ in 0..50 {
        let reply = Reply::granted(&mut controller, &Measurement::new(&state, &[2.0, 0.0]), 60);
        (config.model()).advance(&state.clone(), &reply.input, &mut state);
        assert!(state[0] <= 1.0 + 1e-9, "{state:?} after {statuses:?}");
        statuses.push(reply.status);
    }
    assert_eq!(statuses[0], Status::Deadline);
    assert!(statuses[15..].iter().all(|&it| it == Status::Optimal));
    assert!(state[0] > 0.999);
}

#[test]
fn admm_keeps_the_limits_while_the_first_solve_takes_longer_than_the_cart_to_reach_them() {
    let toml = CART.replace("horizon = 1000", "horizon = 400");
    let config = Config::parse(&toml, "cart.toml").unwrap();
    let (mut controller, mut state) = (controller(&toml), [0.0; 2]);
    let mut sources = Vec::new();
    for _ in 0..60 {
        let reply = Reply::granted(&mut controller, &Measurement::new(&state, &[2.0, 0.0]), 45);
        (config.model()).advance(&state.clone(), &reply.input, &mut state);
        sources.push(reply.source);
        assert!(
            state[0] <= 1.001 && state[1] <= 0.51,
            "{state:?} after {sources:?}"
        );
    }
    assert!(
        sources[1..10].iter().all(|&it| it == Source::BestIterate),
        "{sources:?}"
    );
    assert_eq!(sources[59], Source::Solver, "{sources:?}");
}

#[test]
fn random_long_horizons_agree_with_the_reference_wherever_they_are_stopped() {
    let family = Family {
        states: 2..=4,
        horizon: 70..=100,
        spectral_radius: 0.8..=1.0,
        ..Family::ORDINARY
    };
    let (mut hurried, mut toml) = (None, String::new());
    let (mut stopped, mut judged, mut rng) = (0, 0, fastrand::Rng::with_seed(1));
    run(&family, 12_000..12_008, "", |tick| {
        if toml != tick.problem.toml("") {
            toml = tick.problem.toml("");
            hurried = Some(controller(&toml));
        }
        let (hurried, measurement) = (hurried.as_mut().unwrap(), tick.query.measurement());
        let standard = Standard {
            may_give_up: true,
            ..Standard::EXACT
        };
        // Some solves are left unfinished, so that the next one inherits half-done work.
        for _ in 0..rng.usize(1..40) {
            let reply = Reply::granted(hurried, &measurement, rng.u64(0..12));
            check_safe(tick.plant, &tick.query.previous_input, &reply)?;
            if reply.status != Status::Deadline {
                judged += 1;
                let verdict = tick.reference.solve(tick.query);
                return standard.check_verdict(tick.plant, tick.query, &reply, &verdict);
            }
            stopped += 1;
        }
        Ok(())
    });
    assert!(stopped >= 100 && judged >= 80, "{stopped}, {judged}");
}
