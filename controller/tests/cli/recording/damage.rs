//! Files that are damaged give what is sound, and name what is not.

use super::*;

/// The exit code, the result and the warnings of a replay of these bytes.
fn replay(desk: &Desk, bytes: Vec<u8>) -> (i32, Value, String) {
    desk.0.file("damaged.mcap", bytes);
    let output = desk.command("replay damaged.mcap --json").output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    let result = serde_json::from_slice(&output.stdout).expect(&said);
    (output.status.code().unwrap(), result, said)
}

#[test]
fn what_is_no_recording_is_named() {
    let desk = Desk::new();
    desk.refuses("replay cart.toml", &["not an MCAP file"]);
    desk.refuses("replay none.mcap", &["cannot be read"]);
    desk.0.file("empty.mcap", "");
    desk.refuses("replay empty.mcap", &["is empty"]);
}

#[test]
fn a_flipped_bit_costs_no_more_than_its_chunk() {
    let desk = Desk::new();
    desk.0
        .file("long.toml", CART.replace("steps = 26", "steps = 200"));
    desk.run("simulate long.toml --record run.mcap");
    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    // The header, the label and the schema are small, and so are tried more densely.
    let places = (0..300)
        .step_by(7)
        .chain((300..bytes.len()).step_by(bytes.len() / 100));
    let mut losses = 0;
    for place in places {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0x10;
        let (code, result, said) = replay(&desk, damaged);
        let [ticks, lost] = ["ticks", "lost"].map(|key| result[key].as_u64().unwrap());
        assert!(
            result["mismatches"] == 0 && ticks >= 170 && ticks + lost <= 200,
            "{place}: {result}"
        );
        // Only the index, which a replay does not read, can be damaged in silence.
        let is_silent = place > bytes.len() * 3 / 4 && result["exact"] == 200 && code == 0;
        let is_named = said.contains("is damaged") && code == 1 && result["damaged"] == true;
        assert!(is_silent || is_named, "{place}: {said}");
        losses += u32::from(lost > 0 && ticks + lost == 200);
    }
    assert!(losses >= 40, "{losses}");
}

#[test]
fn zeros_in_place_of_the_tail_or_after_it_leave_the_rest() {
    let desk = Desk::with_slew();
    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    for kept in [bytes.len() / 2, bytes.len()] {
        let (code, result, said) = replay(&desk, [&bytes[..kept], &[0; 70_000]].concat());
        let ticks = result["exact"].as_u64().unwrap();
        assert!(
            code == 0 && result["ticks"] == ticks && ticks >= 80,
            "{result}"
        );
        assert_eq!(ticks == 240, kept == bytes.len());
        assert_contains(&said, &["has no end"]);
    }
}

#[test]
fn a_report_shows_the_sound_part_and_the_damage() {
    let desk = Desk::with_slew();
    let mut bytes = fs::read(desk.path("run.mcap")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle..middle + 4096].fill(0);
    desk.0.file("run.mcap", bytes);
    desk.run("report run.mcap");
    let page = fs::read_to_string(desk.path("run.html")).unwrap();
    assert_contains(
        &page,
        &["is damaged in bytes", "ticks are left out", "deflection"],
    );
}
