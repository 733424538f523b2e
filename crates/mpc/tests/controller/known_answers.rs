//! Long, unstable and stiff problems whose answers have a closed form, so no solver is the judge.
//!
//! Each plant is a few scalar modes `x' = pole x + gain u`, mixed so that no matrix is diagonal.
//! With the Riccati terminal cost, a mode's optimum is its LQR law, saturated. It is feasible
//! exactly if full braking keeps it inside its limit.

use recede_mpc::{Signal, Source, Status};

use crate::kit::case::{Query, keep};
use crate::kit::judge::{Reply, check_close, check_quick, check_safe};
use crate::kit::plant::{Interval, Plant, column};
use crate::kit::problem::{Problem, Terminal};
use crate::kit::{Matrix, proof, try_controller};

/// Its input is limited to ±1.
#[derive(Clone, Copy)]
struct Mode {
    pole: f64,
    gain: f64,
    limit: f64,
    weight: f64,
    input_weight: f64,
    /// Whether its state also holds the state before it.
    mixed: bool,
}

/// Poles and gains are binary fractions, so that mixing them is exact.
const fn mode(pole: f64, gain: f64, limit: f64) -> Mode {
    Mode {
        pole,
        gain,
        limit,
        weight: 1.0,
        input_weight: 1.0,
        mixed: true,
    }
}

impl Mode {
    /// The furthest start from which full braking keeps the limit.
    fn edge(self, horizon: usize) -> f64 {
        (0..horizon).fold(f64::INFINITY, |later, _| {
            (self.limit.min(later) + self.gain) / self.pole
        })
    }

    /// Past the edge this is full braking, which is also the least violation.
    fn input(self, state: f64) -> f64 {
        let Self {
            pole,
            gain,
            weight,
            input_weight,
            ..
        } = self;
        let reach = gain * gain / input_weight;
        let half = ((pole - 1.0) * (pole + 1.0) + weight * reach) / 2.0;
        let root = (half * half + weight * reach).sqrt();
        let pull = if half > 0.0 {
            half + root
        } else {
            weight * reach / (root - half)
        };
        let next = (pole * state / (1.0 + pull)).clamp(-self.limit, self.limit);
        ((next - pole * state) / gain).clamp(-1.0, 1.0)
    }
}

/// From the modes to the states, and back.
fn mixing(modes: &[Mode]) -> (Matrix, Matrix) {
    let size = modes.len();
    (
        Matrix::from_fn(size, size, |i, j| {
            f64::from(j <= i && (j + 1..=i).all(|k| modes[k].mixed))
        }),
        Matrix::from_fn(size, size, |i, j| {
            f64::from(i == j) - f64::from(i == j + 1 && modes[i].mixed)
        }),
    )
}

fn problem(modes: &[Mode], horizon: usize) -> Problem {
    let size = modes.len();
    let diagonal = |of: fn(&Mode) -> f64| {
        Matrix::from_fn(size, size, |i, j| f64::from(i == j) * of(&modes[i]))
    };
    let ((mix, unmix), zero) = (mixing(modes), Matrix::zeros(size, size));
    let (a, b) = (
        &mix * diagonal(|m| m.pole) * &unmix,
        &mix * diagonal(|m| m.gain),
    );
    let mut plant = Plant::unlimited(a, b, unmix, zero.clone(), horizon);
    plant.limits[Signal::Input].fill(Interval::within(1.0));
    for (limit, mode) in plant.limits[Signal::Output].iter_mut().zip(modes) {
        *limit = Interval::within(mode.limit);
    }
    Problem {
        plant,
        output_weight: diagonal(|m| m.weight),
        input_weight: diagonal(|m| m.input_weight),
        rate_weight: zero,
        terminal: Terminal::Riccati,
    }
}

/// What a reply must be.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    /// The right verdict and input, quickly.
    Exact,
    /// The right verdict. The states of any plan grow too large to rank the violations.
    Verdict,
    /// Never a false verdict. The last digit of the data or of a sum decides these answers.
    Honest,
}

