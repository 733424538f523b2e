//! What the daemon's HTTP address tells of its loops.

mod prometheus;

use std::{
    path::PathBuf,
    thread,
    time::{Duration, Instant},
};

use hdrhistogram::{
    Histogram,
    serialization::{
        Deserializer,
        interval_log::{IntervalLogIterator, LogEntry},
    },
};
use serde_json::Value;

use crate::support::*;
use recede_testkit::fetch::get;

/// A name that would break out of a label or a tag, and the same as a label's value.
const NAME: &str = r#"a "b", \c"#;
const LABEL: &str = r#"loop="a \"b\", \\c""#;

struct Rig {
    daemon: Daemon,
    config: PathBuf,
    scratch: Scratch,
}

impl Rig {
    /// The satellite, after one run of its 240 ticks.
    fn new() -> Self {
        let scratch = Scratch::new();
        let text = std::fs::read_to_string(satellite()).unwrap();
        let config = scratch.file(
            "a.toml",
            text.replace("\"satellite\"", &format!("'{NAME}'")),
        );
        let addresses = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"];
        let daemon = Daemon::start(recede("serve").arg(&config).args(addresses));
        let rig = Self {
            daemon,
            config,
            scratch,
        };
        rig.fly();
        rig.await_metric(&format!(
            "recede_tick_duration_seconds_count{{{LABEL}}} 240\n"
        ));
        rig
    }

    fn fly(&self) {
        succeeds(&mut self.daemon.plant(&self.config));
    }

    fn get(&self, path: &str) -> String {
        get(&self.daemon.http, path).unwrap()
    }

    fn await_metric(&self, line: &str) {
        eventually(line, || self.get("/metrics").contains(line).then_some(()));
    }

    fn admin(&self, subcommand: &str) -> std::process::Command {
        let mut command = recede(subcommand);
        command.args(["--connect", &self.daemon.address]);
        command
    }
}

#[track_caller]
fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "no {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn metrics_and_the_overview_count_what_the_plant_saw() {
    let rig = Rig::new();
    let csv = rig.scratch.path("run.csv");
    succeeds(recede("simulate").arg(&rig.config).arg("--csv").arg(&csv));
    let infeasible = std::fs::read_to_string(csv)
        .unwrap()
        .matches("infeasible")
        .count();
    assert!(infeasible > 0);
    let optimal = 240 - infeasible;
    assert_contains(
        &rig.get("/metrics"),
        &[
            &format!("recede_ticks_total{{{LABEL},status=\"optimal\"}} {optimal}\n"),
            &format!("recede_ticks_total{{{LABEL},status=\"infeasible\"}} {infeasible}\n"),
            &format!("recede_ticks_total{{{LABEL},status=\"deadline\"}} 0\n"),
            &format!("recede_fallbacks_total{{{LABEL},source=\"least_violation\"}} {infeasible}\n"),
            &format!("_seconds_count{{{LABEL},phase=\"fallback\"}} {infeasible}\n"),
            &format!("recede_round_trip_seconds_count{{{LABEL}}} 239\n"),
            &format!("recede_telemetry_dropped_total{{{LABEL}}} 0\n"),
        ],
    );
    let view: Value = serde_json::from_str(&rig.get("/api/loop?name=a+%22b%22,+%5Cc")).unwrap();
    assert_eq!(view["summary"]["name"], NAME);
    assert_eq!(view["summary"]["counts"]["fallbacks"], infeasible);
    assert_eq!(view["spans"][0]["first_tick"], 2);
    let words = view["spans"][0]["text"].as_str().unwrap();
    assert_contains(words, &["deflection ≤ 0.47", "torque", "least_violation"]);
}

#[test]
fn an_added_loop_is_watched_and_a_removed_one_leaves_nothing() {
    let rig = Rig::new();
    let cart = rig.scratch.file("cart.toml", CART);
    succeeds(rig.admin("add").arg(&cart));
    succeeds(&mut rig.daemon.plant(&cart));
    rig.await_metric("recede_tick_iterations_count{loop=\"cart\"} 26\n");
    let metrics = rig.get("/metrics");
    assert_eq!(metrics.matches("# TYPE recede_tick_iterations ").count(), 1);
    succeeds(rig.admin("remove").args(["--loop", "cart"]));
    eventually("end of the cart", || {
        (!(rig.get("/metrics") + &rig.get("/api/loops")).contains("cart")).then_some(())
    });
}

#[test]
fn the_histogram_log_decodes_to_every_tick() {
    use base64::prelude::*;
    let log = Rig::new().get("/latency.hlog");
    let mut counts = Vec::new();
    for entry in IntervalLogIterator::new(log.as_bytes()) {
        if let LogEntry::Interval(interval) = entry.unwrap() {
            let bytes = BASE64_STANDARD
                .decode(interval.encoded_histogram())
                .unwrap();
            let histogram: Histogram<u64> =
                Deserializer::new().deserialize(&mut &bytes[..]).unwrap();
            counts.push((interval.tag().unwrap().as_str(), histogram.len()));
        }
    }
    assert_eq!(counts.len(), 8, "{log}");
    assert!(
        counts.contains(&("a%20%22b%22%2C%20%5Cc.total", 240)),
        "{counts:?}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn the_live_demo_ticks_in_real_time_until_it_is_stopped() {
    use std::io::{BufRead, BufReader};

    use nix::{sys::signal, unistd::Pid};

    let mut command = recede("demo");
    command.arg("--live").stdout(std::process::Stdio::piped());
    let mut demo = Daemon {
        address: String::new(),
        http: String::new(),
        process: command.spawn().unwrap(),
    };
    let mut lines = BufReader::new(demo.process.stdout.take().unwrap()).lines();
    let line = lines.next().unwrap().unwrap();
    let address = line.strip_prefix("dashboard at http://").unwrap();
    eventually("real-time tick", || {
        let loops = get(address.trim_end_matches('/'), "/api/loops").unwrap();
        loops.contains("\"real_time\":true").then_some(())
    });
    signal::kill(Pid::from_raw(demo.process.id() as i32), signal::SIGINT).unwrap();
    assert!(demo.process.wait().unwrap().success());
}
