//! The two number types, and the tolerances that suit each.

use core::fmt::Debug;

use bytemuck::Pod;
use num_traits::{Float, NumAssign};

use crate::simd::Lanes;

/// `f32` or `f64`. Its items are the kernel's own, and no other type can have it.
// All tolerances are relative, so units never matter.
pub trait Real: Float + NumAssign + Pod + Debug + Send + Sync + Lanes {
    /// Vectors are padded to a multiple of this, so that no SIMD kernel needs a tail loop. A type
    /// with no padding uses no SIMD, and gives the same bits on every processor.
    #[doc(hidden)]
    const PADDING: usize;
    /// The rounding error of a sum, per unit of its terms.
    #[doc(hidden)]
    const ROUNDING: Self;
    /// The error allowed in an optimal input or a kept limit, per unit of its range.
    #[doc(hidden)]
    const ACCURACY: Self;
    /// The same for the least-violation plan, whose multipliers are huge by design.
    #[doc(hidden)]
    const SOFT_ACCURACY: Self;
    /// How far a proof of infeasibility must clear zero, per unit of its terms.
    #[doc(hidden)]
    const PROOF_MARGIN: Self;
    /// Below this share of a ray's size, an entry is taken for rounding.
    #[doc(hidden)]
    const NEGLIGIBLE: Self;
    /// The smallest pivot, per unit of `1 + y'y`, that `G` alone can tell from zero.
    #[doc(hidden)]
    const PIVOT: Self;
    /// The same for a pivot that was measured as `v'v`, which squares the error.
    #[doc(hidden)]
    const CAREFUL_PIVOT: Self;
    /// The penalty's inverse, in units of `G`'s diagonal, on a typical row that may give way.
    #[doc(hidden)]
    const SOFTNESS: f64;
    /// Whether ordinary signals can be so far from zero that `K b` has too few digits left.
    #[doc(hidden)]
    const COUNTS_DIGITS: bool = size_of::<Self>() < 8;

    /// The nearest value.
    #[doc(hidden)]
    fn of(value: f64) -> Self;
    /// The nearest value.
    #[doc(hidden)]
    fn counted(count: usize) -> Self;
    /// The same value.
    #[doc(hidden)]
    fn widened(self) -> f64;
    /// The least value above this one.
    #[doc(hidden)]
    fn next_up(self) -> Self;

    /// The greatest value below this one.
    #[doc(hidden)]
    #[inline(always)]
    fn next_down(self) -> Self {
        -(-self).next_up()
    }

    /// `len`, rounded up to whole SIMD registers.
    #[doc(hidden)]
    #[inline(always)]
    fn padded(len: usize) -> usize {
        (len + Self::PADDING - 1) & !(Self::PADDING - 1)
    }
}

macro_rules! conversions {
    () => {
        #[inline(always)]
        fn of(value: f64) -> Self {
            value as Self
        }
        #[inline(always)]
        fn counted(count: usize) -> Self {
            count as Self
        }
        #[inline(always)]
        fn widened(self) -> f64 {
            self.into()
        }
        #[inline(always)]
        fn next_up(self) -> Self {
            Self::next_up(self)
        }
    };
}

impl Real for f64 {
    const PADDING: usize = 8;
    const ROUNDING: Self = 16.0 * Self::EPSILON;
    const ACCURACY: Self = 1e-7;
    const SOFT_ACCURACY: Self = 1e-3;
    const PROOF_MARGIN: Self = 1e-10;
    const NEGLIGIBLE: Self = 1e-11;
    const PIVOT: Self = 1e-13;
    const CAREFUL_PIVOT: Self = 1e-23;
    const SOFTNESS: f64 = 1e-7;

    conversions!();
}

/// For microcontrollers, where padding would only add work.
impl Real for f32 {
    const PADDING: usize = 1;
    const ROUNDING: Self = 4.0 * Self::EPSILON;
    const ACCURACY: Self = 1e-3;
    const SOFT_ACCURACY: Self = 1e-1;
    const PROOF_MARGIN: Self = 1e-5;
    const NEGLIGIBLE: Self = 2e-6;
    const PIVOT: Self = 2e-6;
    const CAREFUL_PIVOT: Self = 1e-10;
    const SOFTNESS: f64 = 1e-3;

    conversions!();
}

/// The sum of magnitudes. Unlike a maximum, it keeps a NaN.
pub(crate) fn magnitude<T: Real>(values: &[T]) -> T {
    values
        .iter()
        .fold(T::zero(), |sum, value| sum + value.abs())
}