fn check(modes: &[Mode], horizons: &[usize], shares: &[f64]) {
    demand(Demand::Exact, modes, horizons, shares);
}

/// One warm controller answers, for each mode and each of the `shares`, a query with that mode at
/// that share of its edge and the others well inside theirs.
fn demand(demand: Demand, modes: &[Mode], horizons: &[usize], shares: &[f64]) {
    let mut faults = Vec::new();
    for &horizon in horizons {
        let problem = problem(modes, horizon);
        let (toml, plant) = (problem.toml(""), &problem.plant);
        let mut controller =
            try_controller(&toml).unwrap_or_else(|error| panic!("{error}\n{toml}"));
        let (mut queries, known) = (Vec::new(), faults.len());
        for (pushed, &share) in
            (0..modes.len()).flat_map(|i| shares.iter().map(move |share| (i, share)))
        {
            let start = |i: usize| modes[i].edge(horizon) * if i == pushed { share } else { -0.25 };
            let starts: Vec<f64> = (0..modes.len()).map(start).collect();
            let query = Query {
                state: (mixing(modes).0 * column(&starts)).data.into(),
                reference: vec![0.0; modes.len()],
                previous_input: vec![0.0; modes.len()],
            };
            let input: Vec<f64> = modes
                .iter()
                .zip(starts)
                .map(|(mode, x)| mode.input(x))
                .collect();
            let reply = Reply::of(&mut controller, &query.measurement());
            if let Err(error) = check_reply(demand, plant, &query, &reply, share < 1.0, &input) {
                faults.push(format!(
                    "horizon {horizon}, mode {pushed} at {share} of its edge: {error:.200}"
                ));
            }
            queries.push(query);
        }
        if faults.len() > known {
            faults.push(keep(&horizon.to_string(), &toml, &queries));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn check_reply(
    demand: Demand,
    plant: &Plant,
    query: &Query,
    reply: &Reply,
    feasible: bool,
    input: &[f64],
) -> Result<(), String> {
    check_safe(plant, &query.previous_input, reply)?;
    match (feasible, reply.status, reply.source) {
        (true, Status::Optimal, _) => check_close(plant, &reply.input, input, 1e-6)?,
        (false, Status::Infeasible, Source::LeastViolation) if demand == Demand::Exact => {
            proof::check(plant, query, &reply.conflicts)?;
            check_close(plant, &reply.input, input, 1e-3)?;
        }
        (false, Status::Infeasible, _) if demand != Demand::Exact => {
            return proof::check(plant, query, &reply.conflicts);
        }
        (_, Status::Inaccurate, _) if demand == Demand::Honest => return Ok(()),
        (_, status, source) => {
            return Err(format!(
                "{status:?} from {source:?} after {} iterations",
                reply.iterations
            ));
        }
    }
    check_quick(plant, reply)
}

const UNSTABLE: [Mode; 3] = [
    mode(1.25, 1.0, 8.0),
    mode(1.03125, 0.125, 8.0),
    mode(0.875, 0.5, 2.0),
];
const INSIDE: [f64; 4] = [0.01, 0.5, 0.99, 1.0 - 1e-4];

#[test]
fn twins_either_side_of_the_edge_by_1e_4() {
    check(&UNSTABLE, &[1, 5, 20, 40], &[1.0 - 1e-4, 1.0 + 1e-4]);
}

#[test]
fn twins_either_side_of_the_edge_by_less() {
    check(
        &UNSTABLE,
        &[1, 5, 20, 40],
        &[1.0 - 1e-6, 1.0 + 1e-6, 1.0 - 1e-7, 1.0 + 1e-7],
    );
}

#[test]
fn unstable_plants_with_long_horizons_are_solved() {
    check(&UNSTABLE, &[100, 300, 1000], &INSIDE);
}

#[test]
fn unstable_plants_with_long_horizons_are_proved_infeasible() {
    demand(Demand::Verdict, &UNSTABLE, &[100], &[1.0 + 1e-4, 1.5]);
    // Over 200 stages the first mode amplifies rounding by 2e19.
    demand(Demand::Honest, &UNSTABLE, &[200], &[1.0 + 1e-4, 1.5]);
}

#[test]
fn a_pole_of_two_with_a_long_horizon_is_solved() {
    check(
        &[mode(2.0, 1.0, 4.0), mode(1.5, 1.0, 4.0)],
        &[30, 100, 1000],
        &INSIDE,
    );
}

#[test]
fn a_plant_that_gets_away_inside_its_limits_brakes_fully() {
    let modes = [mode(1.25, 1.0, 1e6), mode(0.5, 1.0, 1.0)];
    check(&modes, &[20, 100], &INSIDE);
    // Here the first mode grows to 1e6, and the rounding of its multipliers moves the second.
    demand(Demand::Honest, &modes, &[50], &INSIDE);
}

#[test]
fn hundreds_of_inputs_saturate() {
    check(
        &[mode(1.0, 1.0 / 256.0, 2.0), mode(1.0, 1.0 / 64.0, 4.0)],
        &[200, 600],
        &[0.5, 0.99],
    );
}

#[test]
fn least_violation_copes_with_hundreds_of_broken_limits() {
    check(
        &[mode(1.0, 1.0 / 256.0, 1.0), mode(0.5, 1.0, 1.0)],
        &[150, 500],
        &[1.5, 3.0],
    );
}

fn check_weights(demanded: Demand, small: f64, large: f64, mixed: bool) {
    for (name, weights) in [
        ("crossed", [(large, small), (small, large), (1.0, 1.0)]),
        (
            "small first",
            [(small, small), (large, large), (large, small)],
        ),
        (
            "large first",
            [(large, large), (small, small), (small, small)],
        ),
    ] {
        println!("{name}");
        let mut modes = UNSTABLE;
        for (mode, (weight, input_weight)) in modes.iter_mut().zip(weights) {
            *mode = Mode {
                weight,
                input_weight,
                mixed,
                ..*mode
            };
        }
        demand(
            demanded,
            &modes,
            &[5, 30],
            &[0.01, 0.5, 1.0 - 1e-4, 1.0 + 1e-4],
        );
    }
}

#[test]
fn weights_far_apart_are_solved() {
    check_weights(Demand::Verdict, 1e-4, 1e4, false);
    check_weights(Demand::Verdict, 1e-3, 1e2, true);
}

#[test]
fn weights_from_1e_minus_9_to_1e6_on_every_mode_alike_are_solved() {
    for (weight, input_weight) in [(1e6, 1e-9), (1e-9, 1e6), (1e-9, 1e-9), (1e6, 1e6)] {
        let modes = UNSTABLE.map(|mode| Mode {
            weight,
            input_weight,
            ..mode
        });
        demand(
            Demand::Verdict,
            &modes,
            &[5, 30],
            &[0.01, 0.5, 1.0 - 1e-4, 1.0 + 1e-4],
        );
    }
}

#[test]
fn weights_that_rounding_outweighs_never_give_a_false_optimum() {
    check_weights(Demand::Honest, 1e-9, 1e6, false);
    check_weights(Demand::Honest, 1e-9, 1e6, true);
    check_weights(Demand::Honest, 1e-4, 1e4, true);
}

#[test]
fn a_stable_mode_may_have_no_weight() {
    let mut modes = UNSTABLE;
    modes[2].weight = 0.0;
    check(&modes, &[5, 100], &INSIDE);
}

#[test]
fn fast_sampling_with_the_riccati_terminal_cost() {
    for exponent in [10, 17, 24] {
        let step = 0.5_f64.powi(exponent);
        let modes = [
            mode(1.0 + step, step, 0.75),
            mode(1.0, step, 2.0),
            mode(1.0 - step, step, 4.0),
        ];
        check(&modes, &[10, 100], &[0.01, 0.7, 1.0 - 1e-4, 1.0 + 1e-4]);
    }
}
