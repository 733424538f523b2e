//! The file format: a kept recording, files that another program wrote, and another reader.

use std::{env, io::Cursor, path::Path};

use mcap::{MessageStream, Writer, read::LinearReader, records::Record};
use prost::Message;
use recede_proto::v1::{self, record::Event};

use super::*;

fn beside(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cli/recording")
        .join(name)
}

/// Never record this file again: every later version must open it as it is.
#[test]
fn a_recording_of_format_version_1_still_replays() {
    let desk = Desk::new();
    fs::copy(beside("version-1.mcap"), desk.path("old.mcap")).unwrap();
    let result = desk.replay("old.mcap --tolerance 2e-6 --csv old.csv");
    assert!(result["ticks"] == 52 && result["close"] == 52, "{result}");
    let table = Table::read(&desk.path("old.csv"));
    assert_starts_with(&table.numbers("push"), &[0.25, 0.5]);
    assert_eq!(table.numbers("revision")[25..27], [1.0, 2.0]);
}

/// Copies `run.mcap` to `edited.mcap`, with entries of its metadata set and the input of tick 7 moved.
fn edit(desk: &Desk, entries: &[(&str, &str)], moved: fn(f64) -> f64) {
    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    let mut writer = Writer::new(Cursor::new(Vec::new())).unwrap();
    for record in LinearReader::new(&bytes).unwrap() {
        if let Record::Metadata(mut label) = record.unwrap() {
            label.metadata.extend(
                entries
                    .iter()
                    .map(|&(key, value)| (key.into(), value.into())),
            );
            writer.write_metadata(&label).unwrap();
        }
    }
    for message in MessageStream::new(&bytes).unwrap() {
        let mut message = message.unwrap();
        let mut record = v1::Record::decode(&*message.data).unwrap();
        if let Some(Event::Tick(tick)) = &mut record.event
            && tick.number == 7
        {
            let input = &mut tick.command.as_mut().unwrap().input[0];
            *input = moved(*input);
        }
        message.data = record.encode_to_vec().into();
        writer.write(&message).unwrap();
    }
    writer.finish().unwrap();
    desk.0.file("edited.mcap", writer.into_inner().into_inner());
}

#[track_caller]
fn assert_differs_at_tick_7(desk: &Desk) {
    let output = desk.command("replay edited.mcap --json").output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        result["mismatches"] == 1 && result["first_mismatch"]["tick"] == 7,
        "{result}"
    );
}

#[test]
fn one_bit_is_a_mismatch_here_but_not_elsewhere() {
    let desk = Desk::with_slew();
    edit(&desk, &[], f64::next_up);
    assert_differs_at_tick_7(&desk);

    let elsewhere = [("platform", "another machine")];
    edit(&desk, &elsewhere, f64::next_up);
    assert_contains(
        &desk.run("replay edited.mcap"),
        &["close        240", "another machine"],
    );
    edit(&desk, &elsewhere, |input| input + 1e-6);
    assert_differs_at_tick_7(&desk);
}

#[test]
fn a_recording_by_an_earlier_solver_is_exact_where_it_can_be_and_else_close() {
    let desk = Desk::with_slew();
    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    let platform = LinearReader::new(&bytes)
        .unwrap()
        .find_map(|record| match record {
            Ok(Record::Metadata(label)) => label.metadata.get("platform").cloned(),
            _ => None,
        });
    let platform = platform.unwrap();
    let (machine, _) = platform.split_once(", solver").unwrap();
    edit(&desk, &[("platform", machine)], f64::next_up);
    let result = desk.replay("edited.mcap");
    assert_eq!(result["mismatches"], 0);
    let [exact, close] = ["exact", "close"].map(|key| result[key].as_u64().unwrap());
    assert!(exact + close == 240 && (1..=2).contains(&close), "{result}");
}

#[test]
fn a_later_format_is_refused() {
    let desk = Desk::with_slew();
    edit(&desk, &[("format_version", "2")], |input| input);
    desk.refuses("replay edited.mcap", &["format version 2", "newer"]);
}

#[test]
#[ignore = "needs Python's mcap"]
fn pythons_reader_decodes_a_recording_by_its_own_schema() {
    let desk = Desk::new();
    desk.run("simulate satellite.toml --record run.mcap --csv run.csv");
    let mut python = Command::new(env::var_os("RECEDE_PYTHON").unwrap_or("python3".into()));
    python.arg(configs().join("../examples/python/read_recording.py"));
    let rows = succeeds(python.arg(desk.path("run.mcap")));
    let read = Table::read(&desk.0.file("read.csv", rows));
    let direct = Table::read(&desk.path("run.csv"));
    assert_eq!(read.numbers("tick"), direct.numbers("tick"));
    assert_eq!(read.numbers("first_input"), direct.numbers("torque"));
    assert!(read.numbers("total_ns").iter().all(|&ns| ns > 0.0));

    // As a live or killed writer leaves it, and as a power cut does.
    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    for zeros in [0, 5000] {
        desk.0.file(
            "run.mcap",
            [&bytes[..bytes.len() / 2], &vec![0; zeros]].concat(),
        );
        let cut = Table::read(&desk.0.file("cut.csv", succeeds(&mut python))).numbers("tick");
        assert!(cut.len() >= 80 && direct.numbers("tick").starts_with(&cut));
    }
}

#[test]
fn a_simulation_records_its_true_trace_and_its_verdict() {
    let desk = Desk::new();
    let faults = "[scenario.faults]\nsensor_noise = [0.1]\nloss = 0.3\n";
    let pass = "[scenario.pass]\nsettled_by = 1\nsettled_within = 1e-9\n";
    desk.0.file("noisy.toml", format!("{CART}{faults}{pass}"));
    let line = "simulate noisy.toml --seed 5 --record run.mcap --csv run.csv --json";
    let output = desk.command(line).output().unwrap();
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();

    let bytes = fs::read(desk.path("run.mcap")).unwrap();
    let (mut seed, mut truths, mut verdict) = (None, Vec::new(), None);
    for message in MessageStream::new(&bytes).unwrap() {
        match v1::Record::decode(&*message.unwrap().data).unwrap().event {
            Some(Event::Simulation(start)) => seed = start.seed,
            Some(Event::Truth(truth)) => truths.push(truth),
            Some(Event::Verdict(found)) => verdict = Some(found),
            _ => {}
        }
    }
    assert_eq!(seed, Some(5));
    let table = Table::read(&desk.path("run.csv"));
    let positions = Vec::from_iter(truths.iter().map(|truth| truth.state[0]));
    assert_eq!(positions, table.numbers("position"));
    assert!(truths.iter().any(|truth| truth.missed == "lost"));
    let verdict = verdict.unwrap();
    assert!(!verdict.passed && !verdict.conditions[0].passed);
    assert_eq!(
        verdict.conditions[0].finding,
        summary["conditions"][0]["finding"]
    );
    assert!(desk.exact_ticks("run.mcap") > 0);
}
