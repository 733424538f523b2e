//! A norm's chart has the length and the limit of each tick.

use recede_proto::v1::{Conflict, Side, Signal, TruthRecord, Violation};

use super::*;

const CONE: &str = "{ of = ['x', 'y'], along = 'z', slope = 2, max = 1 }";
const THRUST: &str = "{ of = ['u'], max = 3 }";

/// Its one input moves `z`, and its output stands before the states in a row.
fn drone(norms: &[&str]) -> Arc<Config> {
    let text = format!(
        "name = 'cart'\nsample_time = 0.5\nhorizon = 2\ncost = {{ output = [1], input = [1] }}\n\
         limits.norms = [{}]\n[model]\ntime = 'discrete'\nstates = ['x', 'y', 'z']\ninputs = ['u']\n\
         a = [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 1]]\nb = [[0], [0], [1]]\nc = [[0, 0, 7]]\n",
        norms.join(", ")
    );
    Arc::new(Config::parse(&text, "drone.toml").unwrap())
}

fn fly(tick: &mut Tick, config: &Arc<Config>) {
    (tick.config, tick.measurement.state) = (config.clone(), vec![3.0, -4.0, tick.number as f64]);
}

#[test]
fn a_norm_has_its_past_and_its_prediction_and_nothing_where_a_member_is_unknown() {
    let config = drone(&[CONE, THRUST]);
    let mut overview = Overview::new(Window::Whole);
    let spoil = |tick: &mut Tick, _: &mut u64| {
        fly(tick, &config);
        if tick.number % 3 == 1 {
            tick.command.set_status(Status::Invalid);
        }
    };
    feed(&mut overview, 0..4, spoil);
    let mut truth = TruthRecord::default();
    (truth.tick, truth.state) = (3, vec![6.0, 8.0, 0.5]);
    (truth.output, truth.input) = (vec![3.5], vec![-2.0]);
    tell(&mut overview, 0, Event::Truth(truth.into()));

    let norms = &json!(overview.detail("cart"))["signals"]["norms"];
    assert_eq!(
        fields(norms, &["name"]),
        json!([["|x, y| along z"], ["|u|"]])
    );
    let past = json!({
        "time": [0.0, 1.0, 1.5], "tick": [0, 2, 3], "length": [5.0, 5.0, 5.0],
        "limit": [1.0, 5.0, 7.0], "breaks": [1], "rules": [[0, "1 + 2 z"]],
    });
    assert_eq!(norms[0]["values"], past);
    assert_eq!(
        norms[0]["ahead"],
        json!([[5.0, 7.0], [2.5, 8.0], [1.25, 8.5]])
    );
    let truth = &norms[0]["truth"];
    assert_eq!(
        json!([truth["length"], truth["limit"]]),
        json!([[10.0], [2.0]])
    );
    // What was commanded is known at any tick.
    assert_eq!(norms[1]["values"]["length"], json!(vec![0.5; 4]));
    assert_eq!(norms[1]["truth"]["length"], json!([2.0]));

    feed(&mut overview, 4..5, spoil);
    let norms = &json!(overview.detail("cart"))["signals"]["norms"];
    assert_eq!(
        norms[0]["ahead"],
        json!(vec![[Value::Null, Value::Null]; 3])
    );
    assert_eq!(norms[1]["ahead"][1], json!([0.25, 3.0]));
}

#[test]
fn a_change_of_norms_leaves_each_tick_with_the_limit_that_it_had() {
    let steeper = CONE.replace("2, max = 1", "-4");
    let configs = [
        drone(&[CONE, THRUST]),
        drone(&[&steeper]),
        drone(&[THRUST, &steeper]),
    ];
    let view = view(Window::Whole, 6, |tick, _| {
        fly(tick, &configs[tick.number as usize / 2]);
        tick.command.revision = 1 + tick.number / 2;
    });
    let (thrust, cone) = (&view["signals"]["norms"][0], &view["signals"]["norms"][1]);
    assert_eq!(thrust["values"]["tick"], json!([0, 1, 4, 5]));
    assert_eq!(thrust["values"]["breaks"], json!([2]));
    assert_eq!(
        cone["values"]["limit"],
        json!([1.0, 3.0, -8.0, -12.0, -16.0, -20.0])
    );
    assert_eq!(cone["values"]["breaks"], json!([2]));
    assert_eq!(
        cone["values"]["rules"],
        json!([[0, "1 + 2 z"], [2, "-4 z"]])
    );
    assert_eq!(cone["ahead"][1], json!([2.5, -22.0]));
    let text = "Revision 2 changed the limit of |x, y| along z from 1 + 2 z to -4 z and \
                the limit of |u| from 3 to none.";
    assert_eq!(view["events"][0]["text"], text);
}

