//! A random problem with soft, staged and sent limits, and its config.

use std::fmt::Write;

use fastrand::Rng;
use nalgebra::DVector;
use recede_mpc::{Config, Controller, SentLimits, Side, Signal};

use crate::Matrix;

pub(crate) const SIGNALS: [Signal; 4] = [
    Signal::Input,
    Signal::InputRate,
    Signal::State,
    Signal::Output,
];
pub(crate) const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The limits of one input, rate, state or output.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub(crate) plain: [f64; 2],
    /// Tighter limits, from one stage to another.
    pub(crate) staged: Option<(usize, usize, [f64; 2])>,
    pub(crate) terminal: [f64; 2],
    pub(crate) penalties: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) horizon: usize,
    pub(crate) moves: usize,
    pub(crate) model: [Matrix; 4],
    /// On outputs, inputs and rates.
    pub(crate) weights: [f64; 3],
    pub(crate) limits: [Vec<Limit>; 4],
}

/// One tick's question.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(crate) state: DVector<f64>,
    pub(crate) previous: DVector<f64>,
    pub(crate) reference: Vec<f64>,
    pub(crate) sent: [[Vec<f64>; 2]; 4],
}

pub(crate) fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

impl Problem {
    /// Zeros, twin rows, equal limits and round numbers make many of them degenerate.
    pub(crate) fn draw(random: &mut Rng) -> Self {
        let (n, m, p) = (random.usize(1..5), random.usize(1..3), random.usize(1..4));
        let (horizon, is_round) = (random.usize(1..11), random.u8(..4) == 0);
        let mut matrix = |rows, columns, size: f64| {
            Matrix::from_fn(rows, columns, |_, _| match random.u8(..3) {
                0 => 0.0,
                _ if is_round => f64::from(random.i8(-2..3)) * size / 2.0,
                _ => between(random, -size, size),
            })
        };
        let a = Matrix::identity(n, n) * 0.75 + matrix(n, n, 0.5);
        let [b, mut c, mut d] = [(n, m), (p, n), (p, m)].map(|(r, c)| matrix(r, c, 1.0));
        if random.u8(..4) > 0 {
            d.fill(0.0);
        }
        if random.u8(..3) == 0 {
            c = Matrix::identity(p, n);
        }
        let mut problem = Self {
            horizon,
            moves: random.usize(1..=4 * horizon).min(horizon),
            model: [a, b, c, d],
            weights: [
                1.0,
                10_f64.powf(between(random, -2.0, 0.0)),
                f64::from(random.u8(..2)),
            ],
            limits: Default::default(),
        };
        for (signal, count) in SIGNALS.into_iter().zip([m, m, n, p]) {
            problem.limits[signal as usize] = (0..count)
                .map(|index| Limit::draw(random, signal, problem.stages(signal, index), is_round))
                .collect();
        }
        problem
    }

    /// The first and last stage at which a signal is limited.
    pub(crate) fn stages(&self, signal: Signal, index: usize) -> (usize, usize) {
        let first = usize::from(match signal {
            Signal::State => true,
            Signal::Output => self.model[3].row(index).amax() == 0.0,
            _ => false,
        });
        (first, first + self.horizon - 1)
    }

    /// The limits in force, as the manual states them.
    pub(crate) fn limits_at(
        &self,
        query: &Query,
        (signal, index): (Signal, usize),
        stage: usize,
    ) -> [f64; 2] {
        let all = &self.limits[signal as usize];
        let (limit, (first, last)) = (&all[index], self.stages(signal, index));
        let mut parts = vec![[0, 1].map(|side| {
            let sent = query.sent[signal as usize][side].chunks(all.len());
            let sent = sent.take(stage - first + 1).next_back();
            sent.map_or(limit.plain[side], |values| values[index])
        })];
        parts.extend(matches!(signal, Signal::Input | Signal::InputRate).then_some(limit.plain));
        parts.extend((stage == last).then_some(limit.terminal));
        let staged = limit
            .staged
            .filter(|&(from, to, _)| (from..=to).contains(&stage));
        parts.extend(staged.map(|(_, _, limits)| limits));
        (parts.into_iter()).fold(OPEN, |all, part| [all[0].max(part[0]), all[1].min(part[1])])
    }

