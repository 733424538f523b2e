//! `scripts/on-chip.sh`, as a user runs it. Each config costs a build of the image.

use std::{fs, path::Path, process::Command, time::Duration};

use recede_design::Export;
use recede_hil::on_chip::{Board, LINK_STACK, Module};
use recede_hil::{Emulator, Recede, Trajectory, Wire};
use recede_link::Message;
use recede_mpc::{Config, Measurement};
use recede_sim::Simulation;
use serialport::{SerialPort, TTYPort};
use tempfile::TempDir;

use crate::support::{RUNNER, assert_satellite_story, image, in_project};

/// The exit status, and all that was printed.
fn script(folder: &TempDir, config: &Path, flags: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(in_project("scripts/on-chip.sh"));
    command.env("RECEDE_ON_CHIP", env!("CARGO_BIN_EXE_recede-on-chip"));
    let output = command.current_dir(folder).arg(config).args(flags).output();
    let output = output.unwrap();
    let printed = String::from_utf8([output.stderr, output.stdout].concat());
    (output.status.code(), printed.unwrap())
}

/// Runs a scenario, which must match the simulation. Returns the run and what was printed.
fn run(folder: &TempDir, config: &Path, flags: &[&str]) -> (Trajectory, String) {
    let (status, printed) = script(folder, config, &[&["--csv", "chip.csv"], flags].concat());
    assert_eq!(status, Some(0), "{printed}");
    assert!(!printed.contains("\n  solve "), "a time: {printed}");

    let paths = ["chip.csv", "host.csv"].map(|name| folder.path().join(name));
    let host = Recede::beside(Path::new(RUNNER), config).simulate(&paths[1]);
    let (chip, host) = (Trajectory::read(&paths[0]).unwrap(), host.unwrap());
    let texts = paths.map(|path| fs::read_to_string(path).unwrap());
    assert_eq!(texts[0].lines().next(), texts[1].lines().next());
    assert_eq!(chip.rows.len(), host.rows.len());
    for (chip, host) in chip.rows.iter().zip(&host.rows) {
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-3 || (a.is_nan() && b.is_nan());
        let are_near = chip.values.iter().zip(&host.values).all(is_near);
        assert!(are_near && chip.status == host.status, "{chip:?}\n{host:?}");
    }
    (chip, printed)
}

/// The whole numbers in the summary's line with this label.
fn figures(printed: &str, label: &str) -> Vec<usize> {
    let (_, board) = printed.split_once("on the board").unwrap();
    let line = board.lines().find(|line| line.trim().starts_with(label));
    let words = line.expect(printed).split([' ', ',']);
    words.filter_map(|word| word.parse().ok()).collect()
}

/// The board is within what `recede export` has promised.
fn assert_footprint(config: &Path, printed: &str) {
    let config = Config::load(config).unwrap();
    let promised = Export::new(config.problem()).unwrap().footprint();
    let flash = figures(printed, "flash")[0];
    assert!(
        (promised.tables..=promised.flash()).contains(&flash),
        "{printed}"
    );
    let stack = figures(printed, "tick stack")[0];
    assert!((256..=promised.stack).contains(&stack), "{printed}");
    // The image's stack has room for the bound and for this much beside it.
    let deepest = figures(printed, "RAM")[2];
    assert!(deepest - stack <= LINK_STACK, "{printed}");
    let statics = figures(printed, "RAM")[1];
    assert!(
        (promised.memory..promised.memory + (6 << 10)).contains(&statics),
        "{printed}"
    );
}

#[test]
#[ignore = "needs QEMU"]
fn satellite_is_proved_infeasible_on_the_chip_and_recovers() {
    let (folder, path) = (
        TempDir::new().unwrap(),
        in_project("configs/satellite.toml"),
    );
    let (run, printed) = run(&folder, &path, &["--work", "work.csv"]);
    assert_satellite_story(&run);
    assert_footprint(&path, &printed);

    // The host's f32 is the chip's, bit for bit.
    let export = Export::new(Config::load(&path).unwrap().problem()).unwrap();
    let mut memory = export.memory();
    let mut controller = export.controller(&mut memory);
    let mut work = csv::Reader::from_path(folder.path().join("work.csv")).unwrap();
    assert_eq!(&work.headers().unwrap()[5], "instructions");
    let work = work.deserialize::<(u64, String, String, u32, usize, usize)>();
    let mut counts = Vec::new();
    for (row, work) in run.rows.iter().zip(work) {
        let (tick, status, _, iterations, conflicts, count) = work.unwrap();
        let values: Vec<_> = row.values.iter().map(|&value| value as f32).collect();
        let command = controller.tick(&Measurement::new(&values[..4], &[1.0]));
        assert_eq!((tick, &status), (row.tick, &row.status));
        assert_eq!(command.input, &values[4..]);
        assert_eq!(
            (command.iterations, command.conflicts.len()),
            (iterations, conflicts)
        );
        assert_eq!(conflicts > 0, status == "infeasible");
        counts.push(count);
    }
    // A tick that no limit touches does the same work each time, and a proof takes more.
    assert!(counts[238] == counts[239] && counts[239] > 0 && counts[2] > counts[239]);
    assert_eq!(
        Some(&figures(&printed, "instructions")[1]),
        counts.iter().max()
    );
}

