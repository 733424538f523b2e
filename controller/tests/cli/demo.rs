use std::{fs, process::Command};

use crate::{simulate::simulate, support::*};

fn demo(folder: &Scratch) -> Command {
    let mut command = recede("demo");
    command.current_dir(folder.path(""));
    command
}

#[test]
fn the_built_in_satellite_is_the_shipped_one() {
    assert!(
        include_str!("../../configs/satellite.toml") == fs::read_to_string(satellite()).unwrap(),
        "copy configs/satellite.toml to controller/configs/"
    );
}

#[test]
fn in_an_empty_folder_it_tells_and_plots_the_run_that_simulate_gives() {
    let scratch = Scratch::new();
    let story = succeeds(&mut demo(&scratch));

    let (_, table) = simulate(&satellite(), &scratch.path("run.csv"));
    let last = table
        .text("status")
        .iter()
        .rposition(|&status| status == "infeasible")
        .unwrap();
    let words = story.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_contains(
        &words,
        &["tick 2 infeasible", "deflection <= 0.47 at stage"],
    );
    assert_contains(
        &words,
        &[&format!("ticks 2-{last} fallback: least_violation")],
    );
    assert_contains(&words, &[&format!("tick {} recovered", last + 1)]);
    assert_contains(
        &words,
        &[&format!("deflection peak {:.4}", table.peak("deflection"))],
    );
    assert_contains(
        &words,
        &[&format!("final angle {:.4}", table.numbers("angle")[239])],
    );
    assert_contains(&words, &["iterations mean", "solve p50", "round trip p50"]);

    let plot = fs::read_to_string(scratch.path("recede-demo.svg")).unwrap();
    assert!(plot.starts_with(r#"<svg width="900" height="720" viewBox="#));
    assert_contains(
        &plot,
        &["angle (rad)", "deflection (rad)", "torque", "</svg>"],
    );
    assert!(!plot.lines().any(|line| ["-0", "-0.0"].contains(&line)));
    let curves = plot.lines().filter(|line| line.matches(',').count() >= 240);
    assert_eq!(curves.count(), 3);
}

#[test]
fn each_method_flies_the_same_slew_and_says_what_ran() {
    let scratch = Scratch::new();
    let exact = json_of(&mut demo(&scratch));
    assert_eq!(exact["method"], "exact");
    assert!(
        exact["solved_by"]["active_set"].as_u64() > Some(0),
        "{exact}"
    );
    for method in ["admm", "textbook"] {
        let run = json_of(demo(&scratch).args(["--method", method]));
        let counts = run["solved_by"].as_object().unwrap();
        assert!(
            run["method"] == method && counts[method].as_u64() > Some(0),
            "{run}"
        );
        assert!(!counts.contains_key("active_set"), "{run}");
        assert_eq!(
            counts.values().filter_map(|it| it.as_u64()).sum::<u64>(),
            240
        );
        for key in ["first_tick", "last_tick"] {
            assert_eq!(run["infeasible"][0][key], exact["infeasible"][0][key]);
        }
    }
    let story = succeeds(demo(&scratch).args(["--method", "admm"]));
    assert_contains(&story, &["method       admm (ticks: "]);
    refused(
        demo(&scratch).args(["--method", "simplex"]),
        &["exact, admm, textbook"],
    );
}

#[test]
fn the_plot_goes_where_it_is_asked_to_or_the_demo_fails() {
    let scratch = Scratch::new();
    succeeds(demo(&scratch).arg("--plot").arg(scratch.path("slew.svg")));
    assert!(scratch.path("slew.svg").exists());
    refused(
        demo(&scratch).arg("--plot").arg(scratch.path("slew.png")),
        &["SVG"],
    );

    let output = demo(&scratch)
        .arg("--plot")
        .arg(scratch.path("no/slew.svg"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_contains(
        &String::from_utf8_lossy(&output.stderr),
        &["cannot write", "slew.svg"],
    );
}