    /// Every signal at every stage where it can be limited.
    pub(crate) fn rows(&self) -> Vec<((Signal, usize), usize)> {
        let mut rows = Vec::new();
        for signal in SIGNALS {
            for index in 0..self.limits[signal as usize].len() {
                let (first, last) = self.stages(signal, index);
                rows.extend((first..=last).map(|stage| ((signal, index), stage)));
            }
        }
        rows
    }

    pub(crate) fn penalties(&self, (signal, index): (Signal, usize)) -> [f64; 2] {
        self.limits[signal as usize][index].penalties
    }

    /// What the signal's distance from which value costs, squared.
    pub(crate) fn weight_and_target(
        &self,
        query: &Query,
        (signal, index): (Signal, usize),
    ) -> (f64, f64) {
        match signal {
            Signal::Output => (self.weights[0], query.reference[index]),
            Signal::Input => (self.weights[1], 0.0),
            Signal::InputRate => (self.weights[2], 0.0),
            _ => (0.0, 0.0),
        }
    }

    /// The same problem, with each soft limit changed.
    pub(crate) fn with_soft(&self, change: impl Fn(&mut Limit)) -> Self {
        let mut problem = self.clone();
        let limits = problem.limits.iter_mut().flatten();
        limits
            .filter(|it| it.penalties != [0.0; 2])
            .for_each(change);
        problem
    }

    pub(crate) fn controller(&self, solver: &str) -> Controller {
        let text = format!("{}[solver]\n{solver}", self.toml());
        let built = Config::parse(&text, "random").and_then(|config| Controller::new(&config));
        built.unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    pub(crate) fn toml(&self) -> String {
        let Self { horizon, moves, .. } = self;
        let [a, b, c, d] = self.model.each_ref().map(|matrix| {
            let rows = matrix.row_iter().map(|row| row.iter().copied().collect());
            rows.collect::<Vec<Vec<f64>>>()
        });
        let [output, input, rate] = [(0, 3), (1, 0), (2, 0)]
            .map(|(weight, signal)| vec![self.weights[weight]; self.limits[signal].len()]);
        let [mut plain, mut soft, mut terminal, mut stages] = [const { String::new() }; 4];
        for (signal, limits) in SIGNALS.into_iter().zip(&self.limits) {
            let write = |text: &mut String, keys: [&str; 2], of: &dyn Fn(usize) -> [f64; 2]| {
                for (side, key) in keys.into_iter().enumerate() {
                    let values: Vec<f64> = (0..limits.len()).map(|i| of(i)[side]).collect();
                    writeln!(text, "{}_{key} = {values:?}", signal.name()).unwrap();
                }
            };
            write(&mut plain, ["min", "max"], &|i| limits[i].plain);
            if matches!(signal, Signal::State | Signal::Output) {
                write(&mut soft, ["linear", "quadratic"], &|i| limits[i].penalties);
                write(&mut terminal, ["min", "max"], &|i| limits[i].terminal);
            }
            for (index, limit) in limits.iter().enumerate() {
                if let Some((from, to, own)) = limit.staged {
                    writeln!(stages, "[[limits.stages]]\nfrom = {from}\nto = {to}").unwrap();
                    write(&mut stages, ["min", "max"], &|i| {
                        if i == index { own } else { OPEN }
                    });
                }
            }
        }
        format!(
            "sample_time = 1\nhorizon = {horizon}\ncontrol_horizon = {moves}\n\
             [model]\ntime = 'discrete'\na = {a:?}\nb = {b:?}\nc = {c:?}\nd = {d:?}\n\
             [cost]\noutput = {output:?}\ninput = {input:?}\ninput_rate = {rate:?}\n\
             [limits]\n{plain}[limits.soft]\n{soft}[limits.terminal]\n{terminal}{stages}"
        )
    }
}

impl Limit {
    pub(crate) const NONE: Self = Self {
        plain: OPEN,
        staged: None,
        terminal: OPEN,
        penalties: [0.0; 2],
    };

