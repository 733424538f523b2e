//! Seeded random problems, with every signal of size about 1.

use std::ops::RangeInclusive;

use fastrand::Rng;
use recede_mpc::Signal::{Input, InputRate, Output, State};

use super::Matrix;
use super::plant::{Interval, Plant};
use super::problem::{Problem, Terminal};
use super::reference::Reference;
use super::twist::Twist;

/// A kind of random problem.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub(crate) states: RangeInclusive<usize>,
    pub(crate) horizon: RangeInclusive<usize>,
    pub(crate) spectral_radius: RangeInclusive<f64>,
    /// Whether state and output limits may have one side only.
    pub(crate) one_sided: bool,
    /// Whether to add repeated limits, and limits whose min equals their max.
    pub(crate) degenerate: bool,
    /// The controller's units differ from 1 by up to this many powers of ten.
    pub(crate) unit_decades: f64,
    pub(crate) twist: Option<Twist>,
}

impl Family {
    pub(crate) const ORDINARY: Self = Self {
        states: 1..=5,
        horizon: 1..=12,
        spectral_radius: 0.5..=1.2,
        one_sided: true,
        degenerate: false,
        unit_decades: 0.0,
        twist: None,
    };

    /// A problem whose cost determines every input, and which the reference can solve.
    pub(crate) fn problem(&self, rng: &mut Rng) -> Problem {
        let mut plant = self.model(rng);
        self.add_limits(rng, &mut plant);
        if self.degenerate {
            degenerate(rng, &mut plant);
        }
        let mut problem = with_cost(rng, plant);
        if let Some(twist) = self.twist {
            twist.apply(rng, &mut problem);
        }
        if Reference::new(&problem).is_none() {
            problem.terminal = Terminal::Stage;
        }
        problem
    }

    fn model(&self, rng: &mut Rng) -> Plant {
        let n = rng.usize(self.states.clone());
        let m = rng.usize(1..=n.min(2) + 1);
        let (a, b) = if chance(rng, 0.2) {
            // A chain of integrators. Inputs enter at its end, so early states are out of reach.
            let step = uniform(rng, 0.2..=0.5);
            let a =
                Matrix::identity(n, n) + Matrix::from_fn(n, n, |i, j| step * f64::from(j == i + 1));
            let gains = matrix(rng, n, m);
            (
                a,
                gains.map_with_location(|i, j, gain| gain * f64::from(i + j + 1 >= n)),
            )
        } else {
            let a = matrix(rng, n, n) + Matrix::identity(n, n) * uniform(rng, 0.0..=2.0);
            let radius = uniform(rng, self.spectral_radius.clone());
            (&a * (radius / spectral_radius(&a)), matrix(rng, n, m))
        };
        let outputs = rng.usize(1..=3);
        let c = if chance(rng, 0.3) {
            Matrix::identity(n, n)
        } else {
            matrix(rng, outputs, n)
        };
        let mut d = Matrix::zeros(c.nrows(), m);
        if chance(rng, 0.35) {
            for mut row in d.row_iter_mut() {
                row.copy_from(&(matrix(rng, 1, m) * f64::from(chance(rng, 0.6))));
            }
        }
        Plant::unlimited(a, b, c, d, rng.usize(self.horizon.clone()))
    }

    fn add_limits(&self, rng: &mut Rng, plant: &mut Plant) {
        // Each kind of signal: how often a problem limits it, and how large its limits are.
        for (signal, share, size) in [
            (Input, 0.9, 0.3..=1.5),
            (InputRate, 0.45, 0.1..=0.8),
            (State, 0.55, 0.5..=3.0),
            (Output, 0.5, 0.5..=3.0),
        ] {
            if !chance(rng, share) {
                continue;
            }
            let one_sided = self.one_sided || matches!(signal, Input | InputRate);
            for limit in &mut plant.limits[signal] {
                let (min, max) = (-uniform(rng, size.clone()), uniform(rng, size.clone()));
                *limit = match rng.usize(0..14) {
                    0 | 1 => Interval::ALL,
                    2 if one_sided => Interval {
                        min,
                        ..Interval::ALL
                    },
                    3 if one_sided => Interval {
                        max,
                        ..Interval::ALL
                    },
                    4 if signal != InputRate => Interval {
                        min: 0.1 * max,
                        max,
                    },
                    5 if signal == Input => Interval {
                        min,
                        max: 0.1 * min,
                    },
                    _ => Interval { min, max },
                };
            }
        }
    }
}

