//! The entries of the tables' lists. An exported module's lists are borrowed where they lie in
//! flash, so these fields are those of format 1, and cannot change.

use crate::linalg::Real;

/// Where among the parameters one signal is, stage after stage.
#[derive(Clone, Copy, Debug)]
pub struct ParameterIndex {
    /// The entry of stage 0, unless that is beyond the last.
    pub first: usize,
    /// The distance to that of the next stage.
    pub step: usize,
    /// The entry that holds to the horizon's end.
    pub last: usize,
}

impl ParameterIndex {
    /// The entry of this stage.
    #[inline(always)]
    pub fn at(&self, stage: usize) -> usize {
        self.last.min(self.first + stage * self.step)
    }
}

/// A limited row that no input can move.
#[derive(Clone, Copy, Debug)]
pub struct Unreachable<T> {
    /// The row's number.
    pub row: usize,
    /// Its scaled lower limit.
    pub lower: T,
    /// Its scaled upper limit.
    pub upper: T,
}

/// What it costs a row to violate a soft limit, in scaled units.
#[derive(Clone, Copy, Debug)]
pub struct Penalty<T> {
    /// [`Penalty::multiplier_bound`]
    pub cap: T,
    /// [`Penalty::regularization`]
    pub softness: T,
}

impl<T: Real> Penalty<T> {
    /// From its two effects on the dual problem.
    pub fn new(multiplier_bound: T, regularization: T) -> Self {
        Self {
            cap: multiplier_bound,
            softness: regularization,
        }
    }

    /// That of a hard limit.
    pub fn hard() -> Self {
        Self::new(T::infinity(), T::zero())
    }

    /// The linear penalty, which is the largest multiplier that keeps the row at its limit.
    pub fn multiplier_bound(&self) -> T {
        self.cap
    }

    /// One over the quadratic penalty. It adds to the dual Hessian's diagonal.
    pub fn regularization(&self) -> T {
        self.softness
    }

    pub(crate) fn is_soft(&self) -> bool {
        self.cap.is_finite()
    }

    /// Whether a small enough multiplier leaves the limit unbroken, as under a linear penalty.
    pub(crate) fn is_exact(&self) -> bool {
        self.cap > T::zero() || self.softness.is_infinite()
    }
}