    fn draw(
        random: &mut Rng,
        signal: Signal,
        (first, last): (usize, usize),
        is_round: bool,
    ) -> Self {
        let is_actuator = matches!(signal, Signal::Input | Signal::InputRate);
        let mut limit = Self::NONE;
        let size = if is_round {
            1.0
        } else {
            between(random, 0.5, 1.5)
        };
        limit.plain = match (signal, random.u8(..10)) {
            (Signal::InputRate, 0..6) | (_, 0) => OPEN,
            (Signal::Input, 1) => [0.125, size],
            (Signal::Input, 2) => [0.0, size],
            (Signal::State | Signal::Output, 1) => [OPEN[0], size],
            (Signal::State | Signal::Output, 2) => [-size, OPEN[1]],
            _ => [-size, size],
        };
        if random.u8(..5) == 0 {
            let from = random.usize(first..=last);
            let tight = [limit.plain[0].max(-0.375), 0.25];
            limit.staged = Some((from, random.usize(from..=last), tight));
        }
        if !is_actuator && random.u8(..6) == 0 {
            limit.terminal = [[0.0; 2], [-0.125, 0.125]][random.usize(..2)];
        }
        if !is_actuator && limit.is_limited() {
            let mut penalty = || {
                10_f64.powf(if is_round {
                    1.0
                } else {
                    between(random, -1.5, 3.0)
                })
            };
            let (linear, quadratic) = (penalty(), penalty());
            let kinds = [
                [0.0; 2],
                [linear, 0.0],
                [0.0, quadratic],
                [linear, quadratic],
            ];
            limit.penalties = kinds[random.usize(..4)];
        }
        limit
    }

    fn is_limited(&self) -> bool {
        self.plain != OPEN || self.staged.is_some() || self.terminal != OPEN
    }
}

impl Query {
    pub(crate) fn at_rest(problem: &Problem) -> Self {
        let [inputs, _, states, outputs] = problem.limits.each_ref().map(Vec::len);
        Self {
            state: DVector::zeros(states),
            previous: DVector::zeros(inputs),
            reference: vec![0.0; outputs],
            sent: Default::default(),
        }
    }

    /// Now and then kicks the state, moves the reference, or sends other limits.
    pub(crate) fn disturb(&mut self, problem: &Problem, random: &mut Rng) {
        if random.u8(..3) == 0 || self.state.amax() > 4.0 {
            self.state
                .apply(|value| *value = between(random, -1.5, 1.5));
        }
        if random.u8(..3) == 0 {
            self.reference.fill_with(|| between(random, -3.0, 3.0));
        }
        if random.bool() {
            return;
        }
        for (lists, limits) in self.sent.iter_mut().zip(&problem.limits) {
            for (list, sign) in lists.iter_mut().zip([-1.0, 1.0]) {
                let stages = [0, 0, 0, 0, 1, random.usize(1..13)][random.usize(..6)];
                let all = limits.iter().cycle().take(stages * limits.len());
                *list = all
                    .map(|limit| match random.u8(..5) {
                        1.. if limit.is_limited() => sign * between(random, 0.25, 2.0),
                        _ => sign * f64::INFINITY,
                    })
                    .collect();
            }
        }
    }

    pub(crate) fn limits(&self) -> SentLimits<'_> {
        let lists = SIGNALS.into_iter().zip(&self.sent);
        lists.fold(SentLimits::default(), |sent, (signal, [min, max])| {
            sent.with(signal, Side::Min, min)
                .with(signal, Side::Max, max)
        })
    }
}
