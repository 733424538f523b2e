//! The `[scenario]` table.

use super::numbers::Extent;
use super::series::Series;
use super::size::MAX_STEPS;
use super::tree::{Table, Value};
use super::{ConfigError, Faults, PassConditions};
use crate::Signal;
use crate::model::Model;

const MAX_SEED: usize = u32::MAX as usize;

/// What a simulation does: where the plant starts, what is asked of it, and for how long.
#[derive(Clone, Debug)]
pub struct Scenario {
    steps: usize,
    initial_state: Vec<f64>,
    initial_input: Vec<f64>,
    references: Series,
    measured_disturbances: Series,
    seed: u64,
    true_model: Option<Model>,
    faults: Faults,
    pass_conditions: PassConditions,
}

impl Scenario {
    /// How many ticks to run.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The state at tick 0.
    pub fn initial_state(&self) -> &[f64] {
        &self.initial_state
    }

    /// The input that was applied before tick 0.
    pub fn initial_input(&self) -> &[f64] {
        &self.initial_input
    }

    /// The reference in force at `tick`: that of the latest entry, and the operating point's
    /// before the first.
    pub fn reference_at(&self, tick: usize) -> &[f64] {
        self.references.at(tick)
    }

    /// Likewise, the model's measured disturbances at `tick`.
    pub fn measured_disturbance_at(&self, tick: usize) -> &[f64] {
        self.measured_disturbances.at(tick)
    }

    /// Where the chance in [`Scenario::faults`] starts from.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The model that the plant follows, if it is not the controller's. It has the same signals.
    pub fn true_model(&self) -> Option<&Model> {
        self.true_model.as_ref()
    }

    /// Noise, disturbances and the faults of the link.
    #[doc(hidden)]
    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    /// What a run must show.
    #[doc(hidden)]
    pub fn pass_conditions(&self) -> &PassConditions {
        &self.pass_conditions
    }

    pub(super) fn read(
        table: &Table,
        model: &Model,
        sensors: Option<Extent>,
        sample_time: f64,
    ) -> Result<Self, ConfigError> {
        let rest = model.operating_point();
        let initial = |key, signal, default: &[f64]| match table.get(key) {
            Some(value) => value.vector(Extent::of(model, signal), Value::measurable),
            None => Ok(default.to_vec()),
        };
        let steps = table.require("steps", "give the number of ticks to simulate")?;
        let steps = steps.count(1..=MAX_STEPS)?;
        let initial_state = initial("initial_state", Signal::State, &rest.state)?;
        let initial_input = initial("initial_input", Signal::Input, &rest.input)?;
        let outputs = Extent::of(model, Signal::Output);
        let signals = (outputs, model.outputs());
        let references = Series::read(table, "references", signals, &rest.output, sample_time)?;
        let seed = table.get("seed").map(|value| value.count(0..=MAX_SEED));
        let true_model = table
            .get("true_model")
            .map(|value| super::model::read_variant(&value.table()?, model, sample_time));
        Ok(Self {
            steps,
            initial_state,
            initial_input,
            references,
            measured_disturbances: read_disturbances(table, model, sample_time)?,
            seed: seed.transpose()?.unwrap_or(0) as u64,
            true_model: true_model.transpose()?,
            faults: Faults::read(&table.table_or_empty("faults")?, model, sensors)?,
            pass_conditions: PassConditions::read(&table.table_or_empty("pass")?, model, steps)?,
        })
    }
}

fn read_disturbances(
    table: &Table,
    model: &Model,
    sample_time: f64,
) -> Result<Series, ConfigError> {
    const KEY: &str = "measured_disturbances";
    let names = model.disturbances();
    if names.is_empty() && table.get(KEY).is_some() {
        let way_out = "say how they act with model.e or model.f, or remove this key";
        return Err(table.error(
            KEY,
            format!("the model has no measured disturbances: {way_out}"),
        ));
    }
    let (count, noun) = (names.len(), "disturbance");
    let rest = &model.operating_point().disturbance;
    Series::read(
        table,
        KEY,
        (Extent { count, noun }, names),
        rest,
        sample_time,
    )
}

pub(super) fn vector_or_zeros<'a>(
    table: &Table<'a>,
    key: &str,
    extent: Extent,
    read: impl Fn(&Value<'a>) -> Result<f64, ConfigError>,
) -> Result<Vec<f64>, ConfigError> {
    let given = table.get(key).map(|value| value.vector(extent, read));
    given.unwrap_or_else(|| Ok(vec![0.0; extent.count]))
}

/// An optional list of tables whose `tick`s rise. `example` shows an entry's other keys.
pub(super) fn read_timeline<T>(
    table: &Table,
    key: &str,
    example: &str,
    read: impl Fn(usize, &Table) -> Result<T, ConfigError>,
) -> Result<Vec<T>, ConfigError> {
    let (mut entries, mut last) = (Vec::new(), None);
    let Some(list) = table.get(key) else {
        return Ok(entries);
    };
    for entry in list.list(&format!("a list such as [{{ tick = 0, {example} }}]"))? {
        let entry = entry.table()?;
        let tick = entry.require("tick", "give the tick from which this entry holds")?;
        let tick = tick.count(0..=MAX_STEPS)?;
        if let Some(last) = last.replace(tick).filter(|&last| last >= tick) {
            let cause = format!("{tick} is not after the previous entry's {last}");
            return Err(entry.error(
                "tick",
                format!("{cause}: list each tick once, in rising order"),
            ));
        }
        entries.push(read(tick, &entry)?);
    }
    Ok(entries)
}
