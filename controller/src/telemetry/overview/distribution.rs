//! A histogram, and its percentiles.

use std::borrow::Cow;

use hdrhistogram::Histogram;
use serde::Serialize;

/// An hour, in nanoseconds. The percentiles count anything longer as this.
const HIGHEST: u64 = 3_600_000_000_000;
/// The curve's points to each further nine, out to 99.99%.
const POINTS_PER_NINE: u32 = 15;

/// Percentiles within 1%, and an exact mean and maximum.
#[derive(Clone, Default)]
pub(super) struct Distribution {
    /// Made for the first value, since it takes 37 kB.
    histogram: Option<Box<Histogram<u64>>>,
    sum: f64,
    max: Option<u64>,
}

#[derive(Serialize)]
pub(super) struct Percentiles {
    count: u64,
    mean: f64,
    p50: Option<u64>,
    p99: Option<u64>,
    p999: Option<u64>,
    max: Option<u64>,
    curve: Vec<(f64, u64)>,
}

fn empty() -> Histogram<u64> {
    Histogram::new_with_max(HIGHEST, 2).expect("the bounds are valid")
}

impl Distribution {
    pub(super) fn histogram(&self) -> Cow<'_, Histogram<u64>> {
        (self.histogram.as_deref()).map_or_else(|| Cow::Owned(empty()), Cow::Borrowed)
    }

    pub(super) fn record(&mut self, value: Option<u64>) {
        if let Some(value) = value {
            let histogram = self.histogram.get_or_insert_with(|| empty().into());
            histogram.saturating_record(value.min(HIGHEST));
            self.sum += value as f64;
            self.max = self.max.max(Some(value));
        }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        if let Some(more) = &other.histogram {
            let histogram = self.histogram.get_or_insert_with(|| empty().into());
            histogram.add(&**more).expect("the bounds are the same");
        }
        self.sum += other.sum;
        self.max = self.max.max(other.max);
    }

    pub(super) fn at(&self, quantile: f64) -> Option<u64> {
        // The histogram gives the top of a bucket, which may be above all that it holds.
        let top = self.histogram.as_ref()?.value_at_quantile(quantile);
        self.max.map(|max| top.min(max))
    }

    pub(super) fn percentiles(&self) -> Percentiles {
        let curve = (0..=4 * POINTS_PER_NINE).filter_map(|point| {
            let quantile = 1.0 - 0.1_f64.powf(f64::from(point) / f64::from(POINTS_PER_NINE));
            Some(((quantile * 1e8).round() / 1e6, self.at(quantile)?))
        });
        let count = self.histogram.as_ref().map_or(0, |it| it.len());
        Percentiles {
            count,
            mean: self.sum / count as f64,
            p50: self.at(0.5),
            p99: self.at(0.99),
            p999: self.at(0.999),
            max: self.max,
            curve: curve.collect(),
        }
    }
}
