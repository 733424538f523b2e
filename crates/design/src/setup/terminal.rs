//! The cost of where the horizon ends, as a Cholesky factor: `|S [state; θ]|²`.

use super::infinite_horizon::infinite_horizon;
use super::parameters::Local;
use super::riccati::Failure;
use super::stage::Stage;
use super::steady_state::steady_state;
use crate::linalg::{Matrix, cholesky, clean_product, joined};
use crate::problem::Terminal;
use crate::{Problem, ProblemError};

pub(super) fn terminal_cost(problem: &Problem, stage: &Stage) -> Result<Matrix, ProblemError> {
    let local = stage.parameters.local(problem);
    let cost = match &problem.cost.terminal {
        Terminal::Weight(weight) => on_outputs(problem, stage, weight, &local),
        Terminal::Riccati => {
            let cost = infinite_horizon(stage.system(), &stage.regulator_cost()).map_err(|failure| match failure {
                Failure::Undetermined { input, .. } => super::undetermined(problem, input, "on an infinite horizon"),
                Failure::Overflow => ProblemError::new(
                    "cost.terminal",
                    "the \"riccati\" cost is infinite, as the weights see a mode that neither decays \
                     nor can be moved by an input: use \"stage\", or take the weight off that mode",
                ),
            })?;
            let offset = -&cost * steady_state(problem, &local).rows(0, stage.states());
            joined(&[&cost, &offset])
        }
    };
    Ok(stage.parameters.at(&cost, problem.horizon))
}

fn on_outputs(problem: &Problem, stage: &Stage, weight: &Matrix, local: &Local) -> Matrix {
    let model = &problem.model;
    let counts = |output| !model.has_feedthrough(output);
    let weight =
        weight.map_with_location(|i, j, entry| if counts(i) && counts(j) { entry } else { 0.0 });
    let by_state = model.c.clone().resize_horizontally(stage.states(), 0.0);
    clean_product(
        &cholesky(&weight),
        &joined(&[&by_state, &(&local.output - &local.reference)]),
    )
}
