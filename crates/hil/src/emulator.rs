//! An STM32F405 under QEMU.

use std::{path::Path, process::Command};

use miette::Result;

use crate::Process;

/// The firmware, running, with USART2 on a pseudo-terminal.
pub struct Emulator {
    qemu: Process,
    port: String,
}

impl Emulator {
    /// Boots an ELF image.
    pub fn boot(image: &Path) -> Result<Self> {
        Self::boot_with(image, &[])
    }

    /// Boots it with a clock that moves on by a nanosecond for each instruction.
    pub fn boot_counting(image: &Path) -> Result<Self> {
        Self::boot_with(image, &["-icount", "shift=0"])
    }

    fn boot_with(image: &Path, flags: &[&str]) -> Result<Self> {
        let mut command = Command::new("qemu-system-arm");
        command
            .args(["-M", "netduinoplus2", "-display", "none"])
            .args(["-monitor", "stdio", "-serial", "null", "-serial", "pty"])
            .args(flags)
            .arg("-kernel")
            .arg(image);
        let mut qemu = Process::start("QEMU", &mut command)?;
        let mut port = qemu.wait_for("char device redirected to ")?;
        port.truncate(port.find(' ').unwrap_or(port.len()));
        Ok(Self { qemu, port })
    }

    /// The path of the board's serial port.
    pub fn port(&self) -> &str {
        &self.port
    }

    /// Presses the reset button.
    pub fn reset(&mut self) -> Result<()> {
        self.qemu.tell("system_reset")
    }

    /// An error if QEMU has ended.
    pub fn check_running(&mut self) -> Result<()> {
        self.qemu.check_running()
    }
}
