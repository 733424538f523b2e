//! The norms of inputs, as the last guard reads them.

use std::any::type_name;
use std::collections::HashMap;

use recede_solver::internal::{InputNorm, InputNorms, LimitTables};
use recede_solver::{Real, Signal};

use super::design::rounded;
use super::row_limits::inwards;
use crate::{Norm, Problem, ProblemError};

type Place<'p> = &'p dyn Fn((Signal, usize)) -> usize;

/// Some norms, rounded to `T`.
pub struct NormStorage<T> {
    norms: Vec<InputNorm<T>>,
    members: Vec<usize>,
}

impl<T: Real> NormStorage<T> {
    /// Those of `all` that are norms of inputs.
    pub fn new(all: &[Norm]) -> Self {
        let of_inputs = Vec::from_iter(all.iter().filter(|norm| norm.is_of_inputs()));
        Self::among(&of_inputs, &|(_, index)| index, Norm::max)
    }

    /// Norms of any signals, each of which has its `place` in one vector.
    pub(crate) fn among(all: &[&Norm], place: Place, max: impl Fn(&Norm) -> f64) -> Self {
        let (mut norms, mut members) = (Vec::new(), Vec::new());
        for (norm, group) in all.iter().zip(groups(all, place)) {
            let first = members.len();
            members.extend(norm.of().iter().copied().map(place));
            norms.push(InputNorm {
                group,
                first,
                end: members.len(),
                along: place(norm.along().unwrap_or(norm.of()[0])),
                // It has no inward side, as `along` may have either sign. The guard's margin covers it.
                slope: T::of(norm.slope()),
                max: inwards([0.0, max(norm)])[1],
            });
        }
        // To project on a cone and then on a ball about its apex is to project on both.
        norms.sort_by_key(|norm| (norm.group, norm.slope.is_zero()));
        Self { norms, members }
    }

    /// What the guard borrows.
    pub fn tables(&self) -> InputNorms<'_, T> {
        InputNorms {
            norms: &self.norms,
            members: &self.members,
        }
    }
}

/// The safe input in `T`. Rounding may take it out of the norms, so the guard puts it back.
pub(super) fn safe_input<T: Real>(
    problem: &Problem,
    limits: LimitTables<T>,
) -> Result<Vec<T>, ProblemError> {
    let nearest = rounded::<T>(&[problem.safe_input()]);
    if limits.input_norms.norms.is_empty() {
        return Ok(nearest);
    }
    let ranges = limits.configured[Signal::Input as usize].plain;
    let clamp = |index: usize, value: T| value.max(ranges[index][0]).min(ranges[index][1]);
    let mut kept = Vec::from_iter(nearest.iter().enumerate().map(|(i, &it)| clamp(i, it)));
    if !limits.input_norms.keep(&mut kept, &[&clamp], &nearest) {
        let cause = format!("no input in {} keeps these norms", type_name::<T>());
        let message = format!("{cause} and the input limits: widen one of them");
        return Err(ProblemError::new("limits.norms", message));
    }
    Ok(kept)
}

/// For each norm, a number that it shares with all to which shared signals link it.
fn groups(norms: &[&Norm], place: Place) -> Vec<usize> {
    let mut groups = Vec::from_iter(0..norms.len());
    let mut first_users = HashMap::new();
    for (user, norm) in norms.iter().enumerate() {
        for member in norm.members() {
            let first = *first_users.entry(place(member)).or_insert(user);
            let (from, to) = (groups[user], groups[first]);
            let merged = groups.iter_mut().filter(|group| **group == from);
            merged.for_each(|group| *group = to);
        }
    }
    groups
}