fn degenerate(rng: &mut Rng, plant: &mut Plant) {
    let (n, m, p) = plant.sizes();
    let (state, input, output) = (rng.usize(0..n), rng.usize(0..m), rng.usize(0..p));
    let limit = Interval::within(uniform(rng, 0.4..=1.5));
    match rng.usize(0..5) {
        kind @ (0 | 1) => {
            // An output repeats a state or an input, and its limits.
            plant.c.row_mut(output).fill(0.0);
            plant.d.row_mut(output).fill(0.0);
            plant.limits[Output][output] = limit;
            if kind == 0 {
                (plant.c[(output, state)], plant.limits[State][state]) = (1.0, limit);
            } else {
                (plant.d[(output, input)], plant.limits[Input][input]) = (1.0, limit);
            }
        }
        2 => plant.limits[Input][input] = Interval { min: 0.1, max: 0.1 },
        3 => plant.limits[InputRate][input] = Interval::within(0.0),
        _ => {
            // Full rate reaches an input limit exactly, so more limits meet than there are inputs.
            plant.limits[Input][input] = limit;
            plant.limits[InputRate][input] = Interval::within(limit.max / 2.0);
        }
    }
}

fn with_cost(rng: &mut Rng, plant: Plant) -> Problem {
    let (n, m, p) = plant.sizes();
    let none = Matrix::zeros(m, m);
    let terminal = match rng.usize(0..3) {
        0 => Terminal::Stage,
        1 => Terminal::Weight(any_weight(rng, p) * 3.0),
        _ => Terminal::Riccati,
    };
    let states_show_inputs = plant.c == Matrix::identity(n, n)
        && plant.d.amax() == 0.0
        && (plant.b.transpose() * &plant.b)
            .symmetric_eigenvalues()
            .min()
            > 0.1;
    if states_show_inputs && !matches!(terminal, Terminal::Weight(_)) && chance(rng, 0.4) {
        let (input_weight, rate_weight) = (none.clone(), none);
        return Problem {
            output_weight: definite(rng, p),
            input_weight,
            rate_weight,
            terminal,
            plant,
        };
    }
    // The inputs are determined if the input and rate weights have a definite sum.
    let size = 10_f64.powf(uniform(rng, -2.0..=0.5));
    let (firm, other) = (definite(rng, m) * size, any_weight(rng, m) * size);
    let (input_weight, rate_weight) = match rng.usize(0..5) {
        0 => (firm, none),
        1 => (none, firm),
        2 => (firm, other),
        3 => (other, firm),
        _ => {
            let split = Matrix::from_fn(m, m, |i, j| f64::from(i == j && rng.bool()));
            (&split * size, (Matrix::identity(m, m) - split) * size)
        }
    };
    Problem {
        output_weight: any_weight(rng, p),
        input_weight,
        rate_weight,
        terminal,
        plant,
    }
}

/// Diagonal or full.
fn definite(rng: &mut Rng, size: usize) -> Matrix {
    let diagonal = Matrix::from_fn(size, size, |i, j| {
        f64::from(i == j) * uniform(rng, 0.2..=2.0)
    });
    if rng.bool() {
        diagonal
    } else {
        diagonal + gram(rng, size, size)
    }
}

/// Definite or singular, diagonal or full, but never zero.
fn any_weight(rng: &mut Rng, size: usize) -> Matrix {
    let rank = rng.usize(1..=size.max(2) - 1);
    match rng.usize(0..4) {
        0 => gram(rng, size, rank),
        1 => {
            let first = rng.usize(0..=size - rank);
            Matrix::from_fn(size, size, |i, j| {
                f64::from(i == j && (first..first + rank).contains(&i))
            })
        }
        _ => definite(rng, size),
    }
}

pub(super) fn gram(rng: &mut Rng, size: usize, rank: usize) -> Matrix {
    let root = matrix(rng, size, rank);
    let product = &root * root.transpose();
    (&product + product.transpose()) / 2.0
}

/// The 1024th root of the norm of the 1024th power, which is right to about 1%.
fn spectral_radius(a: &Matrix) -> f64 {
    let (mut power, mut radius) = (a.clone(), 1.0);
    for squarings in 0..=10 {
        radius *= power.norm().powf(0.5_f64.powi(squarings));
        power.normalize_mut();
        power = &power * &power;
    }
    radius
}

fn matrix(rng: &mut Rng, rows: usize, columns: usize) -> Matrix {
    Matrix::from_vec(rows, columns, vector(rng, rows * columns, 1.0))
}

/// Values of either sign up to `size`.
pub(crate) fn vector(rng: &mut Rng, length: usize, size: f64) -> Vec<f64> {
    (0..length).map(|_| uniform(rng, -size..=size)).collect()
}

pub(crate) fn uniform(rng: &mut Rng, range: RangeInclusive<f64>) -> f64 {
    range.start() + rng.f64() * (range.end() - range.start())
}

pub(crate) fn chance(rng: &mut Rng, probability: f64) -> bool {
    rng.f64() < probability
}
