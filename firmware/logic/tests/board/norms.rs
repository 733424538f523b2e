//! The board keeps the norm limits of its inputs, whatever it is told.

use proptest::prelude::*;
use recede_link::{Inputs, Message, Norm, Norms, Outcome, Setup, Source};

use crate::bench::{Bench, SESSION, START, command, row, setup};

const RATES: [f32; 3] = [0.25, 1.0, 2.0];
const HOVER: [f32; 3] = [0.0, 0.0, 1.0];

/// A thrust of at most 15, within a cone about the third input.
fn norms() -> Norms {
    let ball = Norm::default().of(0b111).max(15.0);
    let cone = Norm::default().of(0b011).along(2).slope(0.5);
    Norms::default().session(SESSION).norms([ball, cone].into())
}

fn thruster() -> Setup {
    setup()
        .inputs(3)
        .input_min([-15.0; 3].into())
        .input_max([15.0; 3].into())
        .rate_min(RATES.map(|it| -it).into())
        .rate_max(RATES.into())
        .safe_input(HOVER.into())
        .initial_input([6.0, 0.0, 12.5].into())
}

fn running() -> Bench {
    let (mut bench, row) = (Bench::new(), row().b([0.0; 3].into()));
    for request in [
        Message::Setup(thruster()),
        Message::ModelRow(row),
        Message::Norms(norms()),
        START,
    ] {
        assert_eq!(bench.request(request), Outcome::Accepted);
    }
    bench
}

/// Ends a tick, and checks its input in f64.
fn tick(bench: &mut Bench, previous: &mut Inputs) -> Source {
    let measurement = bench.tick();
    let input = [0, 1, 2].map(|i| f64::from(measurement.applied[i]));
    let across = input[0].hypot(input[1]);
    assert!(
        across <= 0.5 * input[2] && across.hypot(input[2]) <= 15.0,
        "{input:?}"
    );
    assert!((0..3).all(|i| (input[i] - f64::from(previous[i])).abs() <= RATES[i].into()));
    *previous = measurement.applied;
    measurement.source
}

#[test]
fn the_way_to_the_safe_input_is_straight_and_takes_no_longer() {
    let (mut bench, mut input) = (running(), thruster().initial_input);
    // By itself the third input would arrive in 6 ticks, and leave the first outside the cone.
    for ticks in 1..=24 {
        assert_eq!(tick(&mut bench, &mut input), Source::Safe);
        assert!((input[2] - (12.5 - 11.5 * ticks as f32 / 24.0)).abs() < 1e-4);
    }
    assert_eq!(input, HOVER);
}

#[test]
fn an_unusable_norm_is_refused() {
    type Change = fn(&mut Norms);
    let cases: [(Change, Outcome); 8] = [
        (|it| it.norms[0].of = 0, Outcome::Size),
        (|it| it.norms[0].of = 0b1001, Outcome::Size),
        (|it| it.norms[1].along = 200, Outcome::Size),
        (|it| it.norms[1].along = 1, Outcome::Value),
        (|it| it.norms[1].slope = f32::NAN, Outcome::Value),
        (|it| it.norms[0].max = f32::INFINITY, Outcome::Value),
        (|it| it.norms[0].max = 0.5, Outcome::Value),
        (|it| it.session = 8, Outcome::NoSession),
    ];
    for (change, refusal) in cases {
        let (mut bench, mut bad) = (Bench::new(), norms());
        change(&mut bad);
        assert_eq!(bench.request(Message::Setup(thruster())), Outcome::Accepted);
        assert_eq!(bench.request(Message::Norms(bad)), refusal);
    }
}

proptest! {
    #[test]
    fn commands_plans_and_silence_all_keep_the_norms_and_the_rate_limits(
        ticks in prop::collection::vec(prop::option::of(prop::array::uniform6(-20.0_f32..20.0)), 1..40),
    ) {
        let (mut bench, mut input) = (running(), thruster().initial_input);
        for (count, sent) in (0..).zip(ticks) {
            if let Some(sent) = sent {
                let input = Inputs::from_slice(&sent[..3]).unwrap();
                bench.send(Message::Command(command(count, 0.0, &sent[3..]).input(input)));
            }
            prop_assert_eq!(tick(&mut bench, &mut input) == Source::Command, sent.is_some());
        }
    }
}
