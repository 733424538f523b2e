//! Judges the answers to a problem with norm limits by clarabel's.

use recede_mpc::{Controller, Side, Signal, Status};

use crate::Matrix;
use crate::conic::{Conic, Member};
use crate::problem::Query;
use crate::qp::{Affine, Qp};
use crate::random::planned;
use crate::reference::{Signals, formulate};

/// The default, and as much for clarabel's own error.
const TOLERANCE: f64 = 2e-4;
/// Each precision's tolerance, and the change of the limits that is its last digits.
pub(crate) const DOUBLE: (f64, f64) = (TOLERANCE, 1e-7);
pub(crate) const SINGLE: (f64, f64) = (1e-3, 1e-4);

impl Conic {
    /// The problem within the limits that `counts` accepts, each wider by `room`.
    fn formulate(
        &self,
        query: &Query,
        room: f64,
        counts: impl Fn(Member, usize, Side) -> bool,
    ) -> (Qp, Signals) {
        let (mut qp, signals) = formulate(&self.problem, query, &counts);
        for limit in &mut qp.inequalities {
            *limit = limit.clone().plus(-1.0, &Affine::constant(room));
        }
        for (index, norm) in self.norms.iter().enumerate() {
            for stage in norm
                .stages(&self.problem)
                .filter(|&k| counts((Signal::Norm, index), k, Side::Max))
            {
                let mut cone = norm.cone(&signals, stage);
                cone[0] = cone[0].clone().plus(1.0, &Affine::constant(room));
                if let [linear, quadratic] = norm.penalties
                    && linear + quadratic > 0.0
                {
                    let slack = qp.variable();
                    qp.add_linear_cost(linear / 2.0, &slack);
                    qp.add_square_cost(
                        std::slice::from_ref(&slack),
                        &Matrix::from_element(1, 1, quadratic),
                    );
                    qp.inequalities.push(Affine::default().plus(-1.0, &slack));
                    cone[0] = cone[0].clone().plus(1.0, &slack);
                }
                qp.cones.push(cone);
            }
        }
        (qp, signals)
    }

    /// Clarabel's first input, `Some(None)` if there is none, or `None` if it cannot tell.
    fn solve(&self, query: &Query, room: f64) -> Option<Option<Vec<f64>>> {
        let (qp, signals) = self.formulate(query, room, |_, _, _| true);
        let first = |point: Vec<f64>| {
            (0..query.previous.len())
                .map(|i| signals.at((Signal::Input, i), 0).at(&point))
                .collect()
        };
        qp.solve_conic().map(|point| point.map(first))
    }

    /// As a share of each input's range, or else of its size, or else of 1.
    fn error(&self, found: &[f64], wanted: &[f64]) -> f64 {
        let errors = found.iter().zip(wanted).zip(&self.problem.limits[0]).map(
            |((found, wanted), limit)| {
                let range = Some(limit.plain[1] - limit.plain[0]).filter(|it| it.is_finite());
                (found - wanted).abs() / range.unwrap_or(wanted.abs().max(1.0))
            },
        );
        errors.fold(0.0, f64::max)
    }

    /// What kind of tick it was, unless clarabel shows the answer to be wrong. Where its verdict or
    /// its input hangs on the last digits of the limits, it shows nothing.
    pub(crate) fn judge(
        &self,
        query: &Query,
        status: Status,
        input: &[f64],
        (tolerance, room): (f64, f64),
    ) -> Result<&'static str, String> {
        let agrees = |found: &Option<Vec<f64>>| match found {
            Some(wanted) => status == Status::Optimal && self.error(input, wanted) <= tolerance,
            None => status == Status::Infeasible,
        };
        let answer = self.solve(query, 0.0);
        if answer.as_ref().is_some_and(agrees) {
            return Ok(status.name());
        }
        let others = [room, -room].map(|room| self.solve(query, room));
        let is_firm = others.iter().all(|other| match (&answer, other) {
            (Some(Some(one)), Some(Some(other))) => self.error(one, other) < 0.1 * TOLERANCE,
            (one, other) => one.is_some() && one == other,
        });
        match status {
            _ if !is_firm => Ok("undecided"),
            Status::Inaccurate => Ok("gave up"),
            _ => Err(format!(
                "{status:?} with {input:?}, but clarabel has {answer:?}"
            )),
        }
    }

    /// An optimal plan breaks only the soft norms that its reply lists, and a proof's limits
    /// conflict by themselves.
    pub(crate) fn check_reply(&self, controller: &Controller, query: &Query) -> Result<(), String> {
        let command = controller.last_command().unwrap();
        if command.status == Status::Infeasible {
            let names = |which, stage, side| {
                (command.conflicts.iter())
                    .any(|it| ((it.signal, it.index), it.stage, it.side) == (which, stage, side))
            };
            if let Some(Some(_)) = self.formulate(query, -1e-7, names).0.solve_conic() {
                return Err(format!("these can hold together: {:?}", command.conflicts));
            }
        }
        if command.status != Status::Optimal {
            return Ok(());
        }
        let signals = planned(controller, &self.problem, query);
        for (index, norm) in self.norms.iter().enumerate() {
            for stage in norm.stages(&self.problem) {
                let mut all = command.violations.iter();
                let listed =
                    all.find(|it| (it.signal, it.index, it.stage) == (Signal::Norm, index, stage));
                let (excess, reported) = (
                    norm.excess(&signals, stage).max(0.0),
                    listed.map_or(0.0, |it| it.excess),
                );
                let is_allowed =
                    listed.is_none_or(|it| norm.penalties != [0.0; 2] && it.limit == norm.max);
                if !(is_allowed && (excess - reported).abs() < 1e-5 * (1.0 + excess)) {
                    return Err(format!(
                        "norm {index} at {stage} is broken by {excess}, not {reported}"
                    ));
                }
            }
        }
        Ok(())
    }
}
