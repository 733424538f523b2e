//! Descent on the face of the active constraints, with the true Hessian.

use super::curvature::Curvature;
use super::{Iterate, Meter, is_violated, restore};
use crate::factor::Factor;
use crate::program::Program;
use crate::{Status, Vector};

/// Each step factors the reduced Hessian anew. A proximal step takes on many limits more cheaply.
const MAX_STEPS: usize = 20;
/// The share of its terms below which a curvature is rounding.
const FLAT: f64 = 1e-14;
/// The same for a slope, and for the rate at which a ray nears a limit.
const LEVEL: f64 = 5e-12;

pub(super) enum Descent {
    /// The face's minimiser is reached. These are its multipliers, with wrong signs set to zero.
    Stationary(Vector),
    /// A flat direction goes downhill and meets no limit.
    Ray(Vector),
    Unfinished,
}

/// Moves downhill, and keeps every limit that it meets.
pub(super) fn descend(
    program: &Program,
    Iterate { x, active }: &mut Iterate,
    meter: &mut Meter,
) -> Result<Descent, Status> {
    let mut factor = Factor::orthogonal(&program.normals);
    factor.extend(active.iter().copied());
    for _ in 0..MAX_STEPS {
        meter.spend()?;
        *active = factor.rows().into();
        let basis = factor.null_space().into_owned();
        // Built anew from the limits, a vertex keeps none of the rounding of the way there.
        *x = factor.step(|row| program.limits[row]) + &basis * basis.tr_mul(x);
        restore(program, &factor, x);

        // The basis itself is rounded, which lets a little of the stiffest curvature in.
        let leak = FLAT * FLAT * program.hessian.amax();
        let spread = basis
            .abs()
            .tr_mul(&program.hessian.diagonal().map(f64::sqrt));
        let noise = spread.map(|spread| FLAT * spread * spread + leak);
        let curvature = Curvature::new(basis.transpose() * (&program.hessian * &basis), noise);
        let directions = |x: &Vector| {
            let reduced = curvature.directions(&basis.tr_mul(&program.gradient(x)));
            reduced.map(|direction| &basis * direction)
        };
        let [newton, flat] = directions(x);
        let terms = (program.hessian.abs() * x.abs() + program.linear.abs()).amax();
        let is_downhill = program.linear.dot(&flat) < -LEVEL * program.linear.amax() * flat.norm()
            && flat.amax() > FLAT * terms;
        let (direction, reach) = if is_downhill {
            (flat, f64::INFINITY)
        } else {
            (newton, 1.0)
        };
        match first_limit(program, &factor, x, &direction, reach) {
            Some((row, step)) => {
                x.axpy(step, &direction, 1.0);
                factor.extend([row]);
            }
            None if is_downhill => return Ok(Descent::Ray(direction)),
            None => {
                *x += direction;
                let [refinement, _] = directions(x);
                if first_limit(program, &factor, x, &refinement, 1.0).is_none() {
                    *x += refinement;
                }
                restore(program, &factor, x);
                return Ok(Descent::Stationary(multipliers(program, &factor, x)));
            }
        }
    }
    Ok(Descent::Unfinished)
}

/// The first limit that a step of up to `reach` times `direction` would break, and where.
fn first_limit(
    program: &Program,
    factor: &Factor,
    x: &Vector,
    direction: &Vector,
    reach: f64,
) -> Option<(usize, f64)> {
    let (excess, rates) = (program.excess(x), program.normals.tr_mul(direction));
    let share = if reach.is_infinite() { LEVEL } else { FLAT };
    let (end, least) = (x + direction * reach, share * direction.amax());
    let breaks = |row: usize| {
        reach.is_infinite() || is_violated(program, row, excess[row] + reach * rates[row], &end)
    };
    let mut limits: Vec<_> = (program.equalities..excess.len())
        .filter(|&row| rates[row] > least && breaks(row))
        .map(|row| (row, (-excess[row] / rates[row]).max(0.0)))
        .collect();
    limits.sort_by(|a, b| a.1.total_cmp(&b.1));
    // Only rounding moves a row that the active ones span.
    (limits.into_iter()).find(|&(row, _)| !factor.split(row).is_dependent)
}

fn multipliers(program: &Program, factor: &Factor, x: &Vector) -> Vector {
    let mut multipliers = Vector::zeros(program.limits.len());
    for (&row, &weight) in factor
        .rows()
        .iter()
        .zip(&factor.weights(&program.gradient(x)))
    {
        if row < program.equalities || weight < 0.0 {
            multipliers[row] = -weight;
        }
    }
    multipliers
}
