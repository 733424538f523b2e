//! Between the daemon's f64 and the board's f32.

use miette::{Result, bail};
use recede_link::Inputs;
use recede_mpc::{Config, Signal};

pub(super) fn widen(values: &[f32]) -> Vec<f64> {
    values.iter().copied().map(f64::from).collect()
}

pub(super) fn narrow(values: &[f64]) -> impl Iterator<Item = f32> {
    values.iter().map(|&value| value as f32)
}

/// Rounding to f32 may cross a limit, so round towards the inside. Those of the board's `inputs`
/// that are not the loop's have no limits.
pub(super) fn inwards(config: &Config, signal: Signal, inputs: usize) -> Result<(Inputs, Inputs)> {
    let limits = config.limits(signal);
    let min = (0..inputs).map(|i| {
        limits
            .min()
            .get(i)
            .map_or(f32::NEG_INFINITY, |&min| -round_down(-min))
    });
    let max = (0..inputs).map(|i| {
        limits
            .max()
            .get(i)
            .map_or(f32::INFINITY, |&max| round_down(max))
    });
    let (min, max): (Inputs, Inputs) = (min.collect(), max.collect());
    if let Some(i) = (0..min.len()).find(|&i| min[i] > max[i]) {
        bail!(
            "the board computes in f32, which has no value within the {} limits of {:?}: widen them",
            signal.name(),
            config.model().inputs()[i]
        );
    }
    Ok((min, max))
}

fn round_down(value: f64) -> f32 {
    let nearest = value as f32;
    if f64::from(nearest) > value {
        nearest.next_down()
    } else {
        nearest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_becomes_the_nearest_f32_on_its_inside() {
        assert_eq!(round_down(0.1), 0.1_f32.next_down());
        assert_eq!(round_down(-0.1), -0.1_f32);
        assert_eq!(round_down(0.25), 0.25);
        assert_eq!(round_down(1e300), f32::MAX);
        assert_eq!(round_down(f64::INFINITY), f32::INFINITY);
    }
}
