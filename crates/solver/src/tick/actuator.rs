//! The last guard before the plant: every input passes through here.

use crate::linalg::Real;

/// The minimum and maximum of one input, and those of its rate.
pub(super) type Ranges<T> = [[T; 2]; 2];

/// The limits of one input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Actuator<T> {
    min: T,
    max: T,
    rate_min: T,
    rate_max: T,
}

impl<T: Real> Actuator<T> {
    #[inline]
    pub(super) fn new(&[[min, max], [rate_min, rate_max]]: &Ranges<T>) -> Self {
        Self {
            min,
            max,
            rate_min,
            rate_max,
        }
    }

    /// The allowed input nearest to `wanted`. Where the rate limits cannot hold too, the input
    /// limits win.
    #[inline]
    pub(super) fn admit(&self, wanted: T, previous: T) -> T {
        let input = if wanted.is_finite() {
            self.snap(wanted)
        } else {
            previous
        };
        self.clamp(input, previous)
    }

    /// Moves `input` into the rate limits, and then into the input limits.
    #[inline]
    pub(super) fn clamp(&self, mut input: T, previous: T) -> T {
        // The sum may round to the outside, and the plant will check the difference.
        if input - previous > self.rate_max {
            input = previous + self.rate_max;
            if input - previous > self.rate_max {
                input = input.next_down();
            }
        } else if input - previous < self.rate_min {
            input = previous + self.rate_min;
            if input - previous < self.rate_min {
                input = input.next_up();
            }
        }
        input.max(self.min).min(self.max)
    }

    /// Scaling a limit and scaling it back can leave an active input one rounding short of it.
    #[inline]
    fn snap(&self, input: T) -> T {
        let near = |limit: &T| (input - *limit).abs() <= T::of(2.0) * T::epsilon() * input.abs();
        [self.min, self.max].into_iter().find(near).unwrap_or(input)
    }

    /// Whether two inputs agree as closely as an optimum must: by a share of the range, or else
    /// of their size, or else of 1.
    pub(super) fn is_same(&self, input: T, other: T, accuracy: T) -> bool {
        let range = Some(self.max - self.min).filter(|range| range.is_normal());
        (input - other).abs() <= accuracy * range.unwrap_or(input.abs().max(T::one()))
    }

    /// The previous input nearest to `previous` from which both limits can hold.
    pub(super) fn within_reach(&self, previous: T) -> T {
        previous
            .max(self.min - self.rate_max)
            .min(self.max - self.rate_min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALVE: Actuator<f64> = Actuator {
        min: -1.0,
        max: 1.0,
        rate_min: -0.1,
        rate_max: 0.2,
    };

    #[test]
    fn the_rate_limit_holds_exactly_whichever_way_the_sum_rounds() {
        for previous in (-700..700).map(|step| f64::from(step) / 1000.0) {
            let (up, down) = (
                VALVE.admit(5.0, previous) - previous,
                VALVE.admit(-5.0, previous) - previous,
            );
            assert!(
                (0.2 - 1e-15..=0.2).contains(&up) && (-0.1..-0.1 + 1e-15).contains(&down),
                "{previous}"
            );
        }
    }

    #[test]
    fn a_value_that_is_not_finite_holds_the_input() {
        for wanted in [f64::NAN, f64::INFINITY] {
            assert_eq!(VALVE.admit(wanted, 0.3), 0.3);
        }
    }
}
