//! The TOML file that describes one control loop. `docs/config.md` is its reference.

mod advice;
mod board;
mod cost;
mod document;
mod drift;
mod encoding;
mod error;
mod estimator;
mod fallback;
mod faults;
mod folded;
mod horizon;
mod import;
mod keys;
mod limits;
mod loads;
mod model;
mod names;
mod numbers;
mod pass;
mod scenario;
#[cfg(test)]
mod schema_test;
mod series;
mod size;
mod soft_limits;
mod solver;
mod staged_limits;
mod tree;

use std::path::{Path, PathBuf};

use crate::model::Model;
use crate::{Signal, Source};
use document::Document;
use fallback::Fallback;
use horizon::Preview;
use limits::AllLimits;
use tree::Table;

pub use board::Board;
pub(crate) use cost::{Cost, Terminal};
pub use encoding::with_plain_spaces;
pub use error::ConfigError;
pub(crate) use error::abridged;
pub use estimator::Estimator;
pub use faults::{Disturbance, Faults};
pub use folded::Folded;
pub use limits::Limits;
pub(crate) use limits::OPEN;
pub use pass::PassConditions;
pub use scenario::Scenario;
pub(crate) use solver::SolverSettings;

/// A checked description of one control loop: model, cost, limits, fallbacks and scenario.
///
/// ```
/// let text = r#"
///     sample_time = 0.1
///     horizon = 10
///     model = { time = "continuous", a = [[-1]], b = [[2]] }
///     cost = { output = [1], input = [0.1] }
/// "#;
/// let config = recede_mpc::Config::parse(text, "heater.toml")?;
/// assert_eq!(config.name(), "heater");
/// # Ok::<(), recede_mpc::ConfigError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Config {
    name: String,
    sample_time: f64,
    pub(crate) horizon: usize,
    blocks: Vec<usize>,
    preview: Preview,
    pub(crate) model: Model,
    pub(crate) cost: Cost,
    pub(crate) solver: SolverSettings,
    limits: AllLimits,
    estimator: Option<Estimator>,
    fallback: Fallback,
    scenario: Option<Scenario>,
    board: Board,
    document: Document,
    files: Vec<PathBuf>,
}

impl Config {
    /// Reads and checks a file in UTF-8 or UTF-16, and the files of matrices that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        let path = path.as_ref();
        let (document, named) = import::expand(&Document::load(path)?, path.parent())?;
        Ok(Self {
            files: [path.into()].into_iter().chain(named).collect(),
            ..Self::read(&document)?
        })
    }

    /// Checks the text of a config. `origin` stands for the file's path, in errors and for the
    /// default name. No file is read, so the text may come from anyone.
    pub fn parse(text: &str, origin: &str) -> Result<Self, ConfigError> {
        Self::read(&import::expand(&Document::new(text, origin)?, None)?.0)
    }

    fn read(document: &Document) -> Result<Self, ConfigError> {
        let tree = document.parse()?;
        let root = Table::root(document, &tree)?;
        let name = match root.get("name") {
            Some(value) => names::read_one(&value)?,
            None => document.stem(),
        };
        let sample_time = read_sample_time(&root)?;
        let horizon_value = root.require("horizon", "give the number of ticks to look ahead")?;
        let horizon = horizon_value.count(1..=size::MAX_HORIZON)?;
        let model = root.require("model", "add a [model] table with time, a and b")?;
        let model = model::read(&model.table()?, sample_time)?;
        let limits = AllLimits::read(&root.table_or_empty("limits")?, &model, horizon)?;
        let preview = Preview::read(&root.table_or_empty("preview")?, &model, horizon)?;
        size::check_problem(&horizon_value, horizon, &model, &limits)?;
        size::check_preview(&root, horizon, preview, &model, &limits)?;
        let estimator = (root.get("estimator"))
            .map(|value| Estimator::read(&value.table()?, &model, horizon))
            .transpose()?;
        let measured = estimator.as_ref().map(Estimator::measured);
        let sensors = measured.map(|names| numbers::Extent {
            count: names.len(),
            noun: "sensor",
        });
        let scenario = root
            .get("scenario")
            .map(|value| Scenario::read(&value.table()?, &model, sensors, sample_time));
        Ok(Self {
            name: name.to_owned(),
            sample_time,
            horizon,
            blocks: horizon::read_blocks(&root, horizon)?,
            preview,
            cost: Cost::read(&root.table_or_empty("cost")?, &model)?,
            solver: SolverSettings::read(&root.table_or_empty("solver")?)?,
            fallback: Fallback::read(&root.table_or_empty("fallback")?, &model, &limits, horizon)?,
            scenario: scenario.transpose()?,
            board: Board::read(&root.table_or_empty("board")?, &model, measured, &limits)?,
            model,
            limits,
            estimator,
            document: document.clone(),
            files: Vec::new(),
        })
    }

    /// The name of the loop: the `name` key, or else the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time between two ticks, in seconds.
    pub fn sample_time(&self) -> f64 {
        self.sample_time
    }

    /// How many ticks the controller looks ahead.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// The model, discretised if the file gives it in continuous time.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The limits on one kind of signal.
    pub fn limits(&self, signal: Signal) -> &Limits {
        self.limits.of(signal)
    }

    /// The sensors and the estimator, unless the plant sends its whole state.
    pub fn estimator(&self) -> Option<&Estimator> {
        self.estimator.as_ref()
    }

    /// Whether all limits are hard, and the same at every stage.
    pub(crate) fn has_plain_limits(&self) -> bool {
        !(self.has_soft_limits() || self.limits.vary_by_stage())
    }

    pub(crate) fn has_soft_limits(&self) -> bool {
        self.limits.penalties().next().is_some()
    }

    /// The fallbacks, in the order in which they are tried.
    pub fn fallbacks(&self) -> &[Source] {
        &self.fallback.chain
    }

    /// The input of [`Source::SafeInput`]. It is inside the input limits.
    pub fn safe_input(&self) -> &[f64] {
        &self.fallback.safe_input
    }

    /// The seconds that a solve may take, if the file says.
    pub fn time_budget(&self) -> Option<f64> {
        self.solver.time_budget
    }

    /// Whether ticks are solved by the papers' ADMM, in place of the exact method.
    #[doc(hidden)]
    pub fn uses_textbook_method(&self) -> bool {
        self.solver.textbook.is_some()
    }

    /// What a simulation of this loop does, if the file says.
    pub fn scenario(&self) -> Option<&Scenario> {
        self.scenario.as_ref()
    }

    /// How a board takes part in this loop.
    #[doc(hidden)]
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The TOML text that was read, with the numbers of every file that it names written out.
    pub fn text(&self) -> &str {
        self.document.text()
    }

    /// The files that [`Config::load`] read: the config's own, and then those that it names.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// An error at a dotted key such as `cost.terminal`. If the file lacks the key, the error
    /// points at the table around it, or else at line 1.
    pub(crate) fn error(&self, key: &str, message: impl Into<String>) -> ConfigError {
        self.document
            .error(self.document.locate(key), key, &message.into())
    }
}

