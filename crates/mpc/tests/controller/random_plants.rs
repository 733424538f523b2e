//! Random plants in closed loop agree with clarabel on status, input and plan.

use std::ops::Range;

use crate::kit::ADMM;
use crate::kit::closed_loop::compare;
use crate::kit::generate::Family;
use crate::kit::judge::Standard;

fn agrees(family: &Family, seeds: Range<u64>) {
    let by_admm = compare(
        family,
        seeds.start.midpoint(seeds.end)..seeds.end,
        ADMM,
        Standard::ADMM,
    );
    assert!(20 * by_admm.constrained >= by_admm.ticks, "{by_admm:?}");
    let tally = compare(family, seeds, "", Standard::EXACT);
    for count in [tally.free, tally.constrained, tally.infeasible] {
        assert!(
            20 * count >= tally.ticks,
            "one kind of tick is too rare: {tally:?}"
        );
    }
}

#[test]
fn stable_plants() {
    agrees(
        &Family {
            spectral_radius: 0.3..=0.99,
            ..Family::ORDINARY
        },
        0..150,
    );
}

#[test]
fn unstable_plants() {
    agrees(
        &Family {
            spectral_radius: 1.0..=1.4,
            ..Family::ORDINARY
        },
        1000..1150,
    );
}

#[test]
fn badly_scaled_units() {
    agrees(
        &Family {
            unit_decades: 5.0,
            ..Family::ORDINARY
        },
        2000..2150,
    );
}

#[test]
fn degenerate_limits() {
    agrees(
        &Family {
            degenerate: true,
            ..Family::ORDINARY
        },
        3000..3100,
    );
}

#[test]
fn larger_plants_with_longer_horizons() {
    let spectral_radius = 0.7..=1.1;
    agrees(
        &Family {
            states: 4..=8,
            horizon: 15..=40,
            spectral_radius,
            ..Family::ORDINARY
        },
        4000..4020,
    );
}
