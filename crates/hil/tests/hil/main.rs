//! Whole loops: daemon, bridge and board. They need the image, QEMU and pyserial, so they are
//! ignored unless asked for, as `scripts/test.sh` does.
#![cfg(unix)]

mod faults;
mod on_chip;
mod outages;
mod python;
mod scenarios;
mod support;
