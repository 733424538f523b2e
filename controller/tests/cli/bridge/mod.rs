//! `recede bridge` between the daemon and the firmware's logic, on a pseudo-terminal.

mod board;
mod features;
mod norms;
mod outages;
mod refusals;
mod rig;
mod runs;
mod verdicts;
