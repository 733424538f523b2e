mod charts;
mod events;
mod norms;
mod pulse;
mod solves;

use recede_mpc::Config;
use recede_proto::v1::{Command, LinkReport, Measurement, Source, Status};
use serde_json::{Value, json};

use super::*;
use crate::telemetry::{Tick, Timing};

const CART: &str = "name = 'cart'\nsample_time = 0.5\nhorizon = 2\n\
    model = { time = 'discrete', a = [[1]], b = [[1]], c = [[2]] }\n\
    cost = { output = [1], input = [1] }\nlimits = { input_max = [3] }\n";

/// Ticks that are on time and optimal, of which the `n`th takes `n + 1` µs, unless `edit` says.
fn feed(overview: &mut Overview, ticks: std::ops::Range<u64>, edit: impl Fn(&mut Tick, &mut u64)) {
    let config = Arc::new(Config::parse(CART, "cart.toml").unwrap());
    for number in ticks {
        let (mut measurement, mut command) = (Measurement::default(), Command::default());
        (measurement.tick, measurement.real_time) = (number, true);
        (measurement.state, measurement.reference) = (vec![1.0], vec![4.0]);
        (command.input, command.revision) = (vec![0.5], 1);
        command.set_status(Status::Optimal);
        command.set_source(Source::Solver);
        let (solve_ns, total_ns) = (1000 * (number + 1), 1000 * (number + 1));
        let mut tick = Box::new(Tick {
            number,
            connection: 1,
            config: config.clone(),
            measurement,
            command,
            is_repeat: false,
            timing: Timing {
                solve_ns,
                total_ns,
                ..Timing::default()
            },
            convergence: None,
            plan: vec![0.5, 0.25],
        });
        let mut time_ns = number * 500_000_000;
        edit(&mut tick, &mut time_ns);
        tell(overview, time_ns, Event::Tick(tick));
    }
}

fn tell(overview: &mut Overview, time_ns: u64, event: Event) {
    let loop_name = "cart".into();
    overview.observe(&Record {
        loop_name,
        time_ns,
        event,
    });
}

/// The cart, with some of its text replaced.
fn cart(old: &str, new: &str) -> Arc<Config> {
    assert!(CART.contains(old));
    Arc::new(Config::parse(&CART.replace(old, new), "cart.toml").unwrap())
}

/// Makes a tick the plant's `count`th, and on time for that.
fn recount(tick: &mut Tick, time_ns: &mut u64, count: u64) {
    (tick.measurement.tick, *time_ns) = (count, count * 500_000_000);
}

/// These fields of each entry of a list.
fn fields(list: &Value, keys: &[&str]) -> Value {
    let row = |entry: &Value| Value::from_iter(keys.iter().map(|key| entry[key].clone()));
    list.as_array().unwrap().iter().map(row).collect()
}

fn view(window: Window, ticks: u64, edit: impl Fn(&mut Tick, &mut u64)) -> Value {
    let mut overview = Overview::new(window);
    feed(&mut overview, 0..ticks, edit);
    json!(overview.detail("cart"))
}

#[test]
fn a_known_run_has_known_percentiles_jitter_and_prediction() {
    let view = view(Window::Whole, 100, |tick, time| {
        *time += 70 * u64::from(tick.number == 9)
    });
    let total = &view["latency"]["total"];
    for (key, expected) in [("p50", 50e3), ("p99", 99e3), ("mean", 50.5e3)] {
        assert!(
            (total[key].as_f64().unwrap() / expected - 1.0).abs() < 0.01,
            "{total}"
        );
    }
    assert_eq!(total["p999"], 100_000);
    assert_eq!(total["curve"][60], json!([99.99, 100_000]));
    let jitter = &view["latency"]["jitter"];
    assert_eq!(
        json!([jitter["count"], jitter["p50"], jitter["max"]]),
        json!([99, 0, 70])
    );
    assert_eq!(
        json!([view["summary"]["rate"], view["budget_ns"]]),
        json!([2.0, 25e7])
    );
    let slowest = view["slowest"].as_array().unwrap().iter();
    assert!(
        slowest
            .map(|slow| slow["tick"].as_u64().unwrap())
            .eq((90..100).rev())
    );
    assert_eq!(view["signals"]["ahead_time"], json!([49.5, 50.0, 50.5]));
    assert_eq!(
        view["signals"]["outputs"][0]["ahead"],
        json!([2.0, 3.0, 3.5])
    );
    assert_eq!(view["signals"]["outputs"][0]["reference"][7], 4.0);
    assert_eq!(view["signals"]["inputs"][0]["max"], 3.0);
}

