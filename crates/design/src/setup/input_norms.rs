//! The norms of inputs, as the last guard reads them.

use recede_solver::Real;
use recede_solver::internal::{InputNorm, InputNorms};

use super::row_limits::inwards;
use crate::Norm;

/// The norms of inputs among some norms, rounded to `T`.
pub(crate) struct NormStorage<T> {
    norms: Vec<InputNorm<T>>,
    members: Vec<usize>,
}

impl<T: Real> NormStorage<T> {
    /// A slope has no inward side, as `along` may have either sign. The guard's margin covers it.
    pub(crate) fn new(all: &[Norm]) -> Self {
        let of_inputs = Vec::from_iter(all.iter().filter(|norm| norm.is_of_inputs()));
        let (mut norms, mut members) = (Vec::new(), Vec::new());
        for (norm, group) in of_inputs.iter().zip(groups(&of_inputs)) {
            let first = members.len();
            members.extend(norm.of().iter().map(|&(_, index)| index));
            norms.push(InputNorm {
                group,
                first,
                end: members.len(),
                along: norm.along().unwrap_or(norm.of()[0]).1,
                slope: T::of(norm.slope()),
                max: inwards([0.0, norm.max()])[1],
            });
        }
        // To project on a cone and then on a ball about its apex is to project on both.
        norms.sort_by_key(|norm| (norm.group, norm.slope.is_zero()));
        Self { norms, members }
    }

    /// What the guard borrows.
    pub(crate) fn tables(&self) -> InputNorms<'_, T> {
        InputNorms {
            norms: &self.norms,
            members: &self.members,
        }
    }
}

/// For each norm, a number that it shares with all to which shared inputs link it.
fn groups(norms: &[&Norm]) -> Vec<usize> {
    let mut groups = Vec::from_iter(0..norms.len());
    for (later, norm) in norms.iter().enumerate() {
        for earlier in 0..later {
            let (from, to) = (groups[later], groups[earlier]);
            let is_shared = |member| norms[earlier].members().any(|it| it == member);
            if from != to && norm.members().any(is_shared) {
                let merged = groups.iter_mut().filter(|group| **group == from);
                merged.for_each(|group| *group = to);
            }
        }
    }
    groups
}
