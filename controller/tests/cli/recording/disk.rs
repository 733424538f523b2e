//! Disks that are full, and disks that stall.

use std::thread;

use nix::{sys::stat::Mode, unistd::mkfifo};
use recede_proto::v1::{Measurement, Status};
use recede_sim::{Client, Link};

use super::{
    live::{SERVE, stop, tick},
    *,
};

#[test]
fn a_full_disk_stops_the_recording_and_not_the_loop() {
    let desk = Desk::new();
    let daemon = Daemon::start(&mut desk.command(&SERVE.replace("run.mcap", "/dev/full")));
    succeeds(&mut daemon.plant(&desk.path("cart.toml")));
    daemon.log_until("the control goes on: cannot write /dev/full: No space left");
}

#[test]
fn what_was_written_before_the_disk_filled_replays() {
    let desk = Desk::new();
    desk.0
        .file("long.toml", CART.replace("steps = 26", "steps = 10000"));
    let script = "ulimit -f 800; exec \"$0\" simulate long.toml --record run.mcap";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_recede")]);
    let output = shell.current_dir(desk.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_contains(
        &String::from_utf8_lossy(&output.stderr),
        &["the recording has stopped", "lacks the end of the run"],
    );
    assert!((1..10_000).contains(&desk.exact_ticks("run.mcap")));
}

#[test]
fn a_stalled_disk_loses_ticks_that_are_counted_and_marked() {
    const TICKS: u64 = 6000;
    let desk = Desk::new();
    let pipe = desk.path("run.mcap");
    mkfifo(&pipe, Mode::S_IRWXU).unwrap();
    let mut daemon = Daemon::start(&mut desk.command(SERVE));
    let mut plant = Client::connect(&daemon.address, "cart").unwrap();
    // Nobody reads the pipe yet. Overlong states fill the queue in few ticks.
    let mut bulky = Measurement::default();
    bulky.state = vec![1.0; 400];
    for number in 0..TICKS {
        bulky.tick = number;
        assert_eq!(plant.exchange(&bulky).unwrap().status(), Status::Invalid);
    }
    let reader = thread::spawn(|| fs::read(pipe).unwrap());
    for number in TICKS..TICKS + 50 {
        assert_eq!(tick(&mut plant, number, 0.5).status(), Status::Optimal);
    }
    plant.close().unwrap();
    stop(&mut daemon);
    daemon.log_until("the disk is too slow");

    desk.0.file("copy.mcap", reader.join().unwrap());
    let result = desk.replay("copy.mcap");
    let [ticks, lost] = ["ticks", "lost"].map(|key| result[key].as_u64().unwrap());
    assert!(
        ticks > 0 && lost > 0 && ticks + lost == TICKS + 50,
        "{result}"
    );
}
