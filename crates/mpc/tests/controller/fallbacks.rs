//! What each fallback gives, when it applies, and the order of the chain.

use recede_mpc::Source::{Hold, LeastViolation, Lqr, PreviousPlan, SafeInput, Solver};
use recede_mpc::{Controller, Measurement, Signal, Source, Status};

use crate::kit::case::Query;
use crate::kit::closed_loop::run;
use crate::kit::generate::Family;
use crate::kit::judge::{Reply, Standard, check_close, check_safe};
use crate::kit::plant::{Interval, SIGNALS};
use crate::kit::problem::Problem;
use crate::kit::reference::{Reference, Verdict};
use crate::kit::{cart, controller};

fn section(chain: &[Source]) -> String {
    let names: Vec<_> = chain.iter().map(|source| source.name()).collect();
    format!("[fallback]\nchain = {names:?}\n")
}

fn chained(problem: &Problem, chain: &[Source]) -> Controller {
    controller(&problem.toml(&(section(chain) + "safe_input = [0.75]")))
}

/// A tick that follows the controller's own last command.
fn follow(controller: &mut Controller, query: &Query) -> Reply {
    Reply::of(
        controller,
        &Measurement::new(&query.state, &query.reference),
    )
}

#[test]
fn the_first_fallback_that_applies_wins() {
    let mut chain = [LeastViolation, PreviousPlan, Lqr, Hold, SafeInput];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        rng.shuffle(&mut chain);
        // `hold` and `safe_input` always apply, so nothing follows them.
        let end = chain
            .iter()
            .position(|source| matches!(source, Hold | SafeInput))
            .unwrap();
        let chain = &chain[..=end];
        for (has_plan, measured) in [(false, false), (false, true), (true, false), (true, true)] {
            let mut controller = chained(&cart::problem(), chain);
            if has_plan {
                assert_eq!(follow(&mut controller, &cart::approaching()).source, Solver);
            }
            let query = if measured {
                cart::overrunning()
            } else {
                cart::unmeasured()
            };
            let first = chain.iter().find(|source| match source {
                LeastViolation | Lqr => measured,
                PreviousPlan => has_plan,
                _ => true,
            });
            let source = follow(&mut controller, &query).source;
            assert_eq!(
                Some(&source),
                first,
                "{chain:?}, plan {has_plan}, measured {measured}"
            );
        }
    }
}

#[test]
fn the_default_chain_is_least_violation_then_its_plan_then_zero() {
    let mut controller = controller(&cart::problem().toml(""));
    let braking = follow(&mut controller, &cart::overrunning());
    assert_eq!(braking.source, LeastViolation);
    for planned in &braking.plan[1..] {
        let reply = follow(&mut controller, &cart::unmeasured());
        assert_eq!(reply.source, PreviousPlan);
        check_close(&cart::problem().plant, &reply.input, planned, 1e-9).unwrap();
    }
    let reply = follow(&mut controller, &cart::unmeasured());
    assert_eq!((reply.source, reply.input), (SafeInput, vec![0.0]));
}

#[test]
fn previous_plan_plays_the_rest_of_the_optimum_and_then_ends() {
    let problem = cart::problem();
    let Verdict::Optimal { plan, .. } = Reference::new(&problem)
        .unwrap()
        .solve(&cart::approaching())
    else {
        panic!("the approach is feasible");
    };
    for failing in [cart::overrunning(), cart::unmeasured()] {
        let mut controller = chained(&problem, &[PreviousPlan, Hold]);
        // The second round shows that a new optimum renews the plan.
        for _ in 0..2 {
            assert_eq!(
                controller.tick(&cart::approaching().measurement()).source,
                Solver
            );
            for (stage, planned) in plan.iter().enumerate().skip(1) {
                let reply = follow(&mut controller, &failing);
                assert_eq!(
                    (reply.source, reply.plan.len()),
                    (PreviousPlan, cart::HORIZON - stage)
                );
                check_close(&problem.plant, &reply.input, planned, 1e-6).unwrap();
                check_close(&problem.plant, &reply.plan[0], planned, 1e-6).unwrap();
            }
            assert_eq!(follow(&mut controller, &failing).source, Hold);
        }
    }
}

#[test]
fn a_plan_ages_while_another_fallback_drives() {
    let mut controller = chained(&cart::problem(), &[Lqr, PreviousPlan]);
    let plan = follow(&mut controller, &cart::approaching()).plan;
    assert_eq!(follow(&mut controller, &cart::overrunning()).source, Lqr);
    let reply = follow(&mut controller, &cart::unmeasured());
    assert_eq!(reply.source, PreviousPlan);
    check_close(&cart::problem().plant, &reply.input, &plan[2], 1e-9).unwrap();
}

