//! `recede report`'s files and refusals. `controller/web/tests` opens its pages in a browser.

use std::{fs, path::PathBuf};

use crate::support::*;

fn record(scratch: &Scratch) -> PathBuf {
    let file = scratch.path("run.mcap");
    succeeds(
        recede("simulate")
            .arg(satellite())
            .arg("--record")
            .arg(&file),
    );
    file
}

#[test]
fn a_report_replaces_a_report_but_no_other_file() {
    let scratch = Scratch::new();
    let file = record(&scratch);
    for _ in 0..2 {
        assert_contains(&succeeds(recede("report").arg(&file)), &["run.html"]);
    }
    let before = fs::read(&file).unwrap();
    refused(
        recede("report").arg(&file).arg("--output").arg(&file),
        &["this command reads it", "--output"],
    );
    let notes = scratch.file("notes.html", "<p>Mine</p>");
    refused(
        recede("report").arg(&file).arg("--output").arg(notes),
        &["is not a report"],
    );
    assert!(fs::read(&file).unwrap() == before);
}

#[test]
fn the_page_of_a_cut_off_recording_says_so() {
    let scratch = Scratch::new();
    let whole = fs::read(record(&scratch)).unwrap();
    let start = scratch.file("start.mcap", &whole[..1000]);
    refused(
        recede("report").arg(start),
        &["has no end", "nothing to show"],
    );

    let cut = scratch.file("cut.mcap", &whole[..whole.len() - 20]);
    succeeds(recede("report").arg(cut));
    let page = fs::read_to_string(scratch.path("cut.html")).unwrap();
    assert!(page.contains("cut.mcap has no end"));
}

#[test]
fn what_is_no_recording_gives_no_page() {
    let scratch = Scratch::new();
    let other = scratch.file("cart.toml", CART);
    refused(
        recede("report")
            .arg(record(&scratch))
            .arg("--compare")
            .arg(other),
        &["cart.toml"],
    );
    assert!(!scratch.path("run.html").exists());
}
