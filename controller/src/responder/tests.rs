use recede_client::Link;

use super::*;

const QUADROTOR: &str = include_str!("../../../configs/quadrotor.toml");

fn quadrotor(horizon: usize) -> Responder {
    let text = QUADROTOR.replace("horizon = 10", &format!("horizon = {horizon}"));
    Responder::new(Config::parse(&text, "quadrotor.toml").unwrap()).unwrap()
}

/// Bellman's principle: the rest of an optimal plan is the optimum of the rest of the horizon.
/// So each stage is the first input of another problem, which a cold controller solves.
#[test]
fn each_stage_of_a_plan_is_the_optimum_of_the_horizon_that_is_left() {
    let mut responder = quadrotor(10);
    let mut judges: Vec<_> = (1..10).map(|stage| quadrotor(10 - stage)).collect();
    let config = responder.config().clone();
    let advance = |state: &[f64], input: &[f64]| {
        let mut next = state.to_vec();
        config.model().advance(state, input, &mut next);
        next
    };
    let mut message = v1::Measurement::default();
    (message.state, message.reference) = (vec![0.0; 12], vec![0.0; 12]);
    (message.reference[3], message.plan_ticks) = (5.0, 99);
    let mut largest_move = 0.0_f64;
    for tick in 0..20 {
        message.tick = tick;
        let command = responder.exchange(&message).unwrap();
        assert_eq!(command.plan.len(), 9);
        message.state = advance(&message.state, &command.input);
        let mut state = message.state.clone();
        for (planned, judge) in command.plan.iter().zip(&mut judges) {
            judge.reset();
            let optimum = judge.tick(&Measurement::new(&state, &message.reference));
            assert_eq!(optimum.status(), v1::Status::Optimal);
            for (found, expected) in planned.input.iter().zip(&optimum.input) {
                assert!(
                    (found - expected).abs() < 1e-6,
                    "{tick}: {found} {expected}"
                );
            }
            state = advance(&state, &planned.input);
        }
        largest_move = largest_move.max((command.plan[0].input[1] - command.input[1]).abs());
    }
    assert!(largest_move > 0.5, "a plan off by a stage would show");
}
