//! The norm limits of inputs, and whether an input keeps one.

use crate::linalg::Real;

/// `|of| <= max + slope * along`, where each is an input.
#[derive(Clone, Copy, Debug)]
pub struct InputNorm<T> {
    /// Norms that share an input, even through others, have the same group, and are neighbours.
    pub group: usize,
    /// Where the inputs of `of` start in [`InputNorms::members`].
    pub first: usize,
    /// Where they end.
    pub end: usize,
    /// Which input. Without a slope, any of the group.
    pub along: usize,
    /// Zero for a ball.
    pub slope: T,
    /// The limit where `along` is zero.
    pub max: T,
}

/// All norm limits of a config's inputs.
#[derive(Clone, Copy, Debug)]
pub struct InputNorms<'a, T> {
    /// Group after group.
    pub norms: &'a [InputNorm<T>],
    /// The indices of inputs.
    pub members: &'a [usize],
}

impl<T> InputNorms<'_, T> {
    /// Those of a config that has none.
    pub const NONE: Self = Self {
        norms: &[],
        members: &[],
    };
}

impl<T: Real> InputNorms<'_, T> {
    /// The inputs whose length `norm` limits.
    pub fn of(&self, norm: &InputNorm<T>) -> &[usize] {
        &self.members[norm.first..norm.end]
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = Self> {
        let groups = self.norms.chunk_by(|one, next| one.group == next.group);
        groups.map(|norms| Self { norms, ..*self })
    }

    /// Each input, once for every norm that has it.
    pub(super) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.norms.iter().flat_map(|norm| {
            let along = (!norm.slope.is_zero()).then_some(norm.along);
            self.of(norm).iter().copied().chain(along)
        })
    }

    #[inline(never)]
    pub(super) fn measure(&self, norm: &InputNorm<T>, input: &[T]) -> Measured<T> {
        let values = || self.of(norm).iter().map(|&index| input[index].abs());
        // Squares of the values themselves could overflow, or vanish near an apex.
        let scale = values().fold(T::min_positive_value(), T::max);
        let squares = values().map(|value| (value / scale) * (value / scale));
        let length = scale * squares.fold(T::zero(), |sum, square| sum + square).sqrt();
        let along = input[norm.along];
        Measured {
            length,
            bound: norm.max + norm.slope * along,
            margin: norm.margin(length, along),
        }
    }
}

impl<T: Real> InputNorm<T> {
    /// More than the rounding of the tables, of the guard's check and of anyone's check in `f64`.
    /// Where all is zero nothing rounds, so an apex at zero is allowed.
    pub(super) fn margin(&self, length: T, along: T) -> T {
        let terms = length + self.max.abs() + (self.slope * along).abs();
        let roundings = T::counted(4 + (self.end - self.first) / 2);
        match terms.is_zero() && along.is_zero() {
            true => T::zero(),
            false => roundings * T::epsilon() * terms + T::min_positive_value(),
        }
    }
}

/// The two sides of a norm limit at one input.
pub(super) struct Measured<T> {
    pub(super) length: T,
    pub(super) bound: T,
    pub(super) margin: T,
}

impl<T: Real> Measured<T> {
    /// False for NaN, which any overflow ends in.
    pub(super) fn is_kept(&self) -> bool {
        self.length + self.margin - self.bound <= T::zero()
    }
}
