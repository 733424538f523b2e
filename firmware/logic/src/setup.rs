//! What a board asks of a session's settings before it takes them.

use recede_link::{MAX_PLAN, MAX_STATES, Mode, Norm, Outcome, Plant, Setup};

use crate::norms::Norms;

/// A shorter tick would leave a slow chip no time for the link.
const MIN_SAMPLE_TIME_NS: u64 = 1_000_000;

pub(crate) fn require(condition: bool, refusal: Outcome) -> Result<(), Outcome> {
    if condition { Ok(()) } else { Err(refusal) }
}

pub(crate) fn all_finite(values: &[f32]) -> bool {
    values.iter().all(|value| value.is_finite())
}

pub(crate) fn check(setup: &Setup) -> Result<(), Outcome> {
    match (setup.mode, setup.plant) {
        (Mode::Timer, Plant::Emulated | Plant::Pins) => {
            require(
                setup.sample_time_ns >= MIN_SAMPLE_TIME_NS,
                Outcome::SampleTime,
            )?;
        }
        (Mode::Lockstep, Plant::Emulated) => require(setup.repeat_ms > 0, Outcome::Value)?,
        _ => return Err(Outcome::Unsupported),
    }
    require(sizes_fit(setup), Outcome::Size)?;
    require(setup.session != 0 && limits_hold(setup), Outcome::Value)
}

fn sizes_fit(setup: &Setup) -> bool {
    let vectors = [
        &setup.input_min,
        &setup.input_max,
        &setup.rate_min,
        &setup.rate_max,
        &setup.safe_input,
        &setup.initial_input,
    ];
    (1..=MAX_STATES).contains(&setup.states.into())
        && setup.inputs > 0
        && usize::from(setup.plan_length) <= MAX_PLAN
        && vectors
            .iter()
            .all(|vector| vector.len() == setup.inputs.into())
}

/// The safe input must be allowed, and so must staying there. NaN fails each comparison.
fn limits_hold(setup: &Setup) -> bool {
    all_finite(&setup.safe_input)
        && all_finite(&setup.initial_input)
        && (0..setup.inputs.into()).all(|i: usize| {
            (setup.input_min[i]..=setup.input_max[i]).contains(&setup.safe_input[i])
                && (setup.rate_min[i]..=setup.rate_max[i]).contains(&0.0)
        })
}

/// Each norm must be of the session's inputs, and kept by its safe input. None keeps one with NaN.
pub(crate) fn check_norms(setup: &Setup, norms: &[Norm]) -> Result<(), Outcome> {
    for norm in norms {
        let (of, is_ball) = (u16::from(norm.of), norm.slope == 0.0);
        require(of != 0 && of >> setup.inputs == 0, Outcome::Size)?;
        require(is_ball || norm.along < setup.inputs, Outcome::Size)?;
        require(is_ball || of >> norm.along & 1 == 0, Outcome::Value)?;
    }
    let is_safe = Norms::new(norms).tables().are_kept_by(&setup.safe_input);
    require(is_safe, Outcome::Value)
}
