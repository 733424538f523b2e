//! A bad measurement gets `invalid` and a safe input, and the loop goes on unharmed.

use recede_mpc::{Controller, Measurement, Source, Status};

use crate::kit::case::{Case, Query};
use crate::kit::judge::{Reply, Standard, check_safe};
use crate::kit::plant::Plant;
use crate::kit::reference::Reference;
use crate::kit::{cart, controller, proof};

const FIELDS: [&str; 3] = ["state", "reference", "previous_input"];

const DEFECTS: [fn(&mut Vec<f64>); 10] = [
    |values| values[0] = f64::NAN,
    |values| *values.last_mut().unwrap() = f64::NAN,
    |values| values[0] = f64::INFINITY,
    |values| *values.last_mut().unwrap() = f64::NEG_INFINITY,
    |values| values[0] = 1e300,
    |values| values.fill(f64::MIN),
    |values| values[0] = Measurement::MAX_MAGNITUDE.next_up(),
    |values| values.push(0.0),
    |values| values.truncate(values.len() - 1),
    Vec::clear,
];

fn field<'a>(query: &'a mut Query, name: &str) -> &'a mut Vec<f64> {
    match name {
        "state" => &mut query.state,
        "reference" => &mut query.reference,
        _ => &mut query.previous_input,
    }
}

#[test]
fn a_bad_measurement_is_named_and_does_not_spoil_the_next() {
    for name in ["satellite", "four-tanks", "afti16"] {
        let case = Case::named(name);
        let config = case.config("");
        let plant = Plant::of(&config);
        let mut controller = Controller::new(&config).unwrap();
        let mut last_command = vec![0.0; plant.sizes().1];
        let faults = DEFECTS
            .iter()
            .flat_map(|defect| FIELDS.map(|field| (field, defect)));
        for ((spoiled, defect), line) in faults.zip(case.lines.iter().cycle()) {
            let mut bad = Query {
                previous_input: last_command.clone(),
                ..line.query.clone()
            };
            defect(field(&mut bad, spoiled));
            let reply = Reply::of(&mut controller, &bad.measurement());
            assert_eq!(reply.status, Status::Invalid, "{bad:?}");
            assert!(
                matches!(reply.source, Source::PreviousPlan | Source::SafeInput),
                "{reply:?}"
            );
            check_safe(&plant, &last_command, &reply).unwrap();
            assert!(
                reply.fault.as_ref().unwrap().starts_with(spoiled),
                "{spoiled}: {reply:?}"
            );

            let reply = Reply::of(&mut controller, &line.query.measurement());
            check_safe(&plant, &line.query.previous_input, &reply).unwrap();
            Standard::EXACT
                .check(&plant, &line.query, &reply, line.expected.as_ref())
                .unwrap();
            last_command = reply.input;
        }
    }
}

#[test]
fn a_bad_previous_input_is_not_remembered() {
    let problem = cart::with_rate_limit(0.3);
    let good = cart::query(0.0, 0.0, 0.2);
    let verdict = Reference::new(&problem).unwrap().solve(&good);
    for defect in DEFECTS {
        let mut controller = controller(&problem.toml("[fallback]\nchain = [\"hold\"]"));
        let mut bad = good.clone();
        defect(&mut bad.previous_input);
        assert_eq!(controller.tick(&bad.measurement()).input, [0.0]);
        let reply = Reply::of(
            &mut controller,
            &Measurement::new(&good.state, &good.reference),
        );
        Standard::EXACT
            .check_verdict(&problem.plant, &good, &reply, &verdict)
            .unwrap();
    }
}

#[test]
fn a_good_previous_input_still_binds_the_rate_when_the_state_is_bad() {
    let problem = cart::with_rate_limit(0.25);
    let query = Query {
        previous_input: vec![0.9],
        ..cart::unmeasured()
    };
    let reply = Reply::of(&mut controller(&problem.toml("")), &query.measurement());
    assert_eq!(reply.status, Status::Invalid);
    check_safe(&problem.plant, &query.previous_input, &reply).unwrap();
}

#[test]
fn an_extreme_but_valid_measurement_gets_a_true_status_and_does_not_spoil_the_next() {
    for name in ["satellite", "four-tanks", "afti16", "unstable-long"] {
        let case = Case::named(name);
        let config = case.config("");
        let plant = Plant::of(&config);
        let mut controller = Controller::new(&config).unwrap();
        let values = [
            Measurement::MAX_MAGNITUDE,
            -Measurement::MAX_MAGNITUDE,
            1e7,
            5e-324,
        ];
        let extremes = values
            .into_iter()
            .flat_map(|value| FIELDS.map(|field| (field, value)));
        for ((changed, value), line) in extremes.zip(case.lines.iter().cycle()) {
            let context = format!("{name} with {changed} at {value:e}");
            let mut extreme = line.query.clone();
            field(&mut extreme, changed).fill(value);
            let reply = Reply::of(&mut controller, &extreme.measurement());
            assert_ne!(reply.status, Status::Invalid, "{context}");
            check_safe(&plant, &extreme.previous_input, &reply).expect(&context);
            if reply.status == Status::Infeasible {
                proof::check(&plant, &extreme, &reply.conflicts).expect(&context);
            }

            let reply = Reply::of(&mut controller, &line.query.measurement());
            let expected = line.expected.as_ref();
            Standard::EXACT
                .check(&plant, &line.query, &reply, expected)
                .expect(&context);
        }
    }
}
