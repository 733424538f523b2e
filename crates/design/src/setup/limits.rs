//! The box, and how its sides give way, in the scaled units of the rows.

use std::iter::{once, zip};
use std::mem;

use recede_solver::Signal;
use recede_solver::internal::{Penalty, Unreachable, violation_size};

use super::condensed::Condensed;
use super::row_limits::RowLimits;
use crate::problem::OPEN;

/// The factor by which a row may be stiffer than a typical one. More would drown in rounding.
const SPREAD: f64 = 1e3;
/// On a softer row the cost would outweigh the violation.
const MOST_REGULARIZATION: f64 = 1e-2;

pub(super) struct ScaledLimits {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) regularization: Vec<f64>,
    pub(super) penalties: Vec<[Penalty<f64>; 2]>,
    pub(super) unreachable: Vec<Unreachable<f64>>,
    pub(super) input_range: f64,
}

impl ScaledLimits {
    /// `typical` is the regularization of the median row that may give way.
    pub(super) fn new(unscaled: &RowLimits, condensed: &Condensed, typical: f64) -> Self {
        let rows = unscaled.rows();
        let sizes: Vec<f64> = (0..rows.len()).map(|place| size(unscaled, place)).collect();
        let height = condensed.scale.len();
        let mut limits = Self {
            lower: vec![f64::NEG_INFINITY; height],
            upper: vec![f64::INFINITY; height],
            regularization: vec![0.0; height],
            penalties: Vec::new(),
            unreachable: Vec::new(),
            input_range: f64::INFINITY,
        };
        for (index, (row, &scale)) in rows.iter().cycle().zip(&condensed.scale).enumerate() {
            let [lower, upper] = unscaled.values()[index].map(|limit| limit * scale);
            if !condensed.reachable[index] {
                limits.unreachable.push(Unreachable {
                    row: index,
                    lower,
                    upper,
                });
                continue;
            }
            (limits.lower[index], limits.upper[index]) = (lower, upper);
            let may_give_way = match row.signal {
                Signal::Norm => !unscaled.norms()[row.index].is_of_inputs(),
                signal => matches!(signal, Signal::State | Signal::Output),
            };
            if may_give_way {
                limits.regularization[index] = (sizes[index % rows.len()] * scale).powi(2);
            } else if index < rows.len() && upper > lower {
                limits.input_range = limits.input_range.min(upper - lower);
            }
        }
        let balls = unscaled.norms().iter();
        for ball in balls.filter(|norm| norm.is_of_inputs() && norm.along().is_none()) {
            let ranges =
                (ball.of().iter()).map(|&(_, input)| 2.0 * ball.max() * condensed.scale[input]);
            limits.input_range = ranges.fold(limits.input_range, f64::min);
        }
        let are_soft = rows
            .iter()
            .map(|row| unscaled.configured(row.signal).is_soft(row.index));
        normalise(
            &mut limits.regularization,
            are_soft.clone().cycle(),
            typical,
        );
        if are_soft.clone().any(|is_soft| is_soft) {
            let all = rows.iter().zip(&sizes).cycle().zip(&condensed.scale);
            for (((row, size), &scale), regularization) in all.zip(&mut limits.regularization) {
                let configured = unscaled.configured(row.signal);
                limits.penalties.push(if configured.is_soft(row.index) {
                    let penalty = scaled(configured.penalties(row.index), scale);
                    let stiffest = mem::take(regularization) / typical.sqrt();
                    [penalty, no_stiffer(penalty, stiffest, size * scale)]
                } else {
                    [Penalty::hard(); 2]
                });
            }
        }
        limits
    }
}

/// The solver minimises half the cost.
fn scaled([linear, quadratic]: [f64; 2], scale: f64) -> Penalty<f64> {
    let multiplier_bound = (linear / scale / 2.0).min(f64::MAX);
    Penalty::new(multiplier_bound, scale / quadratic * scale)
}

/// Where hard limits must give way, a soft one has to be much softer than they are. So it resists
/// an excess of `size` no more than a row of this `regularization` does.
fn no_stiffer(penalty: Penalty<f64>, regularization: f64, size: f64) -> Penalty<f64> {
    Penalty::new(
        penalty.multiplier_bound().min(size / regularization),
        penalty.regularization().max(regularization),
    )
}

/// The unit in which a violation counts, or 1 where the limits give none.
/// A signal with no plain limits takes those of the first stage that has some.
fn size(limits: &RowLimits, place: usize) -> f64 {
    let row = limits.rows()[place];
    let configured = limits.configured(row.signal);
    let plain = [configured.min()[row.index], configured.max()[row.index]];
    let staged = limits.values()[place..].iter().step_by(limits.rows().len());
    let mut all = once(&plain).chain(staged);
    let [min, max] = *all.find(|&&limits| limits != OPEN).unwrap_or(&OPEN);
    violation_size(min, max).unwrap_or(1.0)
}

/// Only the ratios say which violation is least. The level says how far the cost may interfere.
/// Hard rows set it if there are any, so that a soft limit cannot have their ratios clamped.
fn normalise(regularization: &mut [f64], are_soft: impl Iterator<Item = bool>, typical: f64) {
    let giving = zip(regularization.iter().copied(), are_soft)
        .filter(|&(regularization, _)| regularization > 0.0);
    let (soft, hard): (Vec<_>, Vec<_>) = giving.partition(|&(_, is_soft)| is_soft);
    let leading = if hard.is_empty() { soft } else { hard };
    let mut sorted: Vec<f64> = leading
        .into_iter()
        .map(|(regularization, _)| regularization)
        .collect();
    sorted.sort_by(f64::total_cmp);
    let Some(median) = sorted
        .get(sorted.len() / 2)
        .map(|median| median.min(f64::MAX))
    else {
        return;
    };
    // Clamping changes the ratios, so a wide spread first takes the room at the soft end.
    let (stiffest, softest) = (sorted[0], sorted[sorted.len() - 1]);
    let lift =
        (typical / SPREAD / stiffest).min(MOST_REGULARIZATION.min(typical * SPREAD) / softest);
    let level = lift.max(typical / median);
    for regularization in regularization
        .iter_mut()
        .filter(|regularization| **regularization > 0.0)
    {
        *regularization = (*regularization * level)
            .max(typical / SPREAD)
            .min(MOST_REGULARIZATION);
    }
}
