//! Whether the closed loop is stable while no limit acts.

use recede_design::ClosedLoop;
use recede_mpc::{Analysis, Config};

use super::{Row, row};
use crate::terminal::rounded;

/// A spectral radius this close to 1 cannot be told from it.
const MARGIN: f64 = 1e-6;
const POLES_SHOWN: usize = 6;

#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stability {
    Stable,
    Marginal,
    Unstable,
    Unknown,
}

impl Stability {
    pub(super) fn of(radius: f64) -> Self {
        match radius {
            _ if radius < 1.0 - MARGIN => Self::Stable,
            _ if radius <= 1.0 + MARGIN => Self::Marginal,
            _ if radius > 1.0 => Self::Unstable,
            _ => Self::Unknown,
        }
    }
}

pub(super) fn rows(config: &Config, analysis: &Analysis, closed_loop: &ClosedLoop) -> Vec<Row> {
    let (radius, sample_time) = (analysis.closed_loop_radius, config.sample_time());
    let mut rows = vec![row(
        "radius",
        format!("{radius:.6}, the largest pole's magnitude while no limit acts"),
    )];
    rows.extend(poles(&closed_loop.poles));
    rows.push(row("stability", verdict(radius, sample_time)));
    if matches!(
        Stability::of(radius),
        Stability::Marginal | Stability::Unstable
    ) {
        rows.extend(causes(radius, closed_loop).map(|cause| row("cause", cause)));
        rows.extend(decaying_poles(&closed_loop.poles, sample_time));
    }
    rows.extend(closed_loop.true_radius.map(|radius| {
        let plant = match config.scenario().and_then(|it| it.true_model()) {
            Some(_) => "round scenario.true_model",
            None => "with scenario.faults.actuator_delay",
        };
        let text = match Stability::of(radius) {
            Stability::Unknown => format!("unknown: the loop {plant} is too large to compute"),
            _ => format!(
                "{}, in the loop {plant}, whose radius is {radius:.6}",
                verdict(radius, sample_time)
            ),
        };
        row("true plant", text)
    }));
    rows
}

fn verdict(radius: f64, sample_time: f64) -> String {
    let seconds = || rounded(half_life(radius, sample_time).abs());
    match Stability::of(radius) {
        Stability::Stable => format!("stable: the slowest mode halves in {} s", seconds()),
        Stability::Marginal => "marginal: a mode neither decays nor grows".into(),
        Stability::Unstable => format!("UNSTABLE: a mode doubles in {} s", seconds()),
        Stability::Unknown => "unknown: the eigenvalues could not be computed".into(),
    }
}

/// Why the loop round the model does not come to rest, and what would help.
fn causes(radius: f64, closed_loop: &ClosedLoop) -> impl Iterator<Item = String> {
    let stuck = closed_loop.uncontrollable_mode.as_ref().map(|mode| {
        format!("{mode} is uncontrollable: no input moves it, so no weight or horizon will")
    });
    let costless = (closed_loop.costless_mode.as_ref()).map(|mode| {
        format!("the cost does not see {mode}: give a weight to a signal that it moves")
    });
    let is_explained = costless.is_some() || closed_loop.uncontrollable_radius >= radius - MARGIN;
    let other = (!is_explained).then(|| {
        "the horizon may end before a mode's cost shows: lengthen it, or set terminal = \"riccati\""
            .into()
    });
    [stuck, costless, other].into_iter().flatten()
}

/// The largest poles, with each complex pair as one.
fn poles(all: &[[f64; 2]]) -> Option<Row> {
    let digits = |part: f64| (part * 1e6).round() / 1e6 + 0.0;
    let mut upper = all
        .iter()
        .filter(|[_, imaginary]| digits(*imaginary) >= 0.0);
    let shown = upper.by_ref().take(POLES_SHOWN);
    let mut shown = Vec::from_iter(shown.map(|pole| match pole.map(digits) {
        [real, 0.0] => real.to_string(),
        [real, imaginary] => format!("{real} ± {imaginary}i"),
    }));
    shown.extend(upper.next().map(|_| "and smaller ones".into()));
    (!shown.is_empty()).then(|| row("poles", shown.join(", ")))
}

fn decaying_poles(all: &[[f64; 2]], sample_time: f64) -> Option<Row> {
    let mut magnitudes = all.iter().map(|[real, imaginary]| real.hypot(*imaginary));
    let slowest = magnitudes.find(|&magnitude| magnitude < 1.0 - MARGIN)?;
    let seconds = rounded(half_life(slowest, sample_time));
    let text = format!("of those that decay, the slowest halves in {seconds} s");
    Some(row("other modes", text))
}

pub(super) fn half_life(radius: f64, sample_time: f64) -> f64 {
    sample_time * 0.5_f64.ln() / radius.ln()
}
