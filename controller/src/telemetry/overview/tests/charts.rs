//! A chart shows only what happened, at the time it happened.

use recede_proto::v1::{ConditionRecord, Limits, TruthRecord, VerdictRecord};

use super::*;

/// The time, tick and value of each point of a line of the first signal of a kind.
fn points(view: &Value, kind: &str, line: &str) -> Vec<(f64, u64, f64)> {
    let (signals, chart) = (&view["signals"], &view["signals"][kind][0]);
    let values = chart[line].as_array().unwrap().iter().enumerate();
    let point = |(index, value): (usize, &Value)| {
        let at = chart["places"][line]["at"][index].as_u64();
        let at = at.map_or(index, |at| at as usize);
        let (time, tick) = (signals["time"][at].as_f64()?, signals["tick"][at].as_u64()?);
        Some((time, tick, value.as_f64()?))
    };
    values.filter_map(point).collect()
}

fn limits(view: &Value, kind: &str) -> Value {
    fields(&view["signals"][kind][0]["limits"], &["text", "from", "to"])
}

#[test]
fn every_point_of_a_thinned_line_has_its_own_tick() {
    let fast = cart("0.5", "0.001");
    let state = |tick: u64| (tick * 7919 % 1009) as f64;
    for window in [Window::Recent, Window::Whole] {
        let view = view(window, 5000, |tick, _| {
            tick.config = fast.clone();
            tick.measurement.state = vec![state(tick.number)];
            tick.measurement.reference = vec![f64::from(tick.number >= 2345)];
        });
        let states = points(&view, "states", "values");
        assert!(states.len() < 2000 && states.last().unwrap().1 == 4999);
        for (time, tick, value) in states {
            assert_eq!((time, value), (tick as f64 * 0.001, state(tick)));
        }
        let reference = points(&view, "outputs", "reference");
        assert_eq!(reference.iter().find(|it| it.2 == 1.0).unwrap().1, 2345);
    }
}

#[test]
fn thinning_joins_no_line_across_a_gap_or_an_unknown_value() {
    let view = view(Window::Whole, 5000, |tick, time| match tick.number {
        1001 => tick.command.set_status(Status::Invalid),
        3002.. => recount(tick, time, tick.number + 1),
        _ => {}
    });
    let states = points(&view, "states", "values");
    let breaks = view["signals"]["states"][0]["places"]["values"]["breaks"]
        .as_array()
        .unwrap();
    assert_eq!(breaks.len(), 2);
    for (at, missing) in breaks.iter().zip([1001, 3002]) {
        let at = at.as_u64().unwrap() as usize;
        assert!(states[at - 1].1 < missing && missing < states[at].1);
    }
}

#[test]
fn a_limit_is_drawn_only_while_it_held() {
    let tighter = cart("[3]", "[0.5235987755982988]");
    let changed = |tick: &mut Tick, _: &mut u64| {
        if tick.number >= 2501 {
            (tick.config, tick.command.revision) = (tighter.clone(), 2);
        }
    };
    for (window, start) in [(Window::Whole, 0.0), (Window::Recent, 999.75)] {
        let view = view(window, 3000, changed);
        let expected = json!([["3", start, 1250.5], ["0.52359878", 1250.5, 1499.5]]);
        assert_eq!(limits(&view, "inputs"), expected);
        let text = "Revision 2 changed the max of u0 from 3 to 0.52359878.";
        let name = view["signals"]["inputs"][0]["name"].as_str().unwrap();
        let expected = json!([[1250.5, text.replace("u0", name)]]);
        assert_eq!(fields(&view["events"], &["start", "text"]), expected);
    }
}

#[test]
fn a_sent_limit_is_drawn_for_its_ticks() {
    let view = view(Window::Whole, 10, |tick, _| {
        let mut sent = Limits::default();
        (sent.input_max, sent.state_min) = (vec![2.0], vec![-1.5e9]);
        tick.measurement.limits = (4..7).contains(&tick.number).then(|| sent.into());
    });
    let expected = json!([["3", 0.0, 2.0], ["2", 2.0, 3.5], ["3", 3.5, 4.5]]);
    assert_eq!(limits(&view, "inputs"), expected);
    assert_eq!(limits(&view, "states"), json!([["-1.5e9", 2.0, 3.0]]));
}

#[test]
fn signals_outlast_a_change_of_sample_time_and_names() {
    let text = CART
        .replace("0.5", "0.25")
        .replace("{ time", "{ states = ['place'], time");
    let other = Arc::new(Config::parse(&text, "cart.toml").unwrap());
    let view = view(Window::Whole, 4, |tick, _| {
        (tick.measurement.real_time, tick.measurement.tick) = (false, tick.number % 2);
        if tick.number >= 2 {
            (tick.config, tick.command.revision, tick.connection) = (other.clone(), 2, 2);
        }
    });
    let times = |kind| Vec::from_iter(points(&view, kind, "values").iter().map(|it| it.0));
    assert_eq!(times("inputs"), [0.0, 0.5, 1.0, 1.25]);
    assert_eq!(times("states"), [1.0, 1.25]);
    let former = &view["signals"]["states"][1];
    assert_eq!(former["places"]["values"]["at"], json!([0, 1]));
    let text = "Revision 2 changed the states and the sample time from 0.5 to 0.25.";
    assert_eq!(view["events"][1]["text"], text);
}

#[test]
fn a_simulation_has_its_truth_through_an_outage_its_verdict_and_its_own_rate() {
    let mut overview = Overview::new(Window::Whole);
    for count in 0..5 {
        let mut truth = TruthRecord::default();
        (truth.tick, truth.state) = (count, vec![count as f64]);
        (truth.output, truth.input) = (vec![0.0], vec![0.0]);
        if (2..4).contains(&count) {
            truth.missed = "lost".into();
        } else {
            feed(&mut overview, count..count + 1, |tick, time| {
                (tick.measurement.real_time, *time) = (false, count);
            });
        }
        tell(&mut overview, count, Event::Truth(truth.into()));
    }
    assert_eq!(json!(overview.detail("cart"))["conditions"], Value::Null);
    let (mut verdict, mut condition) = (VerdictRecord::default(), ConditionRecord::default());
    (condition.name, condition.finding) = ("settling".into(), "far off".into());
    verdict.conditions.push(condition);
    tell(&mut overview, 9, Event::Verdict(verdict));

    let view = json!(overview.detail("cart"));
    let expected = Vec::from_iter((0..5).map(|count| (count as f64 / 2.0, count, count as f64)));
    assert_eq!(points(&view, "states", "truth"), expected);
    assert_eq!(points(&view, "states", "values").len(), 3);
    let events = fields(&view["events"], &["status", "start", "end"]);
    assert_eq!(events, json!([["gap", 1.0, 2.0], ["no command", 1.0, 2.0]]));
    assert_eq!(view["conditions"][0]["finding"], "far off");
    let summary = &view["summary"];
    assert_eq!(
        json!([summary["passed"], summary["rate"]]),
        json!([false, 2.0])
    );
}
