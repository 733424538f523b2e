//! Feasible sets of one point, and their neighbours that are empty or thin.
//!
//! With a positive `A` and `B`, every state rises with every input. A limit that full braking just
//! meets therefore leaves one way to get there, whatever the cost wants.

use fastrand::Rng;
use recede_mpc::Signal::{self, Input, InputRate, Output, State};
use recede_mpc::Status;

use crate::kit::case::{Query, keep};
use crate::kit::evidence::{Ruling, judge};
use crate::kit::generate::{uniform, vector};
use crate::kit::judge::{Reply, check_close, check_quick};
use crate::kit::plant::{Interval, Plant};
use crate::kit::problem::{Problem, Terminal};
use crate::kit::{Matrix, controller};

/// `brake` limits the inputs from below, and the first `limited` signal has `room` to spare.
/// Returns the first input of full braking too.
fn cornered(
    rng: &mut Rng,
    brake: Signal,
    limited: Signal,
    room: f64,
) -> (Problem, Query, Vec<f64>) {
    let (n, m, horizon) = (rng.usize(1..=4), rng.usize(1..=3), rng.usize(1..=25));
    let identity = |size| Matrix::identity(size, size);
    let a = identity(n) + Matrix::from_fn(n, n, |_, _| uniform(rng, 0.005..=0.03));
    let b = Matrix::from_fn(n, m, |_, _| uniform(rng, 0.05..=0.3));
    let mut plant = Plant::unlimited(a, b, identity(n), Matrix::zeros(n, m), horizon);
    // Even full braking pushes, so the signal peaks at the last stage.
    plant.limits[brake].fill(Interval {
        min: 0.125,
        max: 1.0,
    });
    let query = Query {
        state: (0..n).map(|_| rng.f64()).collect(),
        reference: vector(rng, n, 50.0),
        previous_input: vec![0.0; m],
    };
    let input = |stage: usize| {
        0.125
            * if brake == Input {
                1.0
            } else {
                (stage + 1) as f64
            }
    };
    let plan: Vec<_> = (0..horizon).map(|stage| vec![input(stage); m]).collect();
    let peak = plant.simulate(&query, &plan)[limited][horizon][0];
    plant.limits[limited][0] = Interval {
        min: -peak,
        max: peak * (1.0 + room),
    };
    let problem = Problem {
        plant,
        output_weight: identity(n),
        input_weight: identity(m) * 10_f64.powf(uniform(rng, -4.0..=1.0)),
        rate_weight: Matrix::zeros(m, m),
        terminal: Terminal::Stage,
    };
    (problem, query, plan[0].clone())
}

fn check(room: f64) {
    let mut faults = Vec::new();
    for seed in 0..80 {
        let (brake, limited) = ([Input, InputRate][seed % 2], [State, Output][seed / 2 % 2]);
        let (problem, query, input) =
            cornered(&mut Rng::with_seed(seed as u64), brake, limited, room);
        let toml = problem.toml("");
        let reply = Reply::of(&mut controller(&toml), &query.measurement());
        let outcome = match reply.status {
            Status::Optimal if room == 0.0 => {
                check_close(&problem.plant, &reply.input, &input, 1e-6)
            }
            _ => match judge(&problem, &query, &reply) {
                Ruling::Optimal if room > 0.0 => Ok(()),
                Ruling::Infeasible if room < 0.0 => Ok(()),
                ruling => Err(format!("{:?} is ruled {ruling:?}", reply.status)),
            },
        };
        if let Err(error) = outcome.and_then(|()| check_quick(&problem.plant, &reply)) {
            let kept = keep(&seed.to_string(), &toml, &[query]);
            faults.push(format!("seed {seed}, room {room:e}: {error}, {kept}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_only_feasible_plan_is_found() {
    check(0.0);
}

#[test]
fn a_sliver_of_room_is_optimal() {
    [1e-4, 1e-6, 1e-8].into_iter().for_each(check);
}

#[test]
fn a_sliver_too_little_is_infeasible() {
    // Up to 1e-7 of a range may be waived, which is a room of -2e-7.
    [-1e-4, -1e-6, -3e-7].into_iter().for_each(check);
}
