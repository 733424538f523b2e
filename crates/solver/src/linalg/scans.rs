//! Searches through a vector for its most extreme entry.

use core::iter::zip;

use pulp::Simd;

use super::products::lanes;
use super::scalar;
use crate::linalg::Real;

/// The running maximum of a sequence of registers, and where it stands.
struct Maximum<T: Real, S: Simd> {
    simd: S,
    values: T::Pack<S>,
    places: T::Pack<S>,
    next: T::Pack<S>,
}

impl<T: Real, S: Simd> Maximum<T, S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let next = T::packs::<S>(&T::COUNTING)[0];
        Self {
            simd,
            values: T::splat(simd, T::neg_infinity()),
            places: next,
            next,
        }
    }

    #[inline(always)]
    fn push(&mut self, values: T::Pack<S>) {
        let simd = self.simd;
        self.places = T::if_above(simd, [values, self.values], [self.next, self.places]);
        self.values = T::larger(simd, values, self.values);
        self.next = T::plus(
            simd,
            self.next,
            T::splat(simd, T::of(lanes::<T, S>() as f64)),
        );
    }

    /// The place and value of the maximum, if it is above `floor`.
    #[inline(always)]
    fn above(self, floor: T) -> Option<(usize, T)> {
        let simd = self.simd;
        let value = T::largest(simd, self.values);
        if value > floor {
            let beaten = [T::splat(simd, value), self.values];
            let places = T::if_above(simd, beaten, [T::splat(simd, T::zero()), self.places]);
            return Some((T::largest(simd, places).to_index(), value));
        }
        None
    }
}

/// How far `primal` is outside the box, beyond its own rounding. Negative inside.
#[inline(always)]
fn excess<T: Real, S: Simd>(
    simd: S,
    point: T::Pack<S>,
    [lower, upper]: [T::Pack<S>; 2],
) -> T::Pack<S> {
    let outside = T::larger(
        simd,
        T::minus(simd, point, upper),
        T::minus(simd, lower, point),
    );
    T::fused(
        simd,
        T::unsigned(simd, point),
        T::splat(simd, -T::ROUNDING),
        outside,
    )
}

/// The row that is furthest outside the box and its excess, if that is more than `tolerance`.
/// `Err` if any row is not finite.
#[inline(always)]
pub(crate) fn most_violated<T: Real, S: Simd>(
    simd: S,
    point: &[T],
    [lower, upper]: [&[T]; 2],
    tolerance: T,
) -> Result<Option<(usize, T)>, ()> {
    if const { T::PADDING == 1 } {
        return scalar::most_violated(point, [lower, upper], tolerance);
    }
    let zero = T::splat(simd, T::zero());
    let (mut worst, mut poison) = (Maximum::<T, S>::new(simd), zero);
    for (&point, (&lower, &upper)) in zip(
        T::packs::<S>(point),
        zip(T::packs::<S>(lower), T::packs::<S>(upper)),
    ) {
        worst.push(excess::<T, S>(simd, point, [lower, upper]));
        // A maximum drops NaN. A sum keeps it, and infinity times zero makes one.
        poison = T::plus(simd, poison, T::times(simd, point, zero));
    }
    if (T::total(simd, poison) + tolerance * T::zero()).is_nan() {
        return Err(());
    }
    Ok(worst.above(tolerance))
}

/// How many rows are outside the box by more than `tolerance`.
#[inline(always)]
pub(crate) fn count_outside<T: Real, S: Simd>(
    simd: S,
    point: &[T],
    [lower, upper]: [&[T]; 2],
    tolerance: T,
) -> usize {
    let (zero, one) = (T::splat(simd, T::zero()), T::splat(simd, T::one()));
    let mut count = zero;
    for (&point, (&lower, &upper)) in zip(
        T::packs::<S>(point),
        zip(T::packs::<S>(lower), T::packs::<S>(upper)),
    ) {
        let excess = excess::<T, S>(simd, point, [lower, upper]);
        count = T::plus(
            simd,
            count,
            T::if_above(simd, [excess, T::splat(simd, tolerance)], [one, zero]),
        );
    }
    T::total(simd, count).to_index()
}

/// Along `multipliers - step sign direction`: the entry that first loses the sign of its side,
/// and the step at which it does, if that is below `1 / rate`. A direction that is within
/// `noise` of zero counts as zero.
#[inline(always)]
pub(crate) fn first_to_vanish<T: Real, S: Simd>(
    simd: S,
    [multipliers, sides, direction]: [&[T]; 3],
    sign: T,
    noise: T,
    rate: T,
) -> Option<(usize, T)> {
    if const { T::PADDING == 1 } {
        return scalar::first_to_vanish([multipliers, sides, direction], sign, noise, rate);
    }
    let (sign, noise) = (T::splat(simd, sign), T::splat(simd, noise));
    let (zero, tiny) = (
        T::splat(simd, T::zero()),
        T::splat(simd, T::min_positive_value()),
    );
    let mut fastest = Maximum::<T, S>::new(simd);
    let entries = zip(T::packs::<S>(multipliers), T::packs::<S>(sides));
    for ((&multiplier, &side), &direction) in zip(entries, T::packs::<S>(direction)) {
        let decline = T::times(simd, T::times(simd, side, sign), direction);
        let decline = T::if_above(simd, [decline, noise], [decline, zero]);
        let size = T::larger(simd, T::times(simd, side, multiplier), tiny);
        fastest.push(T::over(simd, decline, size));
    }
    fastest.above(rate).map(|(slot, rate)| (slot, rate.recip()))
}

/// The entry whose multiplier is furthest on the wrong side of zero, if by over `tolerance`.
#[inline(always)]
pub(crate) fn most_opposed<T: Real, S: Simd>(
    simd: S,
    [multipliers, sides]: [&[T]; 2],
    tolerance: T,
) -> Option<usize> {
    if const { T::PADDING == 1 } {
        return scalar::most_opposed([multipliers, sides], tolerance);
    }
    let (mut worst, zero) = (Maximum::<T, S>::new(simd), T::splat(simd, T::zero()));
    for (&multiplier, &side) in zip(T::packs::<S>(multipliers), T::packs::<S>(sides)) {
        worst.push(T::minus(simd, zero, T::times(simd, side, multiplier)));
    }
    worst.above(tolerance).map(|(slot, _)| slot)
}
