//! A session's norm limits, in the form that the guard of `recede-solver` takes.

use heapless::Vec;
use recede_link::{MAX_INPUTS, MAX_NORMS, Norm};
use recede_solver::internal::{InputNorm, InputNorms};

/// As the link has them. A session holds these, which take a fifth of the memory.
pub(crate) type Sent = Vec<Norm, MAX_NORMS, u8>;

#[derive(Default)]
pub(crate) struct Norms {
    norms: Vec<InputNorm<f32>, MAX_NORMS>,
    members: Vec<usize, { MAX_NORMS * MAX_INPUTS }>,
}

impl Norms {
    /// Each must name some inputs, and only ones that the link can carry.
    pub(crate) fn new(norms: &[Norm]) -> Self {
        let mut all = Self::default();
        for group in 0..MAX_INPUTS {
            for norm in norms
                .iter()
                .filter(|norm| first_linked(norm, norms) == group)
            {
                let first = all.members.len();
                let of = (0..MAX_INPUTS).filter(|index| norm.of >> index & 1 == 1);
                all.members.extend(of);
                all.norms.extend([InputNorm {
                    group,
                    first,
                    end: all.members.len(),
                    along: match norm.slope {
                        0.0 => all.members[first],
                        _ => norm.along.into(),
                    },
                    slope: norm.slope,
                    max: norm.max,
                }]);
            }
        }
        all
    }

    pub(crate) fn tables(&self) -> InputNorms<'_, f32> {
        InputNorms {
            norms: &self.norms,
            members: &self.members,
        }
    }
}

/// The first input that `norm` has, or shares with other norms, even through more of them.
fn first_linked(norm: &Norm, all: &[Norm]) -> usize {
    let inputs = |norm: &Norm| match norm.slope {
        0.0 => norm.of,
        _ => norm.of | 1 << norm.along,
    };
    let mut linked = inputs(norm);
    for _ in all {
        for other in all.iter().map(inputs) {
            linked |= if linked & other == 0 { 0 } else { other };
        }
    }
    linked.trailing_zeros() as usize
}
