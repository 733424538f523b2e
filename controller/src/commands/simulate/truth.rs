//! What only a simulator knows of a run: the plant's true trace, and the verdict.

use recede_client::{Error, Link};
use recede_proto::v1::{ConditionRecord, SimulationRecord, TruthRecord, VerdictRecord};
use recede_sim::{Simulation, Summary, Tick};
use serde_json::{Value, json};

use crate::telemetry::Event;

/// Runs a simulation in lockstep, and tells what its controller cannot see. `seed` is that of its
/// faults, if they are random.
pub(crate) fn simulate(
    simulation: &Simulation,
    seed: Option<u64>,
    link: &mut impl Link,
    tell: impl Fn(Event),
    mut observe: impl FnMut(&Tick),
) -> Result<Summary, Error> {
    let mut start = SimulationRecord::default();
    start.seed = seed;
    tell(Event::Simulation(start));
    let summary = simulation.run(link, |tick| {
        tell(Event::Truth(truth(tick).into()));
        observe(tick);
    })?;
    tell(Event::Verdict(verdict(&json!(summary))));
    Ok(summary)
}

fn truth(tick: &Tick) -> TruthRecord {
    let mut truth = TruthRecord::default();
    truth.tick = tick.measurement.tick;
    truth.state = tick.state.clone();
    truth.output = tick.output.clone();
    truth.reference = tick.measurement.reference.clone();
    truth.input = tick.command.input.clone();
    truth.missed = tick.missed.map_or("", |missed| missed.status).into();
    truth
}

/// From the summary's JSON, so that the two cannot differ.
fn verdict(summary: &Value) -> VerdictRecord {
    let condition = |entry: &Value| {
        let text = |key| entry[key].as_str().unwrap_or_default().to_owned();
        let mut condition = ConditionRecord::default();
        (condition.name, condition.finding) = (text("name"), text("finding"));
        condition.passed = entry["passed"] == true;
        condition
    };
    let conditions = summary["conditions"].as_array().into_iter().flatten();
    let mut verdict = VerdictRecord::default();
    verdict.passed = summary["passed"] == true;
    verdict.conditions = conditions.map(condition).collect();
    verdict
}