#[test]
fn a_norm_that_went_has_no_prediction_and_is_forgotten_with_its_ticks() {
    let configs = [drone(&[CONE]), drone(&[THRUST])];
    let norms = |ticks| {
        let edit = |tick: &mut Tick, _: &mut u64| fly(tick, &configs[usize::from(tick.number > 1)]);
        view(Window::Recent, ticks, edit)["signals"]["norms"].take()
    };
    assert_eq!(
        fields(&norms(9), &["name", "ahead"])[1],
        json!(["|x, y| along z", []])
    );
    assert_eq!(fields(&norms(1009), &["name"]), json!([["|u|"]]));
}

#[test]
fn a_thinned_length_passes_its_limit_only_at_the_tick_that_it_did() {
    let config = drone(&[CONE]);
    let height = |tick: u64| (tick * 7919 % 1009) as f64;
    let view = view(Window::Whole, 9000, |tick, _| {
        let z = height(tick.number);
        let excess = if tick.number == 4321 { 0.125 } else { -0.125 };
        (tick.config, tick.measurement.state) =
            (config.clone(), vec![1.0 + 2.0 * z + excess, 0.0, z]);
    });
    let values = &view["signals"]["norms"][0]["values"];
    let ticks: Vec<u64> = serde_json::from_value(values["tick"].clone()).unwrap();
    assert!(ticks.len() <= 2000 && ticks.contains(&4321));
    for (at, &tick) in ticks.iter().enumerate() {
        let [length, limit] = ["length", "limit"].map(|key| values[key][at].as_f64().unwrap());
        assert_eq!(
            (limit, length > limit),
            (1.0 + 2.0 * height(tick), tick == 4321)
        );
    }
}

#[test]
fn a_norm_in_conflict_is_named_and_one_that_gave_way_is_marked_on_its_own_chart() {
    let config = drone(&[CONE, &CONE.replace("max = 1", "max = 0.5")]);
    let name = config.norms()[0].name();
    let view = view(Window::Whole, 2, |tick, _| {
        fly(tick, &config);
        if tick.number == 0 {
            let mut conflict = Conflict::default();
            (conflict.name, conflict.limit) = (name.into(), 1.0);
            (conflict.signal, conflict.side) = (Signal::Norm.into(), Side::Max.into());
            for index in 0..9 {
                let mut other = Conflict::default();
                (other.name, other.index) = (format!("u{index}"), index);
                other.set_signal(Signal::Input);
                tick.command.conflicts.push(other);
            }
            tick.command.conflicts.push(conflict);
            tick.command.set_status(Status::Infeasible);
        } else {
            let mut violation = Violation::default();
            (violation.name, violation.index) = (name.into(), 1);
            (violation.limit, violation.excess) = (0.5, 0.25);
            (violation.signal, violation.side) = (Signal::Norm.into(), Side::Max.into());
            tick.command.violations.push(violation);
        }
    });
    let text = view["spans"][0]["text"].as_str().unwrap();
    assert!(
        text.starts_with("These limits conflicted: |x, y| - 2 z ≤ 1, u0"),
        "{text}"
    );
    let (event, chart) = (&view["events"][0], &view["signals"]["norms"][1]["name"]);
    assert_eq!(chart, "|x, y| along z (2)");
    assert_eq!(event["signals"], json!([chart]));
    assert_eq!(
        event["text"],
        "The plan passed |x, y| - 2 z ≤ 0.5 by up to 0.25."
    );
}
