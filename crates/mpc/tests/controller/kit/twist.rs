//! Changes that make an ordinary random problem a hard one.

use fastrand::Rng;
use recede_mpc::Signal::{Input, InputRate, Output, State};

use super::Matrix;
use super::generate::{chance, gram, uniform};
use super::plant::{Interval, Plant, SIGNALS};
use super::problem::{Problem, Terminal};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Twist {
    /// Outputs repeat limited states and inputs: exactly, mirrored, scaled or very nearly.
    Duplicates,
    /// An input, rate, state or output has its minimum equal to its maximum.
    Pinned,
    /// The outputs' weight has rank one, or is zero.
    SingularWeights,
    /// Each weight is anywhere from 1e-9 to 1e6.
    SpreadWeights,
    /// Inputs so weak that most are at a limit.
    WeakInputs,
}

impl Twist {
    pub(super) fn apply(self, rng: &mut Rng, problem: &mut Problem) {
        let (_, m, p) = problem.plant.sizes();
        match self {
            Self::Duplicates => {
                repeat_limits(rng, &mut problem.plant);
                problem.input_weight += Matrix::identity(m, m) * 0.01;
                // With outputs so nearly alike, the steady state hangs on a choice of rank.
                problem.terminal = Terminal::Stage;
            }
            Self::Pinned => {
                let limits = &mut problem.plant.limits[SIGNALS[rng.usize(0..4)]];
                let value = f64::from(rng.bool()) * uniform(rng, -0.2..=0.2);
                limits[rng.usize(0..limits.len())] = Interval {
                    min: value,
                    max: value,
                };
            }
            Self::SingularWeights => {
                problem.output_weight = gram(rng, p, 1) * f64::from(chance(rng, 0.8));
                problem.rate_weight += Matrix::identity(m, m) * 1e-3;
            }
            Self::SpreadWeights => {
                let mut spread = |size| {
                    Matrix::from_fn(size, size, |i, j| {
                        f64::from(i == j) * 10_f64.powi(rng.i32(-9..=6))
                    })
                };
                (problem.output_weight, problem.input_weight) = (spread(p), spread(m));
                problem.rate_weight = spread(m) * f64::from(rng.bool());
                problem.terminal = Terminal::Stage;
            }
            Self::WeakInputs => {
                problem.plant.limits[Input].fill(Interval::within(0.05));
                problem.plant.limits[InputRate].fill(Interval::within(0.025));
            }
        }
    }
}

fn repeat_limits(rng: &mut Rng, plant: &mut Plant) {
    let (n, m, p) = plant.sizes();
    let (state, input) = (rng.usize(0..n), rng.usize(0..m));
    let size = uniform(rng, 0.4..=1.5);
    plant.limits[State][state] = Interval::within(size);
    plant.limits[Input][input] = Interval::within(size);
    plant.c.fill(0.0);
    plant.d.fill(0.0);
    for output in 0..p {
        let factor = [1.0, -1.0, 3.0, 0.1][rng.usize(0..4)];
        plant.limits[Output][output] = Interval::within(size * f64::abs(factor));
        if chance(rng, 0.3) {
            plant.d[(output, input)] = factor;
        } else {
            plant.c[(output, rng.usize(0..n))] =
                f64::from(rng.bool()) * 10_f64.powi(rng.i32(-12..=-4));
            plant.c[(output, state)] = factor;
        }
    }
}
