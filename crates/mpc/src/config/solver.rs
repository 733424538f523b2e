//! The `[solver]` table.

use recede_qp::textbook::Options;

use super::ConfigError;
use super::tree::Table;

#[derive(Clone, Debug)]
pub(crate) struct SolverSettings {
    /// Whether active-set steps finish what ADMM began.
    pub(crate) finish: bool,
    /// Whether ADMM runs ahead of the finish. `None` leaves that to the set-up.
    pub(crate) admm: Option<bool>,
    /// `None` leaves the choice to the controller.
    pub(crate) max_iterations: Option<u32>,
    /// Seconds. `None` leaves the choice to whoever has the clock.
    pub(crate) time_budget: Option<f64>,
    /// `None` for the exact method.
    pub(crate) textbook: Option<Options>,
}

impl SolverSettings {
    pub(super) fn read(table: &Table) -> Result<Self, ConfigError> {
        let textbook = read_textbook(table)?;
        let finish = table
            .get("finish")
            .map_or(Ok(true), |value| value.boolean())?;
        let admm = match table.get("admm") {
            Some(value) => match value.choice(&[
                ("auto", None),
                ("always", Some(true)),
                ("never", Some(false)),
            ])? {
                Some(false) if !finish => {
                    return Err(value.error(
                        "\"never\" with `finish = false` leaves no method: remove one of them",
                    ));
                }
                choice => choice,
            },
            None => None,
        };
        let max_iterations = match table.get("max_iterations") {
            Some(value) => Some(value.count(1..=u32::MAX as usize)? as u32),
            None => None,
        };
        Ok(Self {
            finish,
            admm,
            max_iterations,
            time_budget: read_time_budget(table)?,
            textbook,
        })
    }
}

fn read_time_budget(table: &Table) -> Result<Option<f64>, ConfigError> {
    let Some(value) = table.get("time_budget") else {
        return Ok(None);
    };
    match value.finite()? {
        seconds if seconds > 0.0 => Ok(Some(seconds)),
        seconds => Err(value.error(format!(
            "{seconds:?} is not above zero: give the time that a solve may take, in seconds"
        ))),
    }
}

fn read_textbook(table: &Table) -> Result<Option<Options>, ConfigError> {
    let is_textbook = table.get("method").map_or(Ok(false), |value| {
        value.choice(&[("exact", false), ("textbook", true)])
    })?;
    let (other, its_keys): (_, &[_]) = if is_textbook {
        ("exact", &["admm", "finish"])
    } else {
        ("textbook", &["step_size", "relaxation", "balancing"])
    };
    if let Some(value) = its_keys.iter().find_map(|key| table.get(key)) {
        return Err(value.error(format!(
            "only `method = \"{other}\"` has this key: choose that method, or remove the key"
        )));
    }
    let mut options = Options::default();
    if let Some(value) = table.get("step_size") {
        options = options
            .with_step_size(value.finite()?)
            .map_err(|error| value.error(error.to_string()))?;
    }
    if let Some(value) = table.get("relaxation") {
        options = options
            .with_relaxation(value.finite()?)
            .map_err(|error| value.error(error.to_string()))?;
    }
    if let Some(value) = table.get("balancing") {
        options = options.with_balancing(value.boolean()?);
    }
    Ok(is_textbook.then_some(options))
}