#[test]
#[ignore = "needs QEMU"]
fn quadrotor_leaves_half_of_the_ram_free() {
    let (folder, path) = (
        TempDir::new().unwrap(),
        in_project("configs/quadrotor.toml"),
    );
    let (_, printed) = run(&folder, &path, &[]);
    let [ram, statics, stack] = figures(&printed, "RAM").try_into().unwrap();
    assert!(
        ram == statics + stack && ram <= (128 << 10) / 2,
        "{printed}"
    );
    assert!(stack > figures(&printed, "tick stack")[0], "{printed}");
    assert_footprint(&path, &printed);
}

#[test]
#[ignore = "needs QEMU"]
fn lander_keeps_its_norms_by_admm_on_the_chip() {
    let (folder, path) = (TempDir::new().unwrap(), in_project("configs/lander.toml"));
    let (run, printed) = run(&folder, &path, &[]);
    assert_footprint(&path, &printed);
    let thrusts = run.rows.iter().map(|row| &row.values[6..9]);
    let most = thrusts.fold(0.0_f64, |most, f| most.max(f[0].hypot(f[1]).hypot(f[2])));
    assert!((14.999..=15.0).contains(&most), "{most}");
}

#[test]
#[ignore = "needs QEMU"]
fn flashed_board_runs_every_feature_over_a_bad_line() {
    let (folder, path) = (
        TempDir::new().unwrap(),
        in_project("crates/hil/tests/hil/wide.toml"),
    );
    let (status, printed) = script(&folder, &path, &["--image", "wide.elf"]);
    assert_eq!(status, Some(0), "{printed}");
    let mut chip = Emulator::boot(&folder.path().join("wide.elf")).unwrap();
    let wire = Wire::open(chip.port(), 1, 0.05).unwrap();
    let port = wire.port();

    let (run, printed) = run(&folder, &path, &["--port", &port]);
    assert_footprint(&path, &printed);
    assert!(run.rows.iter().any(|row| row.status == "lost"));
    // This QEMU does not count instructions, and no QEMU counts cycles.
    assert!(printed.contains("not counted"), "{printed}");
    let (down, up) = (wire.to_board(), wire.to_bridge());
    assert!(down.faults.spoiled() > 0 && up.faults.spoiled() > 0);
    assert!(figures(&printed, "link")[0] > 0);
    let sent = |is_wanted: fn(&Message) -> bool| down.sent.iter().any(is_wanted);
    assert!(sent(
        |it| matches!(it, Message::Query(query) if query.first > 0)
    ));
    assert!(sent(|it| matches!(it, Message::Fetch(_))));

    let (status, printed) = script(
        &folder,
        &in_project("configs/satellite.toml"),
        &["--port", &port],
    );
    assert!(
        status == Some(2) && printed.contains("another controller"),
        "{printed}"
    );

    let config = Config::load(&path).unwrap();
    let module = Module(folder.path().join("wide.rs"));
    fs::write(&module.0, Export::new(config.problem()).unwrap().source()).unwrap();
    let mut board = connect(&port, module.fingerprint().unwrap(), 60).unwrap();
    let simulation = Simulation::new(&config).unwrap();
    let error = simulation.run(&mut board, |_| chip.reset().unwrap());
    assert!(
        error
            .unwrap_err()
            .to_string()
            .contains("the board was reset")
    );
}

fn connect(port: &str, fingerprint: u32, seconds: u64) -> Result<Board, String> {
    let board = Board::connect(port, 115_200, fingerprint, Duration::from_secs(seconds));
    board.map_err(|error| error.to_string())
}

#[test]
#[ignore = "needs QEMU"]
fn board_with_the_other_image_is_told_apart() {
    let chip = Emulator::boot(&image()).unwrap();
    assert!(connect(chip.port(), 0, 60).is_err_and(|error| error.contains("recede bridge")));
}

#[test]
fn silent_board_is_given_up() {
    let (_board, host) = TTYPort::pair().unwrap();
    let board = connect(&host.name().unwrap(), 0, 0);
    assert!(board.is_err_and(|error| error.contains("does not answer")));
}

#[test]
fn bad_input_is_refused_before_any_build() {
    let folder = TempDir::new().unwrap();
    let satellite = fs::read_to_string(in_project("configs/satellite.toml")).unwrap();
    let long = satellite.replace("horizon = 8", "horizon = 200");
    let (alone, _) = satellite.split_once("[scenario]").unwrap();
    let port = ["--port", "missing"];
    for (text, flags, cause) in [
        (&long[..], &["--image", "long.elf"][..], "KiB of RAM"),
        (alone, &port, "has no [scenario]"),
        (&satellite, &port, "cannot open the serial port missing"),
        (
            &satellite,
            &["--image", "plant.toml"],
            "this command reads it",
        ),
        (
            &satellite,
            &["--port", "x", "--csv", "a", "--work", "a"],
            "the same file",
        ),
    ] {
        fs::write(folder.path().join("plant.toml"), text).unwrap();
        let (status, printed) = script(&folder, Path::new("plant.toml"), flags);
        assert!(status == Some(2) && printed.contains(cause), "{printed}");
    }
}
