//! The cost of where the horizon ends, as a root: `|S [state; θ]|²`.

use super::algebra::{Matrix, clean_product, joined, root, root_above, stacked, triangle};
use super::parameters::Local;
use super::riccati::{Failure, Law, Step};
use super::stage::Stage;
use super::steady_state::steady_state;
use crate::config::Terminal;
use crate::{Config, ConfigError};

/// The change of the root that is lost in the rounding of its square.
const SETTLED: f64 = 1e-8;
/// Rounding gives unweighted integrators a weight, which can take over before that. This much
/// still leaves the cost right to 1e-10.
const NEARLY_SETTLED: f64 = 1e-5;
/// A cost that still grows after 2⁴⁰ ticks has no limit that `f64` could resolve.
const MAX_DOUBLINGS: usize = 40;
/// Each squares the error.
const NEWTON_STEPS: usize = 2;

pub(super) fn terminal_cost(config: &Config, stage: &Stage) -> Result<Matrix, ConfigError> {
    let local = stage.parameters.local(config);
    let cost = match &config.cost.terminal {
        Terminal::Weight(weight) => on_outputs(config, stage, weight, &local),
        Terminal::Riccati => {
            let cost = infinite_horizon(stage).map_err(|failure| match failure {
                Failure::Undetermined { input, .. } => super::undetermined(config, input, "on an infinite horizon"),
                Failure::Overflow => config.error(
                    "cost.terminal",
                    "the \"riccati\" cost is infinite, as the weights see a mode that neither decays \
                     nor can be moved by an input: use \"stage\", or take the weight off that mode",
                ),
            })?;
            let offset = -&cost * steady_state(config, &local).rows(0, stage.states());
            joined(&[&cost, &offset])
        }
    };
    Ok(stage.parameters.at(&cost, config.horizon))
}

fn on_outputs(config: &Config, stage: &Stage, weight: &Matrix, local: &Local) -> Matrix {
    let model = &config.model;
    let counts = |output| !model.has_feedthrough(output);
    let weight =
        weight.map_with_location(|i, j, entry| if counts(i) && counts(j) { entry } else { 0.0 });
    let by_state = model.c.clone().resize_horizontally(stage.states(), 0.0);
    clean_product(
        &root(&weight),
        &joined(&[&by_state, &(&local.output - &local.reference)]),
    )
}

/// The limit of the recursion from a cost of zero, with a reference of zero.
pub(super) fn infinite_horizon(stage: &Stage) -> Result<Matrix, Failure> {
    // An input with no weight of its own may take as many ticks to show as there are states.
    let cost = stage.regulator_cost();
    let mut start = Matrix::zeros(1, stage.states());
    let mut step = Step::new(stage, &cost, &start);
    for _ in 0..=stage.states() {
        if step.law(0).is_ok() {
            break;
        }
        start = step.cost_to_go();
        step = Step::new(stage, &cost, &start);
    }
    let (law, next) = (step.law(0)?, step.cost_to_go());
    let next = next.tr_mul(&next);
    let gain = root_above(&(&next - start.tr_mul(&start)), &next.diagonal());
    let known = stacked(&[&start, &cost.columns(stage.inputs(), stage.states()).into()]);
    let reach = (&stage.b * &law.effort).transpose();
    let sum = |settled| {
        doubled(
            stage,
            &law,
            (gain.clone(), reach.clone()),
            (&known, settled),
        )
    };
    let rest = sum(SETTLED)
        .or_else(|| sum(NEARLY_SETTLED))
        .ok_or(Failure::Overflow)?;
    let rough = triangle(stacked(&[&start, &rest]), stage.states());
    Ok((0..NEWTON_STEPS).fold(rough, |root, _| {
        polished(stage, &cost, &root).unwrap_or(root)
    }))
}

/// Hewer's step: the cost of the law that `root` gives. The doubling loses digits while an
/// unstable mode with a light weight grows. Under this law no weighted mode grows.
fn polished(stage: &Stage, cost: &Matrix, root: &Matrix) -> Option<Matrix> {
    let states = stage.states();
    let law = Step::new(stage, cost, root).law(0).ok()?;
    let gain = cost * stacked(&[&law.feedback, &Matrix::identity(states, states)]);
    let sum = doubled(
        stage,
        &law,
        (gain, Matrix::zeros(1, states)),
        (root, SETTLED),
    )?;
    Some(triangle(sum, states))
}

/// The root of what all ticks add to a cost whose first step has this `law`, and adds the root
/// `gain`. Inputs may depart from the law in the directions of `reach`. The columns of `known` give the sizes against which a change counts as `settled`.
///
/// Fast sampling puts poles near 1, where the recursion needs millions of steps. Each round of
/// the doubling algorithm covers twice as many as the last. It works on roots, or else rounding
/// would give a weight to modes that the cost does not see, and that never decay.
fn doubled(
    stage: &Stage,
    law: &Law,
    (mut gain, mut reach): (Matrix, Matrix),
    (known, settled): (&Matrix, f64),
) -> Option<Matrix> {
    let states = stage.states();
    let mut transition = &stage.a + &stage.b * &law.feedback;
    // `T'⁻¹ matrix`, where `T'T = I + link' link`.
    let damped = |link: &Matrix, matrix: &Matrix| {
        let size = link.ncols();
        let factor = triangle(stacked(&[link, &Matrix::identity(size, size)]), size);
        factor.tr_solve_upper_triangular(matrix)
    };
    for _ in 0..MAX_DOUBLINGS {
        gain = triangle(gain, states);
        reach = triangle(reach, states);
        let link = &gain * reach.transpose();
        let change = damped(&link.transpose(), &(&gain * &transition))?;
        let pushed = damped(&link, &(&reach * transition.transpose()))?;
        let pulled = damped(&link, &(link.transpose() * &gain * &transition))?;
        transition = &transition * &transition - pushed.transpose() * pulled;
        reach = stacked(&[&reach, &pushed]);
        gain = stacked(&[&gain, &change]);
        if !gain.norm().is_finite() {
            return None;
        }
        let size = |state| gain.column(state).norm() + known.column(state).norm();
        if (0..states).all(|state| change.column(state).norm() <= settled * size(state)) {
            return Some(gain);
        }
    }
    None
}
