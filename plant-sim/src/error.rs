//! Why a run could not start or finish.

use std::{io, path::PathBuf};

/// Why a run could not start or finish. Its `Display` form is the whole message for the user.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] Cause);

impl Error {
    /// The failure of a [`Link`](crate::Link) of your own. It displays as `cause` does.
    pub fn link(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Cause::Link(cause.into()).into()
    }

    /// Whether the daemon ended the stream on purpose, and told the plant to drop its plan for the
    /// safe input.
    pub fn demands_safe_input(&self) -> bool {
        matches!(&self.0, Cause::Stream(status)
            if status.metadata().contains_key(recede_proto::v1::GO_SAFE))
    }

    /// Whether no daemon could be reached, so that a later try may succeed.
    pub fn is_unreachable(&self) -> bool {
        matches!(self.0, Cause::Connect { .. } | Cause::Silent(_))
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("the config of {0:?} has no [scenario]: add one with steps and initial_state")]
    NoScenario(String),
    #[error("cannot write {0}: {1}. Give {2} another name")]
    Output(PathBuf, String, String),
    #[error("cannot write {0}: {1}")]
    Csv(PathBuf, csv::Error),
    #[error(
        "{0:?} is not a daemon's address: give HOST:PORT, such as 127.0.0.1:50051, or unix:PATH"
    )]
    Address(String),
    #[error("cannot start the network runtime: {0}")]
    Runtime(io::Error),
    #[error(
        "cannot connect to {address}: {reason}. Is `recede serve` listening there? If it has TLS, give --ca"
    )]
    Connect { address: String, reason: String },
    #[error(
        "TLS with {address} failed: {reason}. The daemon needs a certificate for this host, \
         signed by one in --ca"
    )]
    Handshake { address: String, reason: String },
    #[error("{0} asks for TLS: give --ca, with the certificates to trust")]
    NoAuthority(String),
    #[error("cannot trust {0}: {1}")]
    Authority(PathBuf, String),
    #[error("cannot use the token in {origin}: {reason}")]
    Token { origin: String, reason: String },
    #[error("the token would travel to {0} unencrypted: give --ca for TLS, or else --insecure")]
    TokenInClear(String),
    #[error("the daemon refused: {} ({:?})", .0.message(), .0.code())]
    Denied(Box<tonic::Status>),
    #[error("the stream to the daemon ended: {} ({:?})", .0.message(), .0.code())]
    Stream(Box<tonic::Status>),
    #[error("the daemon did not describe the loop: {} ({:?})", .0.message(), .0.code())]
    Describe(Box<tonic::Status>),
    #[error(transparent)]
    Link(Box<dyn std::error::Error + Send + Sync>),
    #[error("the daemon closed the stream without an answer")]
    Closed,
    #[error("the daemon did not answer within {0} s")]
    Silent(u64),
    #[error("the daemon was lost and did not come back: {0}")]
    Gone(Box<Error>),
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

impl From<tonic::Status> for Cause {
    fn from(status: tonic::Status) -> Self {
        Self::Stream(Box::new(status))
    }
}
