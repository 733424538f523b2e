//! What `replay --tick` says of a solve is true of the recorded tick.

use std::path::Path;

use super::*;

/// With `run.mcap`, the demo by ADMM.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("demo --method admm --record run.mcap");
    desk
}

#[test]
fn an_admm_tick_has_its_iterations_its_residuals_and_their_course() {
    let desk = desk();
    assert_eq!(desk.exact_ticks("run.mcap"), 240);
    let tick = &desk.replay("run.mcap --tick 0")["tick"];
    let recorded = &tick["recorded"];
    assert!(
        recorded["method"] == "admm" && tick["reproduced"] == true,
        "{tick}"
    );
    let course = tick["replayed_residuals"].as_array().unwrap();
    assert!(
        course.len() > 1 && recorded["admm_iterations"] == course.len(),
        "{tick}"
    );
    let last = ["primal_residual", "dual_residual"].map(|key| recorded[key].as_f64().unwrap());
    assert_eq!(course[course.len() - 1], Value::from(last));

    let text = desk.run("replay run.mcap --tick 0");
    let end = format!("after {}\n", course.len());
    let lines = [
        "method       admm: ",
        "residuals    primal ",
        "\ncourse       after 1 ",
        &end,
    ];
    assert_contains(&text, &lines);
    assert!(!text.contains("solved again"), "{text}");
}

#[test]
fn another_solve_is_not_passed_off_as_the_recorded_one() {
    let desk = desk();
    let line = "run.mcap --tick 0 --config satellite.toml";
    let (own, other) = (desk.replay("run.mcap --tick 0"), desk.replay(line));
    assert_eq!(other["tick"]["recorded"], own["tick"]["recorded"]);
    assert_eq!(other["tick"]["replayed"]["method"], "active_set");
    assert_eq!(other["tick"]["replayed"]["admm_iterations"], 0);
    assert_eq!(other["tick"]["reproduced"], false);
    assert_contains(
        &desk.run(&format!("replay {line}")),
        &[
            "\nmethod       admm: ",
            "did not reproduce",
            "\n  method     active_set: ",
            "\n  residuals  primal ",
        ],
    );
}

#[test]
fn an_earlier_recording_does_not_borrow_the_method_of_its_replay() {
    let desk = Desk::new();
    let old = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released/run.mcap");
    fs::copy(old, desk.path("old.mcap")).unwrap();
    let tick = &desk.replay("old.mcap --tick 0")["tick"];
    assert!(tick["recorded"]["method"].is_null() && tick["replayed"]["method"].is_string());
    assert_eq!(tick["reproduced"], false);
    let text = desk.run("replay old.mcap --tick 0");
    assert_contains(&text, &["\nmethod       not recorded", "may differ"]);
    assert!(!text.contains("\nresiduals"), "{text}");
}
