//! Runs the real binaries as a user would.

mod access;
mod admin;
#[cfg(target_os = "linux")]
mod bridge;
mod campaign;
mod check;
mod conventions;
mod demo;
mod export;
mod features;
mod grpc;
mod manual;
mod metrics;
mod qp;
mod real_time;
mod reconnect;
mod recording;
mod released;
mod report;
mod serve;
#[cfg(target_os = "linux")]
mod signals;
mod simulate;
mod solve;
mod support;
mod trace;
mod tutorial;
