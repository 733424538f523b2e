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
}

impl From<tonic::Status> for Cause {
    fn from(status: tonic::Status) -> Self {
        Self::Stream(Box::new(status))
    }
}
