//! Simulated plants that close a loop with a recede controller.
//!
//! A [`Simulation`] runs a config's `[scenario]` and asks a [`Link`] for each command. [`Client`]
//! is the link to a daemon, and [`Session`] one that reconnects. A [`Campaign`] runs many seeds.
//!
//! Items that these pages do not show serve recede's own programs, and may change.
//!
//! ```no_run
//! use recede_mpc::Config;
//! use recede_sim::{Client, Simulation};
//!
//! let config = Config::load("satellite.toml")?;
//! let mut client = Client::connect("127.0.0.1:50051", config.name())?;
//! let summary = Simulation::new(&config)?.run(&mut client, |tick| println!("{}", tick.time))?;
//! client.close()?;
//! println!("{summary}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod actuator;
mod campaign;
mod chance;
mod client;
mod colour;
mod columns;
mod csv_log;
mod error;
#[doc(hidden)]
pub mod faults;
mod judge;
mod link;
mod network;
mod outputs;
mod pacer;
mod plant;
mod recorder;
mod remote;
mod report;
mod sensed;
mod session;
mod shard;
mod simulation;
mod summary;
#[doc(hidden)]
pub mod telling;
mod tick;
mod timing;
mod token;
mod verdict;

pub use campaign::Campaign;
pub use client::Client;
#[doc(hidden)]
pub use colour::colour_choice;
#[doc(hidden)]
pub use csv_log::{as_text, push_unique};
pub use error::Error;
pub use link::{Answer, Link};
#[doc(hidden)]
pub use outputs::{Content, Outputs};
#[doc(hidden)]
pub use recorder::Recorder;
pub use remote::{Bearer, Connection, Remote};
pub use report::Report;
pub use session::Session;
pub use shard::Shard;
pub use simulation::Simulation;
pub use summary::Summary;
pub use tick::{Missed, Tick};
#[doc(hidden)]
pub use token::Token;
