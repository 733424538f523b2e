//! What `recede check --json` prints.

use recede_design::ClosedLoop;
use recede_mpc::{Analysis, Config};
use serde_json::{Value, json};

use super::{limits, stability::Stability};

pub(super) fn facts(config: &Config, analysis: &Analysis, closed_loop: &ClosedLoop) -> Value {
    let (model, point) = (config.model(), config.model().operating_point());
    let estimator = config.estimator().map(|estimator| {
        json!({
            "sensors": estimator.measured(),
            "loads": estimator.loads(),
            "max_missing": estimator.max_missing(),
            "radius": analysis.estimator_radius,
        })
    });
    let solver = json!({
        "method": config.problem().method().name(),
        "rows": analysis.rows,
        "memory_bytes": analysis.memory_bytes,
        "stored_columns": analysis.stored_columns,
        "condition": analysis.condition,
        "step_size": analysis.step_size,
        "convergence_factor": analysis.convergence_factor,
        "sensitive_to_rounding": analysis.sensitive_to_rounding,
    });
    let true_model = |radius| json!({ "radius": radius, "stability": Stability::of(radius) });
    json!({
        "name": config.name(),
        "states": model.states(),
        "inputs": model.inputs(),
        "outputs": model.outputs(),
        "disturbances": model.disturbances(),
        "sample_time": config.sample_time(),
        "horizon": config.horizon(),
        "scenario_steps": config.scenario().map(|scenario| scenario.steps()),
        "operating_point": {
            "state": point.state,
            "input": point.input,
            "output": point.output,
            "disturbance": point.disturbance,
        },
        "input_delay": model.input_delay(),
        "reference_preview": config.reference_preview(),
        "disturbance_preview": config.disturbance_preview(),
        "blocks": config.blocks(),
        "limits": limits::all(config),
        "estimator": estimator,
        "fallbacks": Vec::from_iter(config.fallbacks().iter().map(|source| source.name())),
        "safe_input": config.safe_input(),
        "radius": analysis.closed_loop_radius,
        "stability": Stability::of(analysis.closed_loop_radius),
        "poles": closed_loop.poles,
        "true_model": closed_loop.true_radius.map(true_model),
        "solver": solver,
    })
}
