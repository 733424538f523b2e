//! The `[scenario.pass]` table.

use recede_design::keys::{Extent, Numbers};
use recede_design::{Model, keys};
use recede_solver::Signal;

use crate::faults::share;
use crate::{Checked, MAX_STEPS};

/// Well above the solver's rounding, and well below anything that a plant would feel.
const DEFAULT_LIMIT_TOLERANCE: f64 = 1e-6;

keys! {
    pub(crate) struct PassSpec {
        /// The tick from which all limits must hold.
        limits_kept_from: usize,
        /// The share of its range by which a signal may pass a limit. Default: 1e-6.
        limit_tolerance: f64,
        /// The tick from which the outputs must be settled.
        settled_by: usize,
        /// Each output's largest distance from its reference from then on. `inf` leaves one free.
        settled_within: Numbers,
        /// The most ticks whose solve may run out of time, or whose command may not come in time.
        max_deadline_misses: usize,
        /// The most ticks whose horizon may be infeasible.
        max_infeasible_ticks: usize,
    }
}

/// What a simulation must show to pass. `None` stands for a condition that is not stated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassConditions {
    /// The tick from which all limits must hold.
    pub limits_kept_from: Option<usize>,
    /// The share of a signal's range by which it may pass a limit. Above zero.
    pub limit_tolerance: f64,
    /// A tick, and how near to its reference each output must stay from then on.
    pub settling: Option<(usize, Vec<f64>)>,
    /// The most ticks whose solve may run out of time, or whose command may not come in time.
    pub max_deadline_misses: Option<u64>,
    /// The most ticks whose horizon may be infeasible.
    pub max_infeasible_ticks: Option<u64>,
}

impl PassSpec {
    pub(crate) fn check(&self, model: &Model, steps: usize) -> Checked<PassConditions> {
        // A condition that starts after the run could never fail.
        let ticks = 0..=steps - 1;
        if self.limit_tolerance.is_given() {
            (self.limits_kept_from).require("give the tick from which limits hold")?;
        }
        let tolerance = (self.limit_tolerance).number(|it| above_zero(it).and(share(it)))?;
        let mut settling = None;
        if self.settled_by.is_given() || self.settled_within.is_given() {
            let way_out = "give the tick from which outputs are settled";
            let (by, within) = (
                self.settled_by.required_count(ticks.clone(), way_out)?,
                &self.settled_within,
            );
            within.require("give each output's largest distance from its reference")?;
            let bands = within.vector_or(0.0, Extent::of(model, Signal::Output), above_zero)?;
            if bands.iter().all(|band| band.is_infinite()) {
                return Err(within.error("can never fail: give an output a finite distance"));
            }
            settling = Some((by, bands));
        }
        Ok(PassConditions {
            limits_kept_from: self.limits_kept_from.count(ticks)?,
            limit_tolerance: tolerance.unwrap_or(DEFAULT_LIMIT_TOLERANCE),
            settling,
            max_deadline_misses: (self.max_deadline_misses.count(0..=MAX_STEPS)?)
                .map(|it| it as u64),
            max_infeasible_ticks: (self.max_infeasible_ticks.count(0..=MAX_STEPS)?)
                .map(|it| it as u64),
        })
    }
}

fn above_zero(number: f64) -> Result<(), String> {
    let message = || format!("{number:?} leaves no room for rounding: give a number above zero");
    (number > 0.0).then_some(()).ok_or_else(message)
}
