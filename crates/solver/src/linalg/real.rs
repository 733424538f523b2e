//! The two number types, and the tolerances that suit each.

use core::fmt::Debug;

use bytemuck::Pod;
use num_traits::{Float, NumAssign};

use crate::linalg::Lanes;

/// `f32` or `f64`. No other type can have it.
pub trait Real: Precision {}

impl Real for f32 {}
impl Real for f64 {}

/// What the kernel needs of a number type. All tolerances are relative, so units never matter.
pub trait Precision: Float + NumAssign + Pod + Debug + Send + Sync + Lanes {
    /// Vectors are padded to a multiple of this, so that no SIMD kernel needs a tail loop. A type
    /// with no padding uses no SIMD, and gives the same bits on every processor.
    const PADDING: usize;
    /// The rounding error of a sum, per unit of its terms.
    const ROUNDING: Self;
    /// The error allowed in an optimal input or a kept limit, per unit of its range.
    const ACCURACY: Self;
    /// The same for the least-violation plan, whose multipliers are huge by design.
    const SOFT_ACCURACY: Self;
    /// How far a proof of infeasibility must clear zero, per unit of its terms.
    const CERTIFICATE_MARGIN: Self;
    /// Below this share of a ray's size, an entry is taken for rounding.
    const NEGLIGIBLE: Self;
    /// The smallest pivot, per unit of `1 + y'y`, that `G` alone can tell from zero.
    const PIVOT: Self;
    /// The same for a pivot that was measured as `v'v`, which squares the error.
    const REFINED_PIVOT: Self;
    /// The penalty's inverse, in units of `G`'s diagonal, on a typical row that may give way.
    const REGULARIZATION: f64;
    /// Whether ordinary signals can be so far from zero that `K b` has too few digits left.
    const COUNTS_DIGITS: bool = size_of::<Self>() < 8;

    /// The nearest value.
    fn of(value: f64) -> Self;
    /// The nearest value.
    fn counted(count: usize) -> Self;
    /// The same value.
    fn widened(self) -> f64;
    /// The least value above this one.
    fn next_up(self) -> Self;

    /// The greatest value below this one.
    #[inline(always)]
    fn next_down(self) -> Self {
        -(-self).next_up()
    }

    /// `len`, rounded up to whole SIMD registers.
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

impl Precision for f64 {
    const PADDING: usize = 8;
    const ROUNDING: Self = 16.0 * Self::EPSILON;
    const ACCURACY: Self = 1e-7;
    const SOFT_ACCURACY: Self = 1e-3;
    const CERTIFICATE_MARGIN: Self = 1e-10;
    const NEGLIGIBLE: Self = 1e-11;
    const PIVOT: Self = 1e-13;
    const REFINED_PIVOT: Self = 1e-23;
    const REGULARIZATION: f64 = 1e-7;

    conversions!();
}

/// For microcontrollers, where padding would only add work.
impl Precision for f32 {
    const PADDING: usize = 1;
    const ROUNDING: Self = 4.0 * Self::EPSILON;
    const ACCURACY: Self = 1e-3;
    const SOFT_ACCURACY: Self = 1e-1;
    const CERTIFICATE_MARGIN: Self = 1e-5;
    const NEGLIGIBLE: Self = 2e-6;
    const PIVOT: Self = 2e-6;
    const REFINED_PIVOT: Self = 1e-10;
    const REGULARIZATION: f64 = 1e-3;

    conversions!();
}

/// The sum of magnitudes. Unlike a maximum, it keeps a NaN.
pub(crate) fn magnitude<T: Real>(values: &[T]) -> T {
    values
        .iter()
        .fold(T::zero(), |sum, value| sum + value.abs())
}
