//! A vector that changes during a scenario: a list of `{ tick, value }`, or the rows of a file.

use recede_design::keys;
use recede_design::keys::{
    Extent, Form, Given, Kind, Numbers, Reader, Setting, finite, measurable,
};

use crate::columns::Layout;
use crate::{Checked, MAX_STEPS};

/// The share of a tick by which a printed time may be late, and still count for that tick.
const TIME_ROUNDING: f64 = 1e-3;

keys! {
    pub(crate) struct EntrySpec {
        /// The tick from which this entry holds. Required.
        tick: usize,
        /// One number per signal. Required.
        value: Numbers,
    }
}

#[derive(Clone, Debug)]
pub(crate) enum SeriesSpec {
    Entries(Vec<EntrySpec>),
    File(Rows),
}

/// A file's rows come below a list of its columns' names, which may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    header: Vec<String>,
    lengths: Vec<u32>,
    cells: Vec<f64>,
    /// Why some cells are no numbers, by rising place. Only one that is used is wrong.
    faults: Vec<(usize, String)>,
}

impl Setting for SeriesSpec {
    const FORM: Form = Form::Series(EntrySpec::FORM.keys());

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        let mut rows = value.list("a list such as [{ tick = 0, value = [1.0] }], or a file")?;
        let first = rows.next().filter(|first| first.kind() == Kind::List);
        let Some(header) = first.and_then(|first| String::read_all(&first).ok()) else {
            return EntrySpec::read_all(value).map(Self::Entries);
        };
        let mut file = Rows {
            header,
            ..Rows::default()
        };
        for row in rows {
            let cells = row.list("a row of numbers")?;
            file.lengths.push(cells.len() as u32);
            for cell in cells {
                file.cells.push(cell.number().unwrap_or_else(|_| {
                    let fault = cell.text().unwrap_or("is no number: give one");
                    file.faults.push((file.cells.len(), fault.into()));
                    f64::NAN
                }));
            }
        }
        Ok(Self::File(file))
    }
}

/// What checks that the ticks of a list's entries rise, one after the other.
pub(crate) fn rising() -> impl FnMut(&Given<usize>) -> Checked<usize> {
    let mut last = None;
    move |given| {
        let tick =
            given.required_count(0..=MAX_STEPS, "give the tick from which this entry holds")?;
        match last.replace(tick).filter(|&last| last >= tick) {
            None => Ok(tick),
            Some(last) => Err(given.error(format!(
                "{tick} is not after the previous entry's {last}: list each tick once, in rising order"
            ))),
        }
    }
}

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
    /// That of signals with these `names`, which are at `rest` before it.
    pub(crate) fn new(
        given: &Given<SeriesSpec>,
        (extent, names): (Extent, &[String]),
        rest: &[f64],
        sample_time: f64,
    ) -> Checked<Self> {
        let mut series = Self {
            ticks: vec![0],
            values: rest.into(),
            width: rest.len(),
        };
        match &given.value {
            None => {}
            Some(SeriesSpec::File(rows)) => {
                let width = (rows.lengths.first()).map_or(rows.header.len(), |&it| it as usize);
                let layout = Layout::new(&rows.header, width, (extent, names), sample_time);
                series.push_rows(given, rows, &layout.map_err(|it| given.error(it))?)?;
            }
            Some(SeriesSpec::Entries(entries)) => {
                let way_out = format!("give a list with one number per {}", extent.noun);
                let mut ticks = rising();
                given.each(entries, |EntrySpec { tick, value }| {
                    let tick = ticks(tick)?;
                    value.require(&way_out)?;
                    (value.vector_or(0.0, extent, measurable)).map(|it| series.push(tick, &it))
                })?;
            }
        }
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

    fn push_rows(
        &mut self,
        given: &Given<SeriesSpec>,
        rows: &Rows,
        layout: &Layout,
    ) -> Checked<()> {
        let (Extent { count, noun }, mut last) = (layout.width, f64::NEG_INFINITY);
        for (index, &length) in rows.lengths.iter().enumerate() {
            if length as usize != count {
                let hint = match rows.lengths.len() == count {
                    true => ". Transposed, it would fit",
                    false => "",
                };
                let message = format!(
                    "has a length of {length}, not {count}: give one column per {noun}, \
                     and a header if there is a `tick` or `time` column{hint}"
                );
                return Err(given.error_at(index + 1, message));
            }
            let at = |column| move |message| given.error_in_row(index + 1, column, message);
            let mut tick = index;
            if let Some((column, sample_time)) = layout.clock {
                let now = rows
                    .cell(index * count + column, finite)
                    .map_err(at(column))?;
                tick = tick_at(now, last, sample_time).map_err(at(column))?;
                last = now;
            }
            let cell =
                |&column| (rows.cell(index * count + column, measurable)).map_err(at(column));
            self.push(
                tick,
                &layout
                    .signals
                    .iter()
                    .map(cell)
                    .collect::<Checked<Vec<_>>>()?,
            );
        }
        Ok(())
    }
}

impl Rows {
    fn cell(&self, place: usize, check: fn(f64) -> Result<(), String>) -> Result<f64, String> {
        match self.faults.binary_search_by_key(&place, |fault| fault.0) {
            Ok(fault) => Err(self.faults[fault].1.clone()),
            Err(_) => check(self.cells[place]).map(|()| self.cells[place]),
        }
    }
}

/// The tick of a row that begins `now`, which is in seconds if there is a `sample_time`.
fn tick_at(now: f64, last: f64, sample_time: Option<f64>) -> Result<usize, String> {
    let tick = sample_time.map_or(now, |sample_time| {
        (now / sample_time - TIME_ROUNDING).ceil()
    });
    Err(if now < 0.0 || now <= last {
        format!("{now:?} is negative, or not after the row above: list the rows in rising order")
    } else if tick.fract() != 0.0 {
        format!("{now:?} is not whole: give a whole number from 0 to {MAX_STEPS}")
    } else if tick > MAX_STEPS as f64 {
        "is beyond any run: count from the start, in ticks or seconds".into()
    } else {
        return Ok(tick as usize);
    })
}
