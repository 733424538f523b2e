//! A tick by the textbook method. The papers' tests can be wrong, so the exact method judges them.

use recede_qp::textbook::Progress;
use recede_solver::internal::{Kernel, LIMITS_REFUSED, Regulator, TickBudget};

use super::Controller;
use crate::setup::CROSS_CHECKS;
use crate::textbook::Textbook;
use crate::{Command, Config, ConfigError, Measurement, Phase, Signal, Status};

const DEFAULT_BUDGET: u32 = 100_000;
/// The share of its size by which an input may differ from the verified one.
const ACCURACY: f64 = 5e-7;
/// The least size that an input with a range, and one without, is taken to have.
const LEAST_SIZES: (f64, f64) = (1.0, 1e-5);

pub(super) struct Judged {
    pub(super) method: Textbook,
    /// For the iteration, its judge and a fallback together.
    budget: u32,
    ranges: Vec<f64>,
}

impl Judged {
    /// `None` unless the config asks for the textbook method.
    pub(super) fn new(config: &Config) -> Result<Option<Box<Self>>, ConfigError> {
        let Some(options) = config.solver.textbook else {
            return Ok(None);
        };
        let limits = config.limits(Signal::Input);
        let ranges = limits
            .max()
            .iter()
            .zip(limits.min())
            .map(|(max, min)| max - min);
        Ok(Some(Box::new(Self {
            method: Textbook::new(config, options)?,
            budget: config.solver.max_iterations.unwrap_or(DEFAULT_BUDGET),
            ranges: ranges.collect(),
        })))
    }
}

impl Controller {
    /// A controller that uses the textbook method, even if the config names another, and keeps
    /// each tick's [`Controller::trace`].
    #[doc(hidden)]
    pub fn traced(config: &Config) -> Result<Self, ConfigError> {
        let mut config = config.clone();
        config.solver.textbook.get_or_insert_default();
        config.solver.finish = true;
        let mut controller = Self::new(&config)?;
        if let Some(judged) = &mut controller.textbook {
            judged.method.reserve_trace(judged.budget);
        }
        Ok(controller)
    }

    /// The latest tick's ADMM iterations, up to a million. Empty unless [`Controller::traced`].
    #[doc(hidden)]
    pub fn trace(&self) -> &[Progress] {
        self.textbook
            .as_ref()
            .map_or(&[], |judged| judged.method.trace())
    }
}

impl Judged {
    /// The kernel's tick, with this method in place of its solve.
    pub(super) fn tick<'k>(
        &mut self,
        kernel: &'k mut Kernel<f64, CROSS_CHECKS, 1>,
        measurement: &Measurement,
        has_time: &mut dyn FnMut() -> bool,
        ended: &mut dyn FnMut(Phase),
    ) -> Command<'k> {
        let budget = &mut kernel.regulator.budget(has_time);
        let mut observed = kernel.estimate(measurement, budget);
        if !measurement.limits.is_empty() {
            observed = observed.and(Err(LIMITS_REFUSED));
        }
        ended(Phase::Estimate);
        let exact = &mut kernel.regulator;
        let rebuilt = exact.rebuild(observed, &measurement.limits, budget);
        ended(Phase::Update);
        let status = rebuilt
            .inspect_err(|_| self.skip())
            .err()
            .unwrap_or_else(|| {
                self.method.begin(measurement, exact.input);
                self.iterate_until_judged(exact, budget)
            });
        if status != Status::Optimal {
            self.method.cool();
        }
        ended(Phase::Solve);
        let mut outcome = exact.answer(status, budget, ended);
        outcome.iterations += self.method.iterations();
        kernel.conclude(outcome)
    }

    pub(super) fn skip(&mut self) {
        self.method.reset();
    }

    fn iterate_until_judged(
        &mut self,
        exact: &mut Regulator<f64, CROSS_CHECKS>,
        budget: &mut TickBudget,
    ) -> Status {
        use recede_qp::Status as Suggestion;

        let (mut left, mut is_solved) = (self.budget, false);
        while left > 0 && budget.has_time_after(self.budget - left) {
            left -= 1;
            let Some(suggestion) = self.method.iterate().suggestion else {
                continue;
            };
            budget.iterations = self.budget - self.method.iterations();
            if !is_solved {
                match exact.solve(budget) {
                    Status::Optimal => is_solved = true,
                    failed => return failed,
                }
                left = left.saturating_sub(exact.solver.iterations());
            }
            match suggestion {
                Suggestion::Optimal if self.is_near_optimum(exact.wanted) => {
                    exact.wanted.copy_from_slice(self.method.first_input());
                    return Status::Optimal;
                }
                Suggestion::Inaccurate => return Status::Inaccurate,
                _ => {}
            }
        }
        if !is_solved {
            exact.solver.skip();
        }
        Status::Deadline
    }

    /// Compares the iterate's first input with the verified one.
    fn is_near_optimum(&self, verified: &[f64]) -> bool {
        let mut inputs = self
            .method
            .first_input()
            .iter()
            .zip(verified)
            .zip(&self.ranges);
        inputs.all(|((found, exact), range)| {
            let least = if range.is_finite() {
                LEAST_SIZES.0
            } else {
                LEAST_SIZES.1
            };
            let size = range.min(exact.abs().max(least));
            (found - exact).abs() <= ACCURACY * size + 4.0 * f64::EPSILON * exact.abs()
        })
    }
}