#[test]
fn lqr_is_the_optimum_without_limits_clamped() {
    let (mut clamped, mut unclamped) = (0, 0);
    run(&Family::ORDINARY, 7000..7120, &section(&[Lqr]), |tick| {
        if tick.reply.status != Status::Infeasible {
            return Ok(());
        }
        let unlimited = tick.problem.without_limits(&SIGNALS);
        let Verdict::Optimal { plan, .. } = Reference::new(&unlimited).unwrap().solve(tick.query)
        else {
            return Err("the reference failed without limits".into());
        };
        let limits = &tick.plant.limits;
        let clamp = |(index, input): (usize, &f64)| {
            let (limit, rate) = (
                limits[Signal::Input][index],
                limits[Signal::InputRate][index],
            );
            let previous = tick.query.previous_input[index];
            input
                .clamp(previous + rate.min, previous + rate.max)
                .clamp(limit.min, limit.max)
        };
        let expected: Vec<f64> = plan[0].iter().enumerate().map(clamp).collect();
        *if expected == plan[0] {
            &mut unclamped
        } else {
            &mut clamped
        } += 1;
        assert_eq!(tick.reply.source, Lqr);
        check_close(tick.plant, &tick.reply.input, &expected, 1e-6)
    });
    assert!(
        clamped >= 20 && unclamped >= 20,
        "{clamped} clamped, {unclamped} not"
    );
}

#[test]
fn hold_repeats_the_input_that_was_applied_last() {
    let mut controller = chained(&cart::problem(), &[Hold]);
    let last = follow(&mut controller, &cart::query(0.0, 0.0, 0.3)).input;
    assert!(last[0] > 0.0 && last[0] < 1.0);
    assert_eq!(follow(&mut controller, &cart::overrunning()).input, last);
    assert_eq!(follow(&mut controller, &cart::unmeasured()).input, last);
    for (applied, held) in [(-0.4, -0.4), (7.0, 1.0)] {
        let query = Query {
            previous_input: vec![applied],
            ..cart::overrunning()
        };
        assert_eq!(controller.tick(&query.measurement()).input, [held]);
    }
    controller.reset();
    assert_eq!(follow(&mut controller, &cart::unmeasured()).input, [0.0]);
}

#[test]
fn the_safe_input_is_approached_at_the_rate_limit() {
    let mut controller = chained(&cart::with_rate_limit(0.25), &[SafeInput]);
    for expected in [0.25, 0.5, 0.75, 0.75] {
        let reply = follow(&mut controller, &cart::unmeasured());
        assert_eq!((reply.source, reply.input), (SafeInput, vec![expected]));
    }
}

#[test]
fn the_safe_input_answers_when_nothing_in_the_chain_applies() {
    let mut controller = chained(&cart::problem(), &[LeastViolation, PreviousPlan, Lqr]);
    let reply = follow(&mut controller, &cart::unmeasured());
    assert_eq!((reply.source, reply.input), (SafeInput, vec![0.75]));
}

#[test]
fn the_default_safe_input_is_the_allowed_one_nearest_zero() {
    for (min, max, nearest) in [(0.2, 1.0, 0.2), (-1.0, -0.3, -0.3)] {
        let mut problem = cart::problem();
        problem.plant.limits[Signal::Input][0] = Interval { min, max };
        let reply = follow(&mut controller(&problem.toml("")), &cart::unmeasured());
        assert_eq!((reply.source, reply.input), (SafeInput, vec![nearest]));
    }
}

#[test]
fn input_limits_win_when_the_rate_limit_cannot_hold_too() {
    let problem = cart::with_rate_limit(0.25);
    let query = Query {
        previous_input: vec![3.0],
        ..cart::query(0.0, 0.0, 0.0)
    };
    for fallback in [LeastViolation, PreviousPlan, Lqr, Hold, SafeInput] {
        let reply = Reply::of(&mut chained(&problem, &[fallback]), &query.measurement());
        assert_eq!(
            (reply.status, reply.input),
            (Status::Infeasible, vec![1.0]),
            "{fallback:?}"
        );
    }
}

#[test]
fn every_fallback_keeps_the_limits_on_random_plants() {
    let family = Family {
        unit_decades: 3.0,
        ..Family::ORDINARY
    };
    for fallback in [LeastViolation, PreviousPlan, Lqr, Hold, SafeInput] {
        let mut uses = 0;
        // The run itself checks that each command is safe.
        run(&family, 8000..8100, &section(&[fallback]), |tick| {
            uses += usize::from(tick.reply.source == fallback);
            Ok(())
        });
        assert!(uses >= 30, "{fallback:?} was used {uses} times");
    }
}

#[test]
fn without_a_previous_input_the_last_command_counts_fallbacks_included() {
    let problem = cart::with_rate_limit(0.3);
    let reference = Reference::new(&problem).unwrap();
    let mut controller = chained(&problem, &[SafeInput]);
    let mut previous = vec![0.0];
    let gentle = cart::query(0.0, 0.0, 0.2);
    for query in [
        &gentle,
        &cart::overrunning(),
        &gentle,
        &cart::unmeasured(),
        &gentle,
        &gentle,
    ] {
        let reply = follow(&mut controller, query);
        check_safe(&problem.plant, &previous, &reply).unwrap();
        if query.state == gentle.state {
            let query = Query {
                previous_input: previous,
                ..gentle.clone()
            };
            let verdict = reference.solve(&query);
            assert_eq!(reply.status, Status::Optimal);
            Standard::EXACT
                .check_verdict(&problem.plant, &query, &reply, &verdict)
                .unwrap();
        }
        previous = reply.input;
    }
}
