//! The plant's end of the recede daemon's gRPC interface.
//!
//! A [`Link`] gets a command for each measurement. [`Client`] is the link to a daemon, and
//! [`Session`] one that reconnects. A [`Remote`] says where that daemon is.

mod client;
mod error;
mod link;
mod remote;
mod session;
mod token;

pub use client::Client;
pub use error::Error;
pub use link::{Answer, Link};
pub use remote::{Bearer, Connection, Remote};
pub use session::Session;
pub use token::Token;
