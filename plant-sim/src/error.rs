//! The simulator's own reasons why a run could not start or finish.

use std::path::PathBuf;

use crate::Error;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("the config of {0:?} has no [scenario]: add one with steps and initial_state")]
    NoScenario(String),
    #[error("cannot write {0}: {1}")]
    Csv(PathBuf, csv::Error),
    #[error("the command of tick {0} has an input that is not finite")]
    NotFinite(u64),
    #[error("the run failed [scenario.pass] on {0}")]
    Failed(String),
    #[error("{0} of {1} runs failed [scenario.pass]: repeat the worst alone with --seed {2}")]
    RunsFailed(usize, usize, u64),
    #[error("with seed {0}: {1}")]
    InRun(u64, Box<Error>),
    #[error("give I/N with I from 1 to N, such as 1/4")]
    Shard,
    #[error("{0} runs do not fill {1} shards: give more runs or fewer shards")]
    FewRuns(u32, u32),
    #[error(
        "nothing in [scenario.faults] is random, so all runs would be alike: add noise, gain_error, jitter or loss"
    )]
    NothingRandom,
    #[error("the last seed does not fit 64 bits: start from a smaller one")]
    SeedOverflow,
    #[error("the measurement of tick {sent} was answered with the command of tick {received}")]
    WrongTick { sent: u64, received: u64 },
    #[error(
        "the command has {found} inputs, but the plant has {expected}: \
         the controller runs another model"
    )]
    WrongInputs { found: usize, expected: usize },
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self::link(cause)
    }
}
