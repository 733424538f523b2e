//! Ordinary and hard random plants in closed loop, with every tick judged by evidence.
//!
//! `RECEDE_SOAK=30` runs 30 times the seeds. `scripts/soak.sh` does that and sums the tallies.

use crate::kit::closed_loop::run;
use crate::kit::controller;
use crate::kit::evidence::{Ruling, judge};
use crate::kit::generate::Family;
use crate::kit::judge::check_quick;
use crate::kit::problem::Problem;
use crate::kit::twist::Twist;

/// A false verdict always fails. So does a tick that gives up or is slow, in the slice that
/// `cargo test` runs. More seeds meet multipliers past 1e10, where up to one tick in 20 may.
fn soak(family: &Family, first_seed: u64, seeds: u64) {
    soak_with(family, (first_seed, seeds), false);
    soak_with(family, (first_seed, seeds / 2), true);
}

/// ADMM is asked for the accuracy that the judges demand. Its iterations are not counted, and it has
/// too few digits for multipliers past 1e10, so up to one tick in 20 may always give up.
fn soak_with(family: &Family, (first_seed, seeds): (u64, u64), by_admm: bool) {
    let sections = ["", "[solver]\nmethod = 'admm'\ntolerance = 1e-6"][usize::from(by_admm)];
    let factor =
        std::env::var("RECEDE_SOAK").map_or(1, |text| text.parse().expect("a whole number"));
    let [
        mut optimal,
        mut infeasible,
        mut gave_up,
        mut unjudged,
        mut wrong,
        mut slow,
    ] = [0; 6];
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        run(
            family,
            first_seed..first_seed + seeds * factor,
            sections,
            |tick| {
                let (count, outcome) = match judge(tick.problem, tick.query, tick.reply) {
                    Ruling::Optimal => (&mut optimal, Ok(())),
                    Ruling::Infeasible => (&mut infeasible, Ok(())),
                    Ruling::Unjudged => (&mut unjudged, Ok(())),
                    Ruling::GaveUp(_) if factor > 1 || by_admm || is_sensitive(tick.problem) => {
                        (&mut gave_up, Ok(()))
                    }
                    Ruling::GaveUp(why) => (&mut gave_up, Err(format!("gave up: {why}"))),
                    Ruling::False(why) => (
                        &mut wrong,
                        Err(format!("false {:?}: {why}", tick.reply.status)),
                    ),
                };
                *count += 1;
                let quick = if by_admm {
                    Ok(())
                } else {
                    check_quick(tick.plant, tick.reply)
                };
                slow += u64::from(quick.is_err());
                outcome.and(if factor > 1 { Ok(()) } else { quick })
            },
        );
    }));
    let thread = std::thread::current();
    let name = thread.name().unwrap_or_default();
    let method = if by_admm { ",admm" } else { "" };
    println!("\ntally {name}{method} {optimal} {infeasible} {gave_up} {unjudged} {wrong} {slow}");
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    let judged = optimal + infeasible;
    assert!(10 * unjudged <= judged, "{unjudged} ticks are unjudged");
    assert!(
        20 * (gave_up + slow) <= judged,
        "{gave_up} ticks gave up, and {slow} were slow"
    );
}

/// Whether set-up warns that rounding may move the optimum, so that a tick may be `inaccurate`.
fn is_sensitive(problem: &Problem) -> bool {
    controller(&problem.toml(""))
        .analysis()
        .sensitive_to_rounding
}

fn twisted(twist: Twist) -> Family {
    Family {
        twist: Some(twist),
        ..Family::ORDINARY
    }
}

#[test]
fn ordinary() {
    soak(&Family::ORDINARY, 10_000, 30);
}

#[test]
fn unstable() {
    soak(
        &Family {
            spectral_radius: 1.0..=1.4,
            ..Family::ORDINARY
        },
        20_300,
        30,
    );
}

#[test]
fn badly_scaled() {
    soak(
        &Family {
            unit_decades: 5.0,
            degenerate: true,
            ..Family::ORDINARY
        },
        30_000,
        30,
    );
}

#[test]
fn duplicate_limits() {
    soak(&twisted(Twist::Duplicates), 40_000, 30);
}

#[test]
fn min_equal_to_max() {
    soak(&twisted(Twist::Pinned), 50_000, 30);
}

#[test]
fn singular_state_weights() {
    soak(&twisted(Twist::SingularWeights), 60_000, 30);
}

#[test]
fn weights_far_apart() {
    soak(&twisted(Twist::SpreadWeights), 70_000, 30);
}

#[test]
fn large_active_sets() {
    soak(
        &Family {
            states: 3..=6,
            horizon: 30..=60,
            spectral_radius: 0.8..=1.0,
            ..twisted(Twist::WeakInputs)
        },
        80_000,
        2,
    );
}

#[test]
fn unstable_with_long_horizons() {
    soak(
        &Family {
            states: 1..=3,
            horizon: 100..=300,
            spectral_radius: 1.0..=1.3,
            ..Family::ORDINARY
        },
        90_000,
        2,
    );
}
