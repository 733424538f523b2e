//! A random problem with norm limits, and its config.

use std::fmt::Write;

use fastrand::Rng;
use recede_mpc::Signal;

use crate::problem::{Limit, Problem, between};
use crate::qp::Affine;
use crate::reference::Signals;

pub(crate) type Member = (Signal, usize);

#[derive(Clone, Debug)]
pub(crate) struct Norm {
    pub(crate) of: Vec<Member>,
    pub(crate) along: Option<(Member, f64)>,
    pub(crate) max: f64,
    pub(crate) penalties: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Conic {
    pub(crate) problem: Problem,
    pub(crate) norms: Vec<Norm>,
}

impl Norm {
    /// Half of the cones have their apex at zero, where the cost draws the signals.
    fn draw(random: &mut Rng, problem: &Problem, of_inputs: bool) -> Self {
        let kinds: &[Signal] = if of_inputs {
            &[Signal::Input]
        } else {
            &[Signal::State, Signal::Output]
        };
        let all = kinds
            .iter()
            .flat_map(|&kind| (0..problem.limits[kind as usize].len()).map(move |i| (kind, i)));
        let mut of = Vec::from_iter(all);
        random.shuffle(&mut of);
        of.truncate(random.usize(2..=4));
        let slope = [-1.0, 1.0][random.usize(..2)] * 10_f64.powf(between(random, -0.7, 0.7));
        let along = (of.len() > 1 && random.bool()).then(|| (of.remove(0), slope));
        let is_pointed = along.is_some() && random.bool();
        let max = if is_pointed {
            0.0
        } else {
            between(random, 0.3, 1.5)
        };
        let is_soft = !of_inputs && random.u8(..3) == 0;
        let penalties = [(); 2].map(|()| match is_soft && random.u8(..3) > 0 {
            true => 10_f64.powf(between(random, -1.0, 3.0)),
            false => 0.0,
        });
        Self {
            of,
            along,
            max,
            penalties,
        }
    }

    pub(crate) fn stages(&self, problem: &Problem) -> std::ops::Range<usize> {
        let members = self.of.iter().chain(self.along.iter().map(|it| &it.0));
        let first = members
            .map(|&(kind, index)| problem.stages(kind, index).0)
            .min()
            .unwrap();
        first..first + problem.horizon
    }

    /// What the length may be, then the signals.
    pub(crate) fn cone(&self, signals: &Signals, stage: usize) -> Vec<Affine> {
        let mut radius = Affine::constant(self.max);
        if let Some((along, slope)) = self.along {
            radius = radius.plus(slope, signals.at(along, stage));
        }
        let of = self.of.iter().map(|&it| signals.at(it, stage).clone());
        [radius].into_iter().chain(of).collect()
    }

    pub(crate) fn excess(&self, signals: &Signals, stage: usize) -> f64 {
        let cone = self.cone(signals, stage);
        cone[1..]
            .iter()
            .fold(0.0, |sum: f64, it| sum.hypot(it.at(&[])))
            - cone[0].at(&[])
    }
}

impl Conic {
    /// Most boxes are taken away, so that the norms decide. A third input makes room for round cones.
    pub(crate) fn draw(random: &mut Rng) -> Self {
        let mut problem = Problem::draw(random);
        if random.bool() {
            let [_, b, _, d] = &mut problem.model;
            *b = b.clone().insert_column(b.ncols(), 0.0);
            *d = d.clone().insert_column(d.ncols(), 0.0);
            b.column_mut(b.ncols() - 1)
                .apply(|it| *it = between(random, -1.0, 1.0));
            problem.limits[..2]
                .iter_mut()
                .for_each(|it| it.push(Limit::NONE));
        }
        for limit in problem
            .limits
            .iter_mut()
            .flatten()
            .filter(|_| random.u8(..3) > 0)
        {
            *limit = Limit::NONE;
        }
        let norms = (0..random.usize(1..=3)).map(|_| {
            let of_inputs = random.bool();
            Norm::draw(random, &problem, of_inputs)
        });
        let norms = norms.collect();
        Self { problem, norms }
    }

    pub(crate) fn toml(&self) -> String {
        let name = |(kind, index): Member| match kind {
            Signal::Input => format!("u{index}"),
            Signal::State => format!("x{index}"),
            _ => format!("y{index}"),
        };
        let [linear, quadratic] =
            [0, 1].map(|i| Vec::from_iter(self.norms.iter().map(|it| it.penalties[i])));
        let soft =
            format!("[limits.soft]\nnorm_linear = {linear:?}\nnorm_quadratic = {quadratic:?}\n");
        let outputs =
            Vec::from_iter((0..self.problem.limits[3].len()).map(|it| name((Signal::Output, it))));
        let mut text = self.problem.toml().replace("[limits.soft]\n", &soft);
        text = text.replace("[model]\n", &format!("[model]\noutputs = {outputs:?}\n"));
        for norm in &self.norms {
            let of = Vec::from_iter(norm.of.iter().copied().map(name));
            writeln!(text, "[[limits.norms]]\nof = {of:?}\nmax = {:?}", norm.max).unwrap();
            if let Some((along, slope)) = norm.along {
                writeln!(text, "along = '{}'\nslope = {slope:?}", name(along)).unwrap();
            }
        }
        text
    }

    /// The same problem with its inputs and its states in other units, and its outputs in the states'.
    pub(crate) fn in_units(&self, [input, state]: [f64; 2]) -> Self {
        let unit = |kind| {
            if matches!(kind, Signal::Input | Signal::InputRate) {
                input
            } else {
                state
            }
        };
        let (mut scaled, scale) = (self.clone(), |pair: &mut [f64; 2], by: f64| {
            *pair = pair.map(|it| it * by)
        });
        let penalise = |[linear, quadratic]: [f64; 2]| [linear / state, quadratic / state / state];
        let problem = &mut scaled.problem;
        problem.model[1] *= state / input;
        problem.model[3] *= state / input;
        let [on_output, on_input, on_rate] = problem.weights;
        problem.weights = [
            on_output / state / state,
            on_input / input / input,
            on_rate / input / input,
        ];
        for (kind, limits) in Signal::ALL.into_iter().zip(&mut problem.limits) {
            for limit in limits {
                scale(&mut limit.plain, unit(kind));
                scale(&mut limit.terminal, unit(kind));
                limit
                    .staged
                    .iter_mut()
                    .for_each(|it| scale(&mut it.2, unit(kind)));
                limit.penalties = penalise(limit.penalties);
            }
        }
        for norm in &mut scaled.norms {
            (norm.max, norm.penalties) = (norm.max * unit(norm.of[0].0), penalise(norm.penalties));
        }
        scaled
    }
}
