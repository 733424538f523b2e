//! Which column of a file's rows holds which signal, and which one the time.

use recede_design::abridged;
use recede_design::keys::{Extent, suggest};

enum Column {
    Signal(usize),
    Tick,
    Seconds,
    /// A clock here is a time in another unit.
    Other {
        is_clock: bool,
    },
}

impl Column {
    fn titled(title: &str, names: &[String]) -> Self {
        let (word, unit) = title.split_once(['(', '[']).unwrap_or((title, "s"));
        let word = word.trim().to_lowercase();
        let exact = names.iter().position(|name| name == title);
        let alike = Vec::from_iter((0..names.len()).filter(|&i| names[i].to_lowercase() == word));
        let in_seconds = unit.trim_end_matches([')', ']']).trim() == "s";
        match (exact.or((alike.len() == 1).then(|| alike[0])), &*word) {
            (Some(signal), _) => Self::Signal(signal),
            (None, "tick") => Self::Tick,
            (None, "time" | "t") if in_seconds => Self::Seconds,
            (None, word) => Self::Other {
                is_clock: matches!(word, "time" | "t"),
            },
        }
    }
}

pub(crate) struct Layout {
    pub(crate) width: Extent,
    /// The column of each signal.
    pub(crate) signals: Vec<usize>,
    /// The column that says when a row begins, and for a time the length of a tick.
    pub(crate) clock: Option<(usize, Option<f64>)>,
}

impl Layout {
    /// Names beyond the rows' `width` are those of notes. A `#` before the first marks the header
    /// as a comment.
    pub(crate) fn new(
        header: &[String],
        width: usize,
        (extent, names): (Extent, &[String]),
        sample_time: f64,
    ) -> Result<Self, String> {
        let mut header = Vec::from_iter(header.iter().map(String::as_str));
        if let Some(first) = header.first().and_then(|first| first.strip_prefix('#'))
            && !names.iter().any(|name| name == header[0])
        {
            header[0] = first.trim();
            // A comment that names nothing is prose.
            if header.iter().all(|title| {
                matches!(
                    Column::titled(title, names),
                    Column::Other { is_clock: false }
                )
            }) {
                header.clear();
            }
        }
        if header.is_empty() {
            return Ok(Self {
                width: extent,
                signals: (0..extent.count).collect(),
                clock: None,
            });
        }
        let (mut signals, mut clock) = (vec![None; names.len()], None);
        let (mut tick, mut unknown) = (None, Vec::new());
        for (column, title) in header.iter().enumerate() {
            let slot = match Column::titled(title, names) {
                Column::Signal(signal) => &mut signals[signal],
                Column::Tick => &mut tick,
                Column::Seconds => &mut clock,
                Column::Other { is_clock } => {
                    unknown.extend((column < width || is_clock).then_some(column));
                    continue;
                }
            };
            let title = abridged(title);
            if column >= width {
                return Err(format!("column `{title}` holds no numbers: fill it in"));
            }
            if slot.replace(column).is_some() {
                return Err(format!("has two columns `{title}`: keep one"));
            }
        }
        // A lone signal needs no name.
        if let ([signal @ None], &[column]) = (&mut signals[..], &unknown[..])
            && column < width
        {
            *signal = unknown.pop();
        }
        // Until all are found, a column that is passed over could be one of them.
        let is_complete = tick.or(clock).is_some() && !signals.contains(&None);
        if let Some(&column) = unknown.first().filter(|_| !is_complete) {
            let mut known = vec!["tick", "time"];
            known.extend(names.iter().map(String::as_str));
            let title = abridged(header[column]);
            return Err(format!(
                "column `{title}` is no {}, tick or time in seconds: {}",
                extent.noun,
                suggest(&title, &known)
            ));
        }
        let column_of = |(column, name): (Option<usize>, &String)| {
            column.ok_or_else(|| format!("has no column `{}`: add it", abridged(name)))
        };
        let signals = signals.into_iter().zip(names).map(column_of);
        Ok(Self {
            width: Extent {
                count: width.min(header.len()),
                noun: "named column",
            },
            signals: signals.collect::<Result<_, _>>()?,
            clock: (tick.map(|column| (column, None)))
                .or(clock.map(|column| (column, Some(sample_time)))),
        })
    }
}