fn read_sample_time(root: &Table) -> Result<f64, ConfigError> {
    const WAY_OUT: &str = "give the time between two ticks, in seconds";
    let value = root.require("sample_time", WAY_OUT)?;
    match value.finite()? {
        seconds if seconds > 0.0 => Ok(seconds),
        seconds => Err(value.error(format!("{seconds:?} is not above zero: {WAY_OUT}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "sample_time = 1\nhorizon = 2\n\
        model = { time = 'discrete', a = [[1, 0], [0, 1]], b = [[1], [1]] }\n\
        [cost]\noutput = [[2, 1], [1.000000000001, 3]]\n";

    #[test]
    fn late_error_points_at_the_key_then_its_table_then_line_1() {
        let config = Config::parse(TEXT, "f").unwrap();
        for (key, line) in [
            ("cost.output", 5),
            ("cost.terminal", 4),
            ("limits.input_min", 1),
        ] {
            assert_eq!(
                config.error(key, "why").to_string(),
                format!("f:{line}: {key}: why")
            );
        }
    }

    #[test]
    fn weights_are_exactly_symmetric_and_zero_where_missing() {
        let Cost {
            output,
            input,
            input_rate,
            ..
        } = Config::parse(TEXT, "f").unwrap().cost;
        assert_eq!(output, output.transpose());
        assert!((output[(0, 1)] - 1.0).abs() < 1e-12);
        assert_eq!(
            (input.as_slice(), input_rate.as_slice()),
            (&[0.0][..], &[0.0][..])
        );
    }

    #[test]
    fn terminal_cost_takes_all_its_forms() {
        let weight = |line: &str| match Config::parse(&format!("{TEXT}{line}"), "f") {
            Ok(Config {
                cost:
                    Cost {
                        terminal: Terminal::Weight(w),
                        ..
                    },
                ..
            }) => Some(w[(1, 1)]),
            Ok(_) => None,
            Err(error) => panic!("{error}"),
        };
        assert_eq!(weight(""), Some(3.0));
        assert_eq!(weight("terminal = 'stage'"), Some(3.0));
        assert_eq!(weight("terminal = [4, 5]"), Some(5.0));
        assert_eq!(weight("terminal = [[4, 1], [1, 6]]"), Some(6.0));
        assert_eq!(weight("terminal = 'riccati'"), None);
    }

    #[test]
    fn solver_settings_are_read_and_have_defaults() {
        let settings = |lines: &str| {
            let solver = Config::parse(&format!("{TEXT}{lines}"), "f")
                .unwrap()
                .solver;
            (solver.finish, solver.max_iterations)
        };
        assert_eq!(settings(""), (true, None));
        assert_eq!(
            settings("[solver]\nfinish = false\nmax_iterations = 7"),
            (false, Some(7))
        );
    }
}
