//! A vector that changes during a scenario: a list of `{ tick, value }`, or the rows of a file.

use super::error::abridged;
use super::numbers::Extent;
use super::scenario::read_timeline;
use super::size::MAX_STEPS;
use super::tree::{Table, Value};
use super::{ConfigError, advice};

/// The share of a tick by which a printed time may be late, and still count for that tick.
const TIME_ROUNDING: f64 = 1e-3;
const ROW: &str = "a row of numbers";

/// Each value holds until the next.
#[derive(Clone, Debug)]
pub(super) struct Series {
    /// Rising, from 0.
    ticks: Vec<u32>,
    /// One vector after the other.
    values: Vec<f64>,
    width: usize,
}

impl Series {
    /// The optional series at `key`, of signals with these `names`, which are at `rest` before it.
    pub(super) fn read(
        table: &Table,
        key: &str,
        (extent, names): (Extent, &[String]),
        rest: &[f64],
        sample_time: f64,
    ) -> Result<Self, ConfigError> {
        let mut series = Self {
            ticks: vec![0],
            values: rest.into(),
            width: rest.len(),
        };
        if let Some(value) = table.get(key) {
            let mut rows = value.list("a list such as [{ tick = 0, value = [1.0] }], or a file")?;
            if let Some(header) = rows.next().as_ref().and_then(header) {
                let mut rows = rows.peekable();
                let width = rows.peek().map(|row| row.list(ROW)).transpose()?;
                let width = width.map_or(header.len(), |cells| cells.len());
                let layout = Layout::new(&value, &header, width, (extent, names), sample_time)?;
                layout.read(rows, &mut series)?;
                return Ok(series);
            }
        }
        let entries = read_timeline(table, key, "value = [1.0]", |tick, entry| {
            let way_out = format!("give a list with one number per {}", extent.noun);
            let value = entry.require("value", &way_out)?;
            Ok((tick, value.vector(extent, Value::measurable)?))
        })?;
        (entries.iter()).for_each(|(tick, value)| series.push(*tick, value));
        Ok(series)
    }

    pub(super) fn at(&self, tick: usize) -> &[f64] {
        let index = self.ticks.partition_point(|&from| from as usize <= tick) - 1;
        &self.values[index * self.width..][..self.width]
    }

    /// Of several values for one tick, the last is in force.
    fn push(&mut self, tick: usize, value: &[f64]) {
        if self.ticks.pop_if(|last| *last as usize == tick).is_some() {
            self.values.truncate(self.values.len() - self.width);
        }
        self.ticks.push(tick as u32);
        self.values.extend(value);
    }
}

/// A file's rows come below a list of its columns' names, which may be empty. Names beyond
/// the rows' length are those of notes. A `#` before the first marks the header as a comment.
fn header<'a>(first: &Value<'a>) -> Option<Vec<&'a str>> {
    let names = first.raw().as_array()?.iter();
    names.map(|name| name.get_ref().as_str()).collect()
}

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

struct Layout {
    width: Extent,
    /// The column of each signal.
    signals: Vec<usize>,
    /// The column that says when a row begins, and for a time the length of a tick.
    clock: Option<(usize, Option<f64>)>,
}

impl Layout {
    fn new(
        value: &Value,
        header: &[&str],
        width: usize,
        (extent, names): (Extent, &[String]),
        sample_time: f64,
    ) -> Result<Self, ConfigError> {
        let mut header = header.to_vec();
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
                return Err(value.error(format!("column `{title}` holds no numbers: fill it in")));
            }
            if slot.replace(column).is_some() {
                return Err(value.error(format!("has two columns `{title}`: keep one")));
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
            return Err(value.error(format!(
                "column `{title}` is no {}, tick or time in seconds: {}",
                extent.noun,
                advice::suggest(&title, &known)
            )));
        }
        let column_of = |(column, name): (Option<usize>, &String)| {
            column.ok_or_else(|| value.error(format!("has no column `{}`: add it", abridged(name))))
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

    fn read<'a>(
        &self,
        rows: impl ExactSizeIterator<Item = Value<'a>>,
        series: &mut Series,
    ) -> Result<(), ConfigError> {
        let (height, mut last) = (rows.len(), f64::NEG_INFINITY);
        for (index, row) in rows.enumerate() {
            let cells = row.list(ROW)?;
            if cells.len() != self.width.count {
                let hint = match height == self.width.count {
                    true => ". Transposed, it would fit",
                    false => "",
                };
                return Err(row.error(format!(
                    "has a length of {}, not {}: give one column per {}, \
                     and a header if there is a `tick` or `time` column{hint}",
                    cells.len(),
                    self.width.count,
                    self.width.noun
                )));
            }
            let (cells, mut tick) = (Vec::from_iter(cells), index);
            if let Some((column, sample_time)) = self.clock {
                let (cell, now) = (&cells[column], numeric(&cells[column])?.finite()?);
                if now < 0.0 || now <= last {
                    let cause = format!("{now:?} is negative, or not after the row above");
                    return Err(cell.error(format!("{cause}: list the rows in rising order")));
                }
                last = now;
                tick = match sample_time {
                    Some(sample_time) => (now / sample_time - TIME_ROUNDING).ceil() as usize,
                    None => cell.count(0..=MAX_STEPS)?,
                };
                if tick > MAX_STEPS {
                    return Err(cell.error("is beyond any run: give seconds from the start"));
                }
            }
            let values = self
                .signals
                .iter()
                .map(|&at| numeric(&cells[at])?.measurable());
            series.push(tick, &values.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(())
    }
}

/// A column keeps its first cell that is no number as text, since only one that is used is wrong.
fn numeric<'a, 'b>(cell: &'b Value<'a>) -> Result<&'b Value<'a>, ConfigError> {
    match cell.raw().as_str() {
        Some(problem) => Err(cell.error(problem)),
        None => Ok(cell),
    }
}
