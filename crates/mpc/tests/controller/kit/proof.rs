//! Checks a proof of infeasibility by simulating the model.

use recede_mpc::{Conflict, Side, Signal};

use super::case::Query;
use super::plant::Plant;

/// A proof need not cover unlimited inputs beyond this many times their usual size, which is 1.
const UNLIMITED_REACH: f64 = 1e3;

/// The weighted sum of the conflicts' excesses must be the same positive number for all inputs.
/// It is affine in them, so its value at zero and its slopes say everything.
pub(crate) fn check(plant: &Plant, query: &Query, conflicts: &[Conflict]) -> Result<(), String> {
    let coasting = plant.simulate(query, &[]);
    let (mut value, mut gross_value) = (0.0, 0.0);
    for conflict in conflicts {
        let limit = named_limit(plant, conflict)?;
        let signal = coasting[conflict.signal][conflict.stage][conflict.index];
        value += signed_weight(conflict) * (signal - limit);
        gross_value += conflict.weight * (signal.abs() + limit.abs());
    }

    // What inputs of the usual size could change, with and without cancellation, and what the
    // largest allowed inputs could.
    let (mut drift, mut gross_drift, mut worst_drift) = (0.0, 0.0, 0.0);
    let (n, m, _) = plant.sizes();
    let rest = Query {
        state: vec![0.0; n],
        reference: Vec::new(),
        previous_input: vec![0.0; m],
    };
    for (input, limit) in plant.limits[Signal::Input].iter().enumerate() {
        let mut impulse = vec![0.0; m];
        impulse[input] = 1.0;
        let response = plant.simulate(&rest, &[impulse]);
        let bound = limit.min.abs().max(limit.max.abs());
        let rate = plant.limits[Signal::InputRate][input];
        let travel = plant.horizon as f64 * rate.min.abs().max(rate.max.abs());
        let (size, reach) = if bound.is_finite() {
            (bound, bound)
        } else {
            (
                1.0,
                UNLIMITED_REACH.min(query.previous_input[input].abs() + travel),
            )
        };
        for stage in 0..plant.horizon {
            let later = conflicts.iter().filter(|conflict| conflict.stage >= stage);
            let terms =
                later.map(|c| signed_weight(c) * response[c.signal][c.stage - stage][c.index]);
            let slope = terms.clone().sum::<f64>().abs();
            drift += slope * size;
            gross_drift += terms.map(f64::abs).sum::<f64>() * size;
            worst_drift += slope * reach;
        }
    }

    let positive = value > worst_drift + 1e-14 * gross_value;
    let constant = drift <= 1e-6 * (value + gross_drift);
    if positive && constant {
        return Ok(());
    }
    Err(format!(
        "no proof: the excesses sum to {value:e}, which usual inputs move by {drift:e} \
         and the largest by {worst_drift:e}: {conflicts:?}"
    ))
}

fn signed_weight(conflict: &Conflict) -> f64 {
    match conflict.side {
        Side::Min => -conflict.weight,
        Side::Max => conflict.weight,
    }
}

/// The limit that a conflict names, if the problem has it at that stage.
fn named_limit(plant: &Plant, conflict: &Conflict) -> Result<f64, String> {
    let &Conflict {
        signal,
        index,
        stage,
        side,
        weight,
        ..
    } = conflict;
    if !(weight > 0.0 && weight.is_finite()) {
        return Err(format!("the weight is not positive in {conflict:?}"));
    }
    plant.limits[signal]
        .get(index)
        .map(|limit| {
            if side == Side::Min {
                limit.min
            } else {
                limit.max
            }
        })
        .filter(|limit| limit.is_finite() && plant.limited_stages(signal, index).contains(&stage))
        .ok_or_else(|| format!("the problem has no such limit as {conflict:?}"))
}
