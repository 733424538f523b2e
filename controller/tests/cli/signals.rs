//! The daemon under a service manager: while it starts, and while a set-up runs.

use std::{fs::File, io::Write, os::unix::net::UnixDatagram, process::Stdio, time::Duration};

use nix::{
    sys::{
        signal::{Signal, kill},
        stat::Mode,
    },
    unistd::{Pid, mkfifo},
};

use crate::support::*;

#[test]
fn a_hangup_during_the_start_is_obeyed_after_it_and_systemd_hears_of_the_start() {
    let scratch = Scratch::new();
    let (config, socket) = (scratch.path("cart.toml"), scratch.path("notify"));
    mkfifo(&config, Mode::S_IRWXU).unwrap();
    let systemd = UnixDatagram::bind(&socket).unwrap();
    systemd
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let mut serve = recede("serve");
    serve
        .arg(&config)
        .args(["--listen", "127.0.0.1:0"])
        .env("NOTIFY_SOCKET", socket);
    let process = serve
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let daemon = Daemon {
        address: String::new(),
        http: String::new(),
        process,
    };

    // Opening the pipe waits until the daemon is reading its config.
    let mut pipe = File::options().write(true).open(&config).unwrap();
    kill(Pid::from_raw(daemon.process.id() as i32), Signal::SIGHUP).unwrap();
    pipe.write_all(CART.as_bytes()).unwrap();
    drop(pipe);
    let mut notice = [0; 64];
    let length = systemd.recv(&mut notice).unwrap();
    assert_eq!(&notice[..length], b"READY=1\n");
    daemon.log_until("SIGHUP");
}

#[test]
fn a_long_set_up_shows_in_the_log_and_is_abandoned_at_a_stop() {
    let scratch = Scratch::new();
    let mut daemon = Daemon::serve(&[&scratch.file("cart.toml", CART)]);
    let matrix = |rows: usize, columns: usize, size: f64| {
        let row = |i| Vec::from_iter((0..columns).map(|j| size * ((i * j + i + 1) as f64).sin()));
        format!("{:?}", Vec::from_iter((0..rows).map(row)))
    };
    let (a, b) = (matrix(256, 256, 0.01), matrix(256, 4, 1.0));
    let large = format!(
        "sample_time = 1\nhorizon = 1000\n[model]\ntime = 'discrete'\na = {a}\nb = {b}\n\
         [cost]\noutput = 1\ninput = 1\n[limits]\ninput_min = -1\ninput_max = 1\n"
    );
    let mut add = recede("add");
    add.arg(scratch.file("large.toml", large))
        .args(["--connect", &daemon.address]);
    let add = add
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    daemon.wait_for_log("still setting up");
    kill(Pid::from_raw(daemon.process.id() as i32), Signal::SIGTERM).unwrap();
    assert!(daemon.process.wait().unwrap().success());
    assert!(!add.wait_with_output().unwrap().status.success());
}
