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
mod columns;
mod csv_log;
mod error;
mod judge;
mod network;
mod pacer;
mod plant;
mod recorder;
mod report;
mod sensed;
mod shard;
mod simulation;
mod summary;
#[doc(hidden)]
pub mod telling;
mod tick;
mod timing;
mod verdict;

pub use campaign::Campaign;
pub use recede_client::{Answer, Bearer, Client, Connection, Error, Link, Remote, Session};
#[doc(hidden)]
pub use recorder::Recorder;
pub use report::Report;
pub use shard::Shard;
pub use simulation::Simulation;
pub use summary::Summary;
pub use tick::{Missed, Tick};
