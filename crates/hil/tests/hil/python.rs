//! `docs/reference/serial.md` is enough to write a board in another language.

use std::{env, process::Command};

use recede_hil::{Process, Wire};
use serialport::{SerialPort, TTYPort};

use crate::support::{Rig, assert_satellite_story, in_project};

#[test]
#[ignore = "needs pyserial"]
fn pyserial_board_flies_the_satellite_on_a_bad_line() {
    let (line, board_end) = TTYPort::pair().unwrap();
    let mut python = Command::new(env::var_os("RECEDE_PYTHON").unwrap_or("python3".into()));
    python
        .arg(in_project("crates/hil/tests/board.py"))
        .arg(board_end.name().unwrap());
    let _board = Process::start("the Python board", &mut python).unwrap();
    let wire = Wire::attach(line, 2, 0.05).unwrap();
    let mut rig = Rig::new(&in_project("configs/satellite.toml"), wire, &["--lockstep"]);
    assert_satellite_story(&rig.finish());
    assert!(rig.measurements().last().unwrap().damaged > 0);
}
