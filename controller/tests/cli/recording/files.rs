//! Overwriting and rotation.

use super::*;

#[test]
fn nothing_is_overwritten_unasked() {
    let desk = Desk::with_slew();
    for command in [
        "simulate cart.toml",
        "demo",
        "serve cart.toml --listen 127.0.0.1:0",
    ] {
        desk.refuses(
            &format!("{command} --record run.mcap"),
            &["run.mcap exists", "--record-overwrite"],
        );
    }
    assert_eq!(desk.exact_ticks("run.mcap"), 240);
    desk.run("simulate cart.toml --record run.mcap --record-overwrite");
    assert_eq!(desk.exact_ticks("run.mcap"), 26);
    desk.refuses(
        "simulate cart.toml --record cart.toml --record-overwrite",
        &["this command reads it"],
    );
    desk.refuses(
        "simulate cart.toml --record no/run.mcap",
        &["cannot write no/run.mcap"],
    );
    desk.refuses(
        "simulate cart.toml --record x.mcap --runs 2",
        &["cannot be used with"],
    );
}

/// In the order of their names.
fn recordings(desk: &Desk) -> Vec<String> {
    let names = fs::read_dir(desk.path(""))
        .unwrap()
        .map(|it| it.unwrap().file_name());
    let mut names: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
    names.retain(|name| name.ends_with(".mcap"));
    names.sort();
    names
}

#[test]
fn parts_replay_exactly_together_and_closely_alone() {
    let desk = Desk::new();
    let line = "simulate satellite.toml --record run.mcap --record-max-size 24kB";
    desk.run(line);
    let parts = recordings(&desk);
    assert!(parts.len() >= 4, "{parts:?}");
    assert_eq!(desk.exact_ticks(&parts.join(" ")), 240);
    let alone = parts.iter().map(|part| {
        assert!(fs::metadata(desk.path(part)).unwrap().len() <= 24_000);
        let result = desk.replay(part);
        assert!(
            result["mismatches"] == 0 && result["unverified"] == 0,
            "{result}"
        );
        result["ticks"].as_u64().unwrap()
    });
    assert_eq!(alone.sum::<u64>(), 240);
    assert_contains(
        &desk.run("replay run.1.mcap"),
        &["the warm start is unknown"],
    );
    desk.refuses("replay run.mcap run.2.mcap", &["follow each other"]);

    fs::remove_file(desk.path("run.mcap")).unwrap();
    desk.refuses(line, &[".mcap exists"]);
    desk.run("simulate cart.toml --record run.99.mcap");
    desk.refuses("replay run.1.mcap run.99.mcap", &["different recordings"]);
    desk.run(&format!("{line} --record-overwrite --record-keep 2"));
    let kept = recordings(&desk);
    assert!(
        kept.len() == 3 && kept.contains(&"run.99.mcap".into()),
        "{kept:?}"
    );
}

#[test]
fn a_command_that_fails_to_start_leaves_the_earlier_recording() {
    let desk = Desk::with_slew();
    let busy = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let busy = busy.local_addr().unwrap();
    for (command, cause) in [
        (format!("serve cart.toml --listen {busy}"), "cannot listen"),
        ("simulate cart.toml --csv no/run.csv".into(), "cannot write"),
        (
            "simulate cart.toml --csv run.mcap".into(),
            "holds a recording",
        ),
    ] {
        desk.refuses(
            &format!("{command} --record run.mcap --record-overwrite"),
            &[cause],
        );
        assert_eq!(desk.exact_ticks("run.mcap"), 240);
    }
}

#[test]
fn a_simulation_fails_if_another_run_is_in_the_way_of_a_part() {
    let desk = Desk::new();
    desk.run("simulate cart.toml --record run.2.mcap");
    let line = "simulate satellite.toml --record run.mcap --record-max-size 24kB";
    let output = desk.command(line).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let said = String::from_utf8_lossy(&output.stderr);
    assert_contains(&said, &["lacks the end of the run", "run.2.mcap"]);
    assert_eq!(desk.exact_ticks("run.2.mcap"), 26);
}

#[test]
fn a_config_that_is_larger_than_a_part_does_not_make_a_file_per_tick() {
    let desk = Desk::new();
    let comment = "# A long comment.\n".repeat(1000);
    desk.0.file(
        "long.toml",
        comment + &CART.replace("steps = 26", "steps = 500"),
    );
    let line = "simulate long.toml --record run.mcap --record-max-size 16kB";
    let output = desk.command(line).output().unwrap();
    assert_contains(
        &String::from_utf8_lossy(&output.stderr),
        &["repeats the config"],
    );
    let parts = recordings(&desk);
    assert!((2..10).contains(&parts.len()), "{parts:?}");
    assert_eq!(desk.exact_ticks(&parts.join(" ")), 500);
}
