//! The histograms in HdrHistogram's log format.

use std::{
    error::Error,
    time::{Duration, SystemTime},
};

use hdrhistogram::serialization::{
    V2DeflateSerializer,
    interval_log::{IntervalLogWriterBuilder, Tag},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Overview;

/// A tag ends at a comma or a space.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

impl Overview {
    /// One interval for each loop and measure, from the loop's first tick to its latest.
    pub(crate) fn histogram_log(&self) -> Result<Vec<u8>, Box<dyn Error>> {
        let views =
            (self.views.iter()).filter_map(|(name, view)| Some((name, view, view.period_ns?)));
        let start = views.clone().map(|(.., (first, _))| first).min();
        let (mut text, mut serializer) = (Vec::new(), V2DeflateSerializer::new());
        let mut builder = IntervalLogWriterBuilder::new();
        builder.add_comment("Values are nanoseconds, and each maximum is in milliseconds.");
        if let Some(start) = start {
            let start = SystemTime::UNIX_EPOCH + Duration::from_nanos(start);
            builder.with_start_time(start).with_base_time(start);
        }
        builder.with_max_value_divisor(1e6);
        let mut log = builder.begin_log_with(&mut text, &mut serializer)?;
        for (name, view, (first, last)) in views {
            let offset = Duration::from_nanos(first - start.unwrap_or(first));
            let length = Duration::from_nanos(last.saturating_sub(first));
            for (measure, distribution) in &view.latency {
                let tag = format!("{}.{measure}", utf8_percent_encode(name, ESCAPED));
                log.write_histogram(&distribution.histogram(), offset, length, Tag::new(&tag))?;
            }
        }
        Ok(text)
    }
}
