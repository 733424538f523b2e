//! The right answer to a query, from the sparse formulation: states and inputs are all variables.

use recede_mpc::Signal::{self, Input, InputRate, Output, State};

use super::Matrix;
use super::case::Query;
use super::plant::{Interval, PerSignal, Plant, column};
use super::problem::{Problem, Terminal};
use super::qp::{Affine, Qp};
use super::riccati::InfiniteHorizon;

/// A query is on the edge if moving every limit by this much can change its feasibility.
const EDGE: f64 = 1e-7;

/// An input for each stage.
pub(crate) type Plan = Vec<Vec<f64>>;

#[derive(Debug)]
pub(crate) enum Verdict {
    Optimal {
        plan: Plan,
        constrained: bool,
    },
    Infeasible,
    /// Feasible, but no point passed the reference's own KKT test.
    Feasible,
    Edge,
    /// The reference failed.
    Unknown,
}

/// The reference solver. It needs a problem whose signals are of size about 1.
pub(crate) struct Reference<'a> {
    problem: &'a Problem,
    tail: Option<InfiniteHorizon>,
}

impl<'a> Reference<'a> {
    /// `None` if the Riccati terminal cost cannot be found accurately.
    pub(crate) fn new(problem: &'a Problem) -> Option<Self> {
        let tail = match problem.terminal {
            Terminal::Riccati => Some(InfiniteHorizon::of(problem)?),
            _ => None,
        };
        Some(Self { problem, tail })
    }

    /// The plan that passed the KKT test, and whether a limit is active in it.
    pub(crate) fn optimum(&self, query: &Query) -> Option<(Plan, bool)> {
        let mut horizon = Horizon::new(&self.problem.plant, query);
        self.add_cost(&mut horizon, query);
        horizon.add_limits(|_, _, _| Affine::default());
        let optimum = horizon.qp.solve_exactly()?;
        Some((horizon.plan(&optimum.point), optimum.constrained))
    }

    pub(crate) fn solve(&self, query: &Query) -> Verdict {
        if let Some((plan, constrained)) = self.optimum(query) {
            return Verdict::Optimal { plan, constrained };
        }
        match self.shortfall(query) {
            Some(shortfall) if shortfall > EDGE => Verdict::Infeasible,
            Some(shortfall) if shortfall < -EDGE => Verdict::Feasible,
            Some(_) => Verdict::Edge,
            None => Verdict::Unknown,
        }
    }

    /// How far all limits must widen for the query to be feasible. Negative if there is room.
    fn shortfall(&self, query: &Query) -> Option<f64> {
        let mut horizon = Horizon::new(&self.problem.plant, query);
        let widening = horizon.qp.variable();
        horizon.qp.add_linear_cost(1.0, &widening);
        horizon
            .qp
            .inequalities
            .push(Affine::constant(-1.0).plus(-1.0, &widening));
        horizon.add_limits(|_, _, _| widening.clone());
        horizon.qp.solve_roughly().map(|point| widening.at(&point))
    }

    /// First the least violation, then the least cost with the limits widened by just that much.
    pub(crate) fn least_violation(&self, query: &Query) -> Option<Plan> {
        let mut first = Horizon::new(&self.problem.plant, query);
        let mut widenings = Vec::new();
        first.add_limits(|qp, signal, limit| {
            let mut widening = Affine::default();
            if matches!(signal, State | Output) {
                let relative = qp.variable();
                widening = widening.plus(limit.scale(), &relative);
                qp.add_square_cost(&[relative], &Matrix::from_element(1, 1, 1e3));
            }
            widenings.push(widening.clone());
            widening
        });
        let closest = first.qp.solve_roughly()?;

        // An interior-point method needs an interior: take the thinnest that works.
        [1e-10, 1e-9, 1e-8].into_iter().find_map(|room| {
            let mut second = Horizon::new(&self.problem.plant, query);
            self.add_cost(&mut second, query);
            let mut widenings = widenings
                .iter()
                .map(|widening| widening.at(&closest) + room);
            second
                .add_limits(|_, _, _| Affine::constant(widenings.next().expect("as many limits")));
            second.qp.solve_roughly().map(|point| second.plan(&point))
        })
    }

