//! A config, read and checked.

use std::path::{Path, PathBuf};

use recede_design::keys::Setting;
use recede_design::spec::ProblemBuilder;
use recede_design::{Estimator, Limits, Model, Norm, Problem, ProblemError};
use recede_solver::{Signal, Source};

use crate::document::Document;
use crate::keys::Extras;
use crate::tree::{Value, place};
use crate::{Board, ConfigError, Scenario, import};

/// A checked description of one control loop: model, cost, limits, fallbacks and scenario.
///
/// ```
/// let text = r#"
///     sample_time = 0.1
///     horizon = 10
///     model = { time = "continuous", a = [[-1]], b = [[2]] }
///     cost = { output = [1], input = [0.1] }
/// "#;
/// # use recede_config::{Config, ConfigError};
/// let config = Config::parse(text, "heater.toml")?;
/// assert_eq!(config.name(), "heater");
/// # Ok::<(), ConfigError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Config {
    problem: Problem,
    scenario: Option<Scenario>,
    board: Board,
    document: Document,
    files: Vec<PathBuf>,
}

macro_rules! of_the_problem {
    ($($name:ident($($argument:ident: $type:ty)?) -> $result:ty;)*) => {$(
        #[doc = concat!("[`Problem::", stringify!($name), "`]")]
        pub fn $name(&self $(, $argument: $type)?) -> $result {
            self.problem.$name($($argument)?)
        }
    )*};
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
        let (builder, extras) = {
            let tree = document.parse_value()?;
            let top = Value::top(document, &tree);
            (ProblemBuilder::read(&top)?, Extras::read(&top)?)
        };
        let check = || {
            let problem = builder.build_or_name(document.stem())?;
            Ok(Self {
                scenario: extras.scenario.if_given(|it| it.check(&problem))?,
                board: extras.board.or_empty(|it| it.check(&problem))?,
                problem,
                document: document.clone(),
                files: Vec::new(),
            })
        };
        check().map_err(|error| place(document, &error))
    }

    /// What the controller solves: all of the config but its scenario and its board.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Puts an error about [`Config::problem`] at its key's line. If the file lacks the key, the
    /// error points at the table around it, or else at line 1.
    pub fn place(&self, error: ProblemError) -> ConfigError {
        place(&self.document, &error)
    }

    of_the_problem! {
        name() -> &str;
        sample_time() -> f64;
        horizon() -> usize;
        blocks() -> &[usize];
        reference_preview() -> usize;
        disturbance_preview() -> usize;
        model() -> &Model;
        limits(signal: Signal) -> &Limits;
        norms() -> &[Norm];
        estimator() -> Option<&Estimator>;
        fallbacks() -> &[Source];
        safe_input() -> &[f64];
        time_budget() -> Option<f64>;
    }

    /// What a simulation of this loop does, if the file says.
    pub fn scenario(&self) -> Option<&Scenario> {
        self.scenario.as_ref()
    }

    /// The scenario's plant and its input delay, unless both are those of the controller's model.
    pub fn true_plant(&self) -> Option<(&Model, usize)> {
        let (scenario, model) = (self.scenario()?, self.model());
        let delay = scenario.faults().actuator_delay;
        let differs = scenario.true_model().is_some() || delay != model.input_delay();
        differs.then(|| (scenario.true_model().unwrap_or(model), delay))
    }

    /// How a board takes part in this loop.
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
}
