//! The inputs of a tick that has no optimum. `docs/reference/fallback.md` describes each.

use super::actuator::Actuator;
use super::budget::TickBudget;
use super::regulator::{Regulator, assign};
use crate::linalg::Real;
use crate::messages::{Source, Status};
use crate::verify::Verdict;

impl<T: Real, const W: usize> Regulator<'_, T, W> {
    /// Puts the input of the first fallback that applies into `wanted`.
    #[cold]
    pub(super) fn fall_back(&mut self, status: Status, budget: &mut TickBudget) -> Source {
        for &source in self.chain {
            if self.try_fallback(source, status, budget) {
                return source;
            }
        }
        self.try_fallback(Source::SafeInput, status, budget);
        Source::SafeInput
    }

    fn try_fallback(&mut self, source: Source, status: Status, budget: &mut TickBudget) -> bool {
        match source {
            // After a deadline there is no budget left for a second solve.
            Source::LeastViolation => {
                matches!(status, Status::Infeasible | Status::Inaccurate)
                    && self.violate_least(budget)
            }
            Source::PreviousPlan => self.follow_plan(),
            Source::BestIterate => {
                status != Status::Invalid && assign(self.wanted, self.solver.best_iterate())
            }
            Source::Lqr => {
                let rhs = self.rhs.values();
                status != Status::Invalid
                    && assign(self.wanted, self.solver.unconstrained_input(rhs))
            }
            Source::Hold => assign(self.wanted, Some(self.input.iter().copied())),
            Source::SafeInput => assign(self.wanted, Some(self.safe_input.iter().copied())),
            Source::Solver => false,
        }
    }

    fn violate_least(&mut self, budget: &mut TickBudget) -> bool {
        // An input that was left far outside its limits jumps back, whatever its rate limit.
        for (previous, ranges) in self
            .rhs
            .previous_input()
            .iter_mut()
            .zip(&*self.limits.actuators)
        {
            *previous = Actuator::new(ranges).within_reach(*previous);
        }
        let verdict = self.solver.solve_least_violation(self.rhs.values(), budget);
        // A later fallback must see the true one.
        self.rhs.set_previous_input(self.input);
        verdict == Verdict::Optimal && self.follow_new_plan()
    }
}
