//! Every input keeps the norms of inputs, whatever produced it.

use fastrand::Rng;
use recede_design::NormStorage;
use recede_mpc::{Config, Controller, Measurement, SentLimits, Side, Signal, Source, Status};

use crate::draw::{Draw, length, noise};

fn each_draw(mut check: impl FnMut(&mut Rng, &Draw, &mut Controller)) {
    for seed in 0..400 {
        println!("seed {seed}");
        let random = &mut Rng::with_seed(seed);
        let draw = Draw::new(random);
        check(
            random,
            &draw,
            &mut Controller::from_problem(&draw.problem).unwrap(),
        );
    }
}

fn admitted(controller: &Controller, wanted: &[f64], previous: &[f64]) -> Vec<f64> {
    let mut input = wanted.to_vec();
    controller.admit_at(0, &mut input, previous);
    input
}

/// The command for a measurement that has no usable state.
fn fallback(controller: &mut Controller, previous: &[f64], sent: SentLimits) -> Vec<f64> {
    let mut measurement = Measurement::new(&[f64::NAN], &[0.0]);
    (measurement.previous_input, measurement.limits) = (Some(previous), sent);
    let command = controller.tick(&measurement);
    assert_eq!(
        (command.status, command.source),
        (Status::Invalid, Source::SafeInput)
    );
    command.input.to_vec()
}

#[test]
fn any_input_after_any_other_ends_inside_the_norms_and_the_input_limits() {
    let mut broken_rates = 0;
    each_draw(|random, draw, controller| {
        for size in [1e-300, 1e-8, 1.0, 10.0, 1e6, 1e150, f64::NAN] {
            let wanted = noise(random, &draw.corner, size * draw.unit);
            let previous = noise(random, &draw.inside, 3.0 * draw.unit);
            let input = admitted(controller, &wanted, &previous);
            assert!(draw.allows(&input), "{wanted:?} became {input:?}");
            broken_rates += usize::from(!draw.keeps_rates(&input, &previous));
        }
    });
    assert!(broken_rates > 100, "the limits seldom conflicted");
}

#[test]
fn the_rate_limits_hold_wherever_all_can() {
    let mut returns = 0;
    each_draw(|random, draw, controller| {
        for _ in 0..20 {
            // One step, of nearly all that the rate limits allow, leads to just inside the corner.
            let previous = Vec::from_iter((0..draw.rates.len()).map(|i| {
                let reachable = draw.corner[i] + 1e-4 * (draw.inside[i] - draw.corner[i]);
                let share = [-0.9999, 0.0, 0.9999][random.usize(..3)];
                reachable + share * draw.rates[i].min(draw.unit)
            }));
            let wanted = noise(random, &previous, 3.0 * draw.unit);
            let input = admitted(controller, &wanted, &previous);
            assert!(draw.allows(&input) && draw.keeps_rates(&input, &previous));
            returns += usize::from(!draw.keeps_norms(&previous));
        }
    });
    assert!(returns > 1000, "the previous input was seldom outside");
}

#[test]
fn an_input_that_is_off_by_rounding_moves_by_little_more_and_one_inside_not_at_all() {
    let mut outside = 0;
    each_draw(|random, draw, controller| {
        assert_eq!(
            admitted(controller, &draw.inside, &draw.inside),
            draw.inside
        );
        for _ in 0..20 {
            let wanted = noise(random, &draw.corner, 1e-10 * draw.unit);
            let input = admitted(controller, &wanted, &draw.corner);
            let moved = length(input.iter().zip(&wanted).map(|(to, from)| to - from)) / draw.unit;
            // A corner's edges may meet at an angle of a hundredth.
            assert!(draw.allows(&input) && moved < 3e-8, "moved by {moved:e}");
            assert_eq!(admitted(controller, &input, &draw.corner), input);
            outside += usize::from(!draw.keeps_norms(&wanted));
        }
    });
    assert!(outside > 1000);
}

