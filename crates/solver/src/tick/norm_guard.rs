//! The last guard of a loop whose inputs have norm limits.

use super::actuator::Actuator;
use super::limits::LimitsInForce;
use super::norm_search::Clamp;
use super::norms::InputNorms;
use crate::linalg::Real;
use crate::messages::Signal;

/// A pointer to the guard, so that a chip holds its code only if the config needs it.
#[derive(Clone, Copy, Debug)]
pub struct NormGuard<T>(pub(super) fn(&LimitsInForce<'_, T>, Step<'_, T>, &mut [T]));

/// All that the guard needs to know of an input, besides the limits.
pub(super) struct Step<'a, T> {
    pub(super) stage: usize,
    pub(super) previous: &'a [T],
    pub(super) safe_input: &'a [T],
    /// Whether the input is one to approach tick after tick, at the rate limits.
    pub(super) is_goal: bool,
}

impl<T: Real> NormGuard<T> {
    /// The guard for these norms, if there are any.
    pub fn of(norms: InputNorms<'_, T>) -> Option<Self> {
        (!norms.norms.is_empty()).then_some(Self(admit))
    }
}

/// Where not all can hold, the norms win over the rate limits, and then over sent limits.
fn admit<T: Real>(limits: &LimitsInForce<'_, T>, step: Step<'_, T>, input: &mut [T]) {
    let (norms, previous) = (limits.tables.input_norms, step.previous);
    let configured = &limits.tables.configured[Signal::Input as usize];
    let stage = step.stage.min(limits.tables.blocked.len() - 1);
    let ranges = limits.ranges_at(stage);
    let within = |value: T, [min, max]: [T; 2]| value.max(min).min(max);
    let all = |index, value| Actuator::new(&ranges(index)).clamp(value, previous[index]);
    // The search needs more room than one point, which is all that some rate limits leave.
    let held = |index: usize, _| all(index, previous[index]);
    let in_force = |index, value| within(value, ranges(index)[0]);
    let of_config = |index, value| within(value, configured.at(stage, index));
    if step.is_goal {
        norms.go_straight(input, previous, &all);
    }
    limits.admit_at(stage, input, previous);
    let clamps: [Clamp<T>; 4] = [&all, &held, &in_force, &of_config];
    norms.keep(input, &clamps, step.safe_input);
}