#[test]
fn thinning_a_long_run_keeps_every_peak_and_miss() {
    let view = view(Window::Whole, 5000, |tick, _| match tick.number {
        1234 => tick.measurement.state = vec![9.0],
        1235 => tick.measurement.state = vec![-7.0],
        3001 | 3002 => tick.command.set_status(Status::Deadline),
        _ => {}
    });
    let values = view["signals"]["states"][0]["values"].as_array().unwrap();
    assert!(values.len() <= 2000 && values.windows(2).any(|pair| pair == [9.0, -7.0]));
    let misses = view["history"]["deadline"].as_array().unwrap();
    assert_eq!(misses.iter().filter_map(Value::as_f64).sum::<f64>(), 2.0);
    let span = &view["spans"][0];
    assert_eq!(json!([span["start"], span["end"]]), json!([1500.5, 1501.5]));
}

#[test]
fn time_rises_and_errors_add_up_over_a_new_plant_and_a_bad_measurement() {
    let view = view(Window::Whole, 6, |tick, _| {
        (tick.connection, tick.measurement.tick) = (tick.number / 3, tick.number % 3 * 2);
        let mut link = LinkReport::default();
        link.overruns = tick.number % 3 + 1;
        tick.measurement.link = Some(link);
        if tick.number == 4 {
            tick.measurement.state = vec![1.0; 7];
            tick.command.set_status(Status::Invalid);
        }
    });
    assert_eq!(
        view["signals"]["time"],
        json!([0.0, 1.0, 2.0, 2.5, 3.5, 4.5])
    );
    assert_eq!(view["signals"]["states"][0]["values"][4], Value::Null);
    assert_eq!(view["summary"]["counts"]["missed"], 4);
    assert_eq!(view["history"]["link_errors"], json!(vec![1.0; 6]));
}

#[test]
fn memory_stops_growing_even_if_every_other_tick_fails() {
    let fail = |tick: &mut Tick, _: &mut u64| tick.command.status += (tick.number % 2) as i32;
    // By then the buckets are full, and a whole run is at the same point of its thinning.
    for window in [Window::Recent, Window::Whole] {
        let mut overview = Overview::new(window);
        // Twice, since from the second on it holds the config of its last tick beside its own.
        feed(&mut overview, 0..1, fail);
        feed(&mut overview, 1..4000, fail);
        let heap = allocation_counter::measure(|| feed(&mut overview, 4000..8000, fail));
        assert!(heap.bytes_current <= 0, "{heap:?}");
        assert_eq!(json!(overview.detail("cart"))["spans_omitted"], 3800);
    }
}

#[test]
fn an_idle_loop_takes_little_memory() {
    let (mut overview, config) = (Overview::new(Window::Recent), cart("", ""));
    let event = Event::Configured {
        revision: 1,
        config,
    };
    let heap = allocation_counter::measure(|| tell(&mut overview, 0, event));
    assert!(heap.bytes_max < 30_000, "{heap:?}");
    assert_eq!(
        json!(overview.detail("cart"))["signals"]["states"][0]["values"],
        json!([])
    );
}

#[test]
fn a_miss_stays_on_its_side_of_a_long_gap() {
    for window in [Window::Recent, Window::Whole] {
        let view = view(window, 900, |tick, time| match tick.number {
            502 => tick.command.set_status(Status::Deadline),
            503.. => recount(tick, time, tick.number + 1000),
            _ => {}
        });
        let column = |name: &str| view["history"][name].as_array().unwrap();
        let at = column("deadline").iter().position(|it| it == 1.0).unwrap();
        assert_eq!(column("time")[at], 251.0);
        assert_ne!(column("stretch")[at], column("stretch")[at + 1]);
    }
}
