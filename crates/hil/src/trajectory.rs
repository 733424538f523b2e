//! The CSV of `recede simulate` and `recede bridge`, read back.

use std::{error::Error, path::Path};

use miette::{Result, miette};

/// A run, tick by tick.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    /// In the file's order.
    pub rows: Vec<Row>,
}

/// One tick of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The tick's number.
    pub tick: u64,
    /// The controller's status.
    pub status: String,
    /// The states, then the inputs.
    pub values: Vec<f64>,
}

impl Trajectory {
    /// Reads a whole file.
    pub fn read(path: &Path) -> Result<Self> {
        let rows = read_rows(path);
        let rows = rows.map_err(|error| miette!("cannot read {}: {error}", path.display()))?;
        Ok(Self { rows })
    }

    /// One state or input over time.
    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> {
        self.rows.iter().map(move |row| row.value(index))
    }
}

impl Row {
    pub(crate) fn value(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(f64::NAN)
    }
}

fn read_rows(path: &Path) -> Result<Vec<Row>, Box<dyn Error>> {
    let mut rows = Vec::new();
    for record in csv::Reader::from_path(path)?.records() {
        let record = record?;
        let cells: Vec<&str> = record.iter().collect();
        let [tick, _time, status, _source, values @ ..] = &cells[..] else {
            return Err("a row has fewer than four cells".into());
        };
        let values = values.iter().map(|cell| cell.parse());
        rows.push(Row {
            tick: tick.parse()?,
            status: status.to_string(),
            values: values.collect::<Result<_, _>>()?,
        });
    }
    Ok(rows)
}
