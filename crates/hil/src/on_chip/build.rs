//! From a config to an image.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use miette::{IntoDiagnostic, Result, WrapErr, bail, miette};
use recede_design::Export;
use recede_mpc::Config;

/// What `firmware/on-chip/memory.x` gives to flash, to statics and to the stack, in KiB.
const FLASH: usize = 1024;
const STATICS: usize = 96;
const STACK: usize = 32;
/// The stack that the image needs for its link, beside the controller's, in bytes.
pub const LINK_STACK: usize = 11 << 10;

/// Refuses a controller that cannot fit. The linker sees what only just overflows the flash or the
/// statics, but nothing would see the stack do so until the chip faults.
pub fn check_room(config: &Config) -> Result<()> {
    let needs = Export::new(config.problem())
        .map_err(|it| config.place(it))?
        .footprint();
    let shrink = "shorten the horizon, or limit fewer signals";
    let simplify = "bring the weights closer, so that `recede check` has no warning of rounding";
    for (bytes, room, kind, way_out) in [
        (needs.tables, FLASH, "flash", shrink),
        (needs.memory, STATICS, "RAM", shrink),
        (needs.stack + LINK_STACK, STACK, "stack", simplify),
    ] {
        let needed = bytes.div_ceil(1024);
        if needed > room {
            bail!(
                "the controller needs {needed} KiB of {kind}, but the STM32F405 has {room} for it: \
                 {way_out}"
            );
        }
    }
    Ok(())
}

/// The file that `recede export` has written.
pub struct Module(pub PathBuf);

impl Module {
    /// What a board that runs this module reports.
    pub fn fingerprint(&self) -> Result<u32> {
        let text = fs::read(&self.0).into_diagnostic()?;
        Ok(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&text))
    }
}

/// Builds the image of a module with `scripts/firmware.sh`, and copies it to `image`.
pub fn build_image(module: &Module, baud: u32, image: &Path) -> Result<()> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts/firmware.sh");
    // Cargo leaves the image of every config at the same path, so runs take turns.
    let turn = File::open(&script).and_then(|file| file.lock().map(|()| file));
    let _turn = turn.map_err(|error| miette!("cannot use {}: {error}", script.display()))?;

    let mut command = Command::new(script);
    command.arg("--controller").arg(&module.0);
    command.env("RECEDE_BAUD", baud.to_string());
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .into_diagnostic()?;
    if !output.status.success() {
        bail!("the image did not build");
    }
    let built = String::from_utf8_lossy(&output.stdout);
    let copied = fs::copy(built.trim_end(), image).into_diagnostic();
    copied.wrap_err(format!("cannot write {}", image.display()))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_room_is_that_of_the_linker_script_and_of_the_chip() {
        let script = include_str!("../../../../firmware/on-chip/memory.x");
        for region in [
            format!("FLASH : ORIGIN = 0x08000000, LENGTH = {FLASH}K"),
            format!("STACK : ORIGIN = 0x20000000, LENGTH = {STACK}K"),
            format!("LENGTH = {}K - LENGTH(STACK)", STATICS + STACK),
        ] {
            assert!(script.contains(&region), "{region}");
        }
        assert_eq!((FLASH, STATICS + STACK), (1024, 128));
    }
}
