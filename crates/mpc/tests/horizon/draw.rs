//! Random problems, each with a random choice of features, and ticks for them.

use fastrand::Rng;
use recede_mpc::Signal::{self, Input, InputRate, Output, State};

use crate::problem::{Bounds, Limited, Problem, Tick};
use crate::{Matrix, Vector};

/// How large an operating point, and how long a horizon, may be drawn.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) point: f64,
    pub(crate) horizon: usize,
}

pub(crate) struct Draw {
    pub(crate) random: Rng,
    pub(crate) reach: Reach,
}

impl Draw {
    fn chance(&mut self, share: f64) -> bool {
        self.random.f64() < share
    }

    /// `value` half of the time, or else zero.
    fn maybe(&mut self, value: f64) -> f64 {
        if self.random.bool() { value } else { 0.0 }
    }

    fn matrix(&mut self, rows: usize, columns: usize, size: f64) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| size * (2.0 * self.random.f64() - 1.0))
    }

    fn weight(&mut self, count: usize, size: f64) -> Matrix {
        let root = self.matrix(count, count, 1.0);
        (root.tr_mul(&root) + Matrix::identity(count, count) * 0.3) * size
    }

    /// A value near `centre` for each of several ticks.
    fn near(&mut self, centre: &Vector, ticks: usize, size: f64) -> Vec<f64> {
        let centres = centre.as_slice().repeat(ticks).into_iter();
        centres
            .map(|it| it + size * (2.0 * self.random.f64() - 1.0))
            .collect()
    }

    pub(crate) fn problem(&mut self) -> Problem {
        let (n, m, q, p) = (
            self.random.usize(1..5),
            self.random.usize(1..4),
            self.random.usize(0..3),
            self.random.usize(1..4),
        );
        let (horizon, delay) = (
            self.random.usize(1..=self.reach.horizon),
            self.random.usize(0..6).saturating_sub(2),
        );
        let mut blocks = vec![1; horizon];
        if self.chance(0.5) {
            let longest = self.random.usize(1..5);
            blocks.fill_with(|| self.random.usize(1..=longest));
            blocks.truncate(self.random.usize(1..=horizon));
            while blocks.iter().sum::<usize>() > horizon {
                blocks.pop();
            }
            blocks.resize(blocks.len().max(1), 1);
        }
        let [reference, disturbance] =
            [(); 2].map(|()| self.random.usize(0..=horizon + delay) * self.random.usize(0..2));
        let [away, affine, feedthrough, seen, rate] =
            [self.reach.point, 0.2, 0.5, 0.5, 0.3].map(|it| self.maybe(it));
        let point = [n, m, q, p].map(|count| self.matrix(count, 1, away).column(0).into());
        let mut problem = Problem {
            horizon,
            blocks,
            delay,
            previews: [reference, disturbance * q.min(1)],
            dynamics: [(n, 1.2 / (n as f64).sqrt()), (m, 1.0), (q, 0.5)]
                .map(|(width, size)| self.matrix(n, width, size)),
            outputs: [(n, 1.0), (m, feedthrough), (q, seen)]
                .map(|(width, size)| self.matrix(p, width, size)),
            affine: self.matrix(n, 1, affine).column(0).into(),
            point,
            weights: [(p, 1.0), (m, 0.1), (m, rate)].map(|(count, size)| self.weight(count, size)),
            // With more outputs than states, a steady state would be degenerate.
            riccati: p <= n && self.chance(0.4),
            limits: Vec::new(),
        };
        problem.outputs[1].row_mut(0).fill(0.0);
        if n > 1 && !problem.riccati && self.chance(0.3) {
            // No input can reach this state within a tick.
            problem.dynamics[1].row_mut(0).fill(0.0);
        }
        for (signal, share) in [(Input, 0.9), (InputRate, 0.4), (State, 0.5), (Output, 0.5)] {
            if self.chance(share) {
                problem.limits.push(self.limited(&problem, signal));
            }
        }
        problem
    }

    fn limited(&mut self, problem: &Problem, signal: Signal) -> Limited {
        let [state, input, _, output] = &problem.point;
        let (centre, size) = match signal {
            Input if self.chance(0.3) => (input.add_scalar(0.5), 0.3),
            Input => (input.clone(), 0.7),
            InputRate => (input * 0.0, 0.5),
            State => (state.clone(), 1.2),
            _ => (output.clone(), 1.2),
        };
        let plain = [-size, size].map(|side| self.near(&centre.add_scalar(side), 1, size / 2.0));
        let is_input = matches!(signal, Input | InputRate);
        let (first, last) = match signal {
            State | Output => (1, problem.horizon),
            _ => (0, problem.horizon - 1),
        };
        let from = self.random.usize(first..=last);
        let may_stage = signal != Output || problem.outputs[1].amax() == 0.0;
        Limited {
            signal,
            staged: (may_stage && self.chance(0.3))
                .then(|| (from..=self.random.usize(from..=last), self.inside(&plain))),
            penalties: (!is_input && self.chance(0.4))
                .then(|| [3.0, 5.0].map(|size| centre.iter().map(|_| self.maybe(size)).collect())),
            plain,
        }
    }

    /// Tighter bounds. Any two such overlap.
    fn inside(&mut self, [min, max]: &Bounds) -> Bounds {
        [(min, max), (max, min)].map(|(own, other)| {
            let pairs = own.iter().zip(other);
            pairs
                .map(|(own, other)| own + 0.4 * self.random.f64() * (other - own))
                .collect()
        })
    }

    pub(crate) fn tick(&mut self, problem: &Problem) -> Tick {
        let [state, input, disturbance, output] = &problem.point;
        // A preview may be shorter or longer than the config's.
        let [references, disturbances] = problem.previews.map(|most| match most {
            0 => 1,
            _ => 1 + self.random.usize(0..=most + 2),
        });
        let previous_input = self.near(input, 1, 0.4);
        let mut pending = self.near(input, problem.delay, 0.4);
        pending
            .rchunks_mut(input.len())
            .take(1)
            .for_each(|last| last.copy_from_slice(&previous_input));
        let sent = problem.limits.get(self.random.usize(0..10));
        Tick {
            state: self.near(state, 1, 1.0),
            previous_input,
            pending,
            references: self.near(output, references, 2.0),
            disturbances: self.near(disturbance, disturbances, 1.0),
            sent: sent.map(|limited| (limited.signal, self.inside(&limited.plain))),
            bias: [Vec::new(), Vec::new()],
            input_target: input.as_slice().into(),
        }
    }
}
