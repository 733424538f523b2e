//! The released names that other crates now define. `scripts/check-promises.sh` checks their
//! members, but cannot follow a re-export, so this file must compile.
#![allow(unused_imports)]

use recede_mpc::{
    Analysis, Command, Config, ConfigError, Conflict, Controller, Estimator, Fault, Limits,
    Measurement, Model, OperatingPoint, Phase, Scenario, SentLimits, Side, Signal, Source, Status,
    Violation,
};
use recede_sim::{
    Answer, Bearer, Campaign, Client, Connection, Error, Link, Missed, Remote, Report, Session,
    Shard, Simulation, Summary, Tick,
};