    fn add_cost(&self, Horizon { qp, signals, plant }: &mut Horizon, query: &Query) {
        let problem = self.problem;
        let last = plant.horizon;
        let error = |stage: usize| minus(&signals[Output][stage], &constants(&query.reference));
        for stage in 0..last {
            qp.add_square_cost(&error(stage), &problem.output_weight);
            qp.add_square_cost(&signals[Input][stage], &problem.input_weight);
            qp.add_square_cost(&signals[InputRate][stage], &problem.rate_weight);
        }
        if let Some(tail) = &self.tail {
            let end = [&signals[State][last][..], &signals[Input][last - 1][..]].concat();
            let target = &tail.steady_state * column(&query.reference);
            qp.add_square_cost(&minus(&end, &constants(target.as_slice())), &tail.weight);
        } else {
            let weight = match &problem.terminal {
                Terminal::Weight(weight) => weight,
                _ => &problem.output_weight,
            };
            let weight = weight.map_with_location(|i, j, value| {
                if plant.has_feedthrough(i) || plant.has_feedthrough(j) {
                    0.0
                } else {
                    value
                }
            });
            qp.add_square_cost(&error(last), &weight);
        }
    }
}

/// The dynamics as equalities, and every signal in terms of the variables.
struct Horizon<'a> {
    plant: &'a Plant,
    qp: Qp,
    /// As `[signal][stage][index]`.
    signals: PerSignal<Vec<Affine>>,
}

impl<'a> Horizon<'a> {
    fn new(plant: &'a Plant, query: &Query) -> Self {
        let (n, m, _) = plant.sizes();
        let mut qp = Qp::default();
        let mut signals = PerSignal::from_fn(|_| vec![Vec::new(); plant.horizon + 1]);
        let (mut state, mut previous) = (constants(&query.state), constants(&query.previous_input));
        for stage in 0..plant.horizon {
            let input: Vec<_> = (0..m).map(|_| qp.variable()).collect();
            let next: Vec<_> = (0..n).map(|_| qp.variable()).collect();
            qp.equalities
                .extend(minus(&next, &combine(&plant.a, &state, &plant.b, &input)));
            signals[Output][stage] = combine(&plant.c, &state, &plant.d, &input);
            signals[InputRate][stage] = minus(&input, &previous);
            signals[Input][stage] = input.clone();
            signals[State][stage] = std::mem::replace(&mut state, next);
            previous = input;
        }
        signals[Output][plant.horizon] = combine(&plant.c, &state, &plant.d, &[]);
        signals[State][plant.horizon] = state;
        Self { plant, qp, signals }
    }

    /// Adds each limit at each of its stages, widened on both sides by what `widen` returns.
    fn add_limits(&mut self, mut widen: impl FnMut(&mut Qp, Signal, Interval) -> Affine) {
        for (signal, index, stage, limit) in self.plant.limited() {
            let widening = widen(&mut self.qp, signal, limit);
            for (sign, bound) in [(-1.0, limit.min), (1.0, limit.max)] {
                if bound.is_finite() {
                    let value = &self.signals[signal][stage][index];
                    let excess = Affine::constant(-sign * bound).plus(sign, value);
                    self.qp.inequalities.push(excess.plus(-1.0, &widening));
                }
            }
        }
    }

    fn plan(&self, point: &[f64]) -> Plan {
        let inputs = &self.signals[Input][..self.plant.horizon];
        inputs
            .iter()
            .map(|input| input.iter().map(|value| value.at(point)).collect())
            .collect()
    }
}

fn constants(values: &[f64]) -> Vec<Affine> {
    values.iter().copied().map(Affine::constant).collect()
}

fn minus(left: &[Affine], right: &[Affine]) -> Vec<Affine> {
    left.iter()
        .zip(right)
        .map(|(left, right)| left.clone().plus(-1.0, right))
        .collect()
}

/// `a * x + b * u`
fn combine(a: &Matrix, x: &[Affine], b: &Matrix, u: &[Affine]) -> Vec<Affine> {
    let row = |i: usize| {
        let of_state = x.iter().enumerate().map(|(j, value)| (a[(i, j)], value));
        let terms = of_state.chain(u.iter().enumerate().map(|(j, value)| (b[(i, j)], value)));
        terms.fold(Affine::default(), |sum, (factor, value)| {
            sum.plus(factor, value)
        })
    };
    (0..a.nrows()).map(row).collect()
}