#[test]
fn the_safe_input_is_reached_at_the_rate_limits_without_leaving_a_norm() {
    each_draw(|_, draw, controller| {
        let safe_input = draw.problem.safe_input();
        assert!(draw.allows(safe_input));
        let mut previous = admitted(controller, &draw.corner, &draw.corner);
        let ticks =
            (0..previous.len()).map(|i| (safe_input[i] - previous[i]).abs() / draw.rates[i]);
        for _ in 0..ticks.fold(0.0, f64::max) as usize + 2 {
            let input = fallback(controller, &previous, SentLimits::default());
            assert!(draw.allows(&input) && draw.keeps_rates(&input, &previous));
            previous = input;
        }
        assert_eq!(previous, safe_input);
    });
}

#[test]
fn an_input_in_f32_keeps_the_norms_as_the_config_has_them() {
    each_draw(|random, draw, _| {
        let norms = NormStorage::<f32>::new(draw.problem.norms());
        for size in [1e-44, 1e-25, 1e-7, 1e-3, 1.0, 1e25] {
            let wanted = noise(random, &draw.corner, size * draw.unit);
            let mut input = Vec::from_iter(wanted.iter().map(|&it| it as f32));
            let inside = Vec::from_iter(draw.inside.iter().map(|&it| it as f32));
            assert!(norms.tables().keep(&mut input, &[&|_, it| it], &inside));
            assert!(draw.keeps_norms(&Vec::from_iter(input.into_iter().map(f64::from))));
        }
    });
}

fn two_motors() -> Controller {
    let text = r#"
        sample_time = 1
        horizon = 3
        model = { time = "discrete", a = 0.5, b = [[1, 1, 1, 1]], inputs = ["d1", "q1", "d2", "q2"] }
        cost = { output = 1, input = 1 }
        [limits]
        input_rate_min = -1
        input_rate_max = 1
        norms = [{ of = ["d1", "q1"], max = 5 }, { of = ["d2", "q2"], max = 5 }]
        stages = [{ from = 2, input_min = [4, -inf, -inf, -inf] }]
    "#;
    Controller::new(&Config::parse(text, "motors.toml").unwrap()).unwrap()
}

#[track_caller]
fn assert_near(input: &[f64], expected: [f64; 4]) {
    let error = length(input.iter().zip(expected).map(|(is, should)| is - should));
    assert!(error < 1e-12, "{input:?}");
}

#[test]
fn a_norm_that_wins_over_a_rate_limit_leaves_other_inputs_alone() {
    let input = admitted(&two_motors(), &[6.0, 8.0, 3.0, 9.0], &[6.0, 8.0, 2.0, 2.0]);
    assert_near(&input, [3.0, 4.0, 3.0, 3.0]);
}

#[test]
fn a_planned_input_keeps_the_norms_and_the_limits_of_its_stage() {
    let mut input = [3.0, 4.0, 0.0, 0.0];
    two_motors().admit_at(2, &mut input, &[3.5, 3.5, 0.0, 0.0]);
    assert!(input[0] >= 4.0 && input[1] >= 2.5 && input[0].hypot(input[1]) <= 5.0);
}

#[test]
fn sent_limits_hold_beside_a_norm_unless_they_leave_it_no_room() {
    let sent = |min| SentLimits::default().with(Signal::Input, Side::Min, min);
    let input = fallback(&mut two_motors(), &[0.0; 4], sent(&[3.0, 3.0, -9.0, -9.0]));
    assert_near(&input, [3.0, 3.0, 0.0, 0.0]);
    let input = fallback(&mut two_motors(), &[0.0; 4], sent(&[6.0, 8.0, 1.0, -9.0]));
    assert_near(&input, [3.0, 4.0, 1.0, 0.0]);
}

#[test]
fn a_limit_that_is_sent_for_a_norm_is_a_fault() {
    for side in [Side::Min, Side::Max] {
        let mut measurement = Measurement::new(&[0.0], &[0.0]);
        measurement.limits = measurement.limits.with(Signal::Norm, side, &[1.0, 1.0]);
        let mut controller = two_motors();
        let command = controller.tick(&measurement);
        assert_eq!(command.status, Status::Invalid);
        assert!(
            command
                .fault
                .unwrap()
                .to_string()
                .starts_with("norms cannot be sent")
        );
    }
}
