//! The norm limits of inputs.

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
