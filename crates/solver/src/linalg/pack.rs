//! One SIMD register of `f32` or `f64`, behind one generic interface.

use bytemuck::Pod;
use pulp::Simd;

/// The register operations of a number type. It cannot be named outside this crate.
pub trait Lanes: Sized {
    /// A register.
    type Pack<S: Simd>: Pod;
    /// Views a padded slice as registers.
    fn packs<S: Simd>(values: &[Self]) -> &[Self::Pack<S>];
    /// Views a padded slice as registers.
    fn packs_mut<S: Simd>(values: &mut [Self]) -> &mut [Self::Pack<S>];
    /// `value` in every lane.
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Pack<S>;
    /// `a + b`
    fn plus<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// `a - b`
    fn minus<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// `a b`
    fn times<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// `a / b`
    fn over<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// The larger of `a` and `b`. It may drop a NaN.
    fn larger<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// `|a|`
    fn unsigned<S: Simd>(simd: S, a: Self::Pack<S>) -> Self::Pack<S>;
    /// `a b + c`
    fn fused<S: Simd>(
        simd: S,
        a: Self::Pack<S>,
        b: Self::Pack<S>,
        c: Self::Pack<S>,
    ) -> Self::Pack<S>;
    /// `if a > b { yes } else { no }`
    fn if_above<S: Simd>(
        simd: S,
        a_b: [Self::Pack<S>; 2],
        yes_no: [Self::Pack<S>; 2],
    ) -> Self::Pack<S>;
    /// The sum of the lanes.
    fn total<S: Simd>(simd: S, a: Self::Pack<S>) -> Self;
    /// The largest lane.
    fn largest<S: Simd>(simd: S, a: Self::Pack<S>) -> Self;
    /// 0, 1, 2 and so on, for the widest register.
    const COUNTING: [Self; 16];
    /// A whole number as an index.
    fn to_index(self) -> usize;
}

macro_rules! lanes {
    ($real:ty, $pack:ident, $packs:ident, $packs_mut:ident, $splat:ident, $abs:ident, $fused:ident,
     $above:ident, $select:ident, $total:ident, $largest:ident, $larger:ident,
     $($name:ident = $binary:ident),*) => {
        impl Lanes for $real {
            type Pack<S: Simd> = S::$pack;
            const COUNTING: [Self; 16] =
                [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
            #[inline(always)]
            fn to_index(self) -> usize {
                self as u32 as usize
            }
            #[inline(always)]
            fn packs<S: Simd>(values: &[Self]) -> &[S::$pack] {
                S::$packs(values).0
            }
            #[inline(always)]
            fn packs_mut<S: Simd>(values: &mut [Self]) -> &mut [S::$pack] {
                S::$packs_mut(values).0
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$pack {
                simd.$splat(value)
            }
            #[inline(always)]
            fn unsigned<S: Simd>(simd: S, a: S::$pack) -> S::$pack {
                simd.$abs(a)
            }
            #[inline(always)]
            fn fused<S: Simd>(simd: S, a: S::$pack, b: S::$pack, c: S::$pack) -> S::$pack {
                simd.$fused(a, b, c)
            }
            #[inline(always)]
            fn if_above<S: Simd>(simd: S, [a, b]: [S::$pack; 2], [yes, no]: [S::$pack; 2]) -> S::$pack {
                simd.$select(simd.$above(a, b), yes, no)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$pack) -> Self {
                simd.$total(a)
            }
            #[inline(always)]
            fn largest<S: Simd>(simd: S, a: S::$pack) -> Self {
                simd.$largest(a)
            }
            #[inline(always)]
            fn larger<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                // A microcontroller has no instruction for it.
                if const { <$real as crate::linalg::Precision>::PADDING == 1 } {
                    return Self::if_above(simd, [a, b], [a, b]);
                }
                simd.$larger(a, b)
            }
            $(#[inline(always)]
            fn $name<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                simd.$binary(a, b)
            })*
        }
    };
}

lanes! {
    f64, f64s, as_simd_f64s, as_mut_simd_f64s, splat_f64s, abs_f64s, mul_add_e_f64s,
    greater_than_f64s, select_f64s, reduce_sum_f64s, reduce_max_f64s, max_f64s,
    plus = add_f64s, minus = sub_f64s, times = mul_f64s, over = div_f64s
}
lanes! {
    f32, f32s, as_simd_f32s, as_mut_simd_f32s, splat_f32s, abs_f32s, mul_add_e_f32s,
    greater_than_f32s, select_f32s, reduce_sum_f32s, reduce_max_f32s, max_f32s,
    plus = add_f32s, minus = sub_f32s, times = mul_f32s, over = div_f32s
}
