//! A problem with every feature, one tick's data, and their forms for a controller.

use std::fmt::Write;
use std::ops::RangeInclusive;

use recede_mpc::{Measurement, SentLimits, Side, Signal};

use crate::{Matrix, Vector};

/// The minimum and the maximum of each signal of a kind.
pub(crate) type Bounds = [Vec<f64>; 2];

pub(crate) const SIDES: [Side; 2] = [Side::Min, Side::Max];

#[derive(Debug)]
pub(crate) struct Limited {
    pub(crate) signal: Signal,
    pub(crate) plain: Bounds,
    pub(crate) staged: Option<(RangeInclusive<usize>, Bounds)>,
    /// The linear and the quadratic penalties, for states and outputs.
    pub(crate) penalties: Option<[Vec<f64>; 2]>,
}

/// The matrices act on the deviations from the operating point. All else is absolute.
#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) horizon: usize,
    pub(crate) blocks: Vec<usize>,
    pub(crate) delay: usize,
    /// Of the reference, and of the disturbance.
    pub(crate) previews: [usize; 2],
    /// `[a, b, e]` and `[c, d, f]`
    pub(crate) dynamics: [Matrix; 3],
    pub(crate) outputs: [Matrix; 3],
    pub(crate) affine: Vector,
    /// State, input, disturbance and output.
    pub(crate) point: [Vector; 4],
    /// Output, input and rate.
    pub(crate) weights: [Matrix; 3],
    pub(crate) riccati: bool,
    pub(crate) limits: Vec<Limited>,
}

#[derive(Clone, Debug)]
pub(crate) struct Tick {
    pub(crate) state: Vec<f64>,
    pub(crate) previous_input: Vec<f64>,
    pub(crate) pending: Vec<f64>,
    /// The present value and the preview, end to end.
    pub(crate) references: Vec<f64>,
    pub(crate) disturbances: Vec<f64>,
    pub(crate) sent: Option<(Signal, Bounds)>,
    /// What an estimator adds to the next state and to the output, and its target for the input.
    pub(crate) bias: [Vec<f64>; 2],
    pub(crate) input_target: Vec<f64>,
}

impl Problem {
    /// States, inputs, disturbances and outputs.
    pub(crate) fn sizes(&self) -> [usize; 4] {
        self.point.each_ref().map(Vector::len)
    }

    pub(crate) fn has_feedthrough(&self, output: usize) -> bool {
        self.outputs[1].row(output).amax() > 0.0
    }

    pub(crate) fn toml(&self) -> String {
        let mut text = format!("sample_time = 1\nhorizon = {}\n", self.horizon);
        let mut set = |key: &str, value: &dyn std::fmt::Debug| {
            writeln!(text, "{key} = {value:?}").unwrap();
        };
        if self.blocks.iter().any(|&length| length > 1) {
            set("blocks", &self.blocks);
        } else {
            set("control_horizon", &self.blocks.len());
        }
        set("preview.reference", &self.previews[0]);
        set("preview.disturbance", &self.previews[1]);
        set("model.time", &"discrete");
        set("model.input_delay", &self.delay);
        set("model.affine", &self.affine.as_slice());
        let keys = [
            "model.a", "model.b", "model.e", "model.c", "model.d", "model.f",
        ];
        let keys = keys
            .iter()
            .chain(&["cost.output", "cost.input", "cost.input_rate"]);
        let matrices = self
            .dynamics
            .iter()
            .chain(&self.outputs)
            .chain(&self.weights);
        for (key, matrix) in keys.zip(matrices).filter(|(_, it)| !it.is_empty()) {
            let rows: Vec<Vec<_>> = matrix
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect();
            set(key, &rows);
        }
        for (key, values) in ["state", "input", "disturbance", "output"]
            .iter()
            .zip(&self.point)
        {
            if !values.is_empty() {
                set(&format!("model.operating_point.{key}"), &values.as_slice());
            }
        }
        set(
            "cost.terminal",
            &if self.riccati { "riccati" } else { "stage" },
        );
        let mut stages = Vec::new();
        for limited in &self.limits {
            let name = limited.signal.name();
            set(&format!("limits.{name}_min"), &limited.plain[0]);
            set(&format!("limits.{name}_max"), &limited.plain[1]);
            if let Some([linear, quadratic]) = &limited.penalties {
                set(&format!("limits.soft.{name}_linear"), linear);
                set(&format!("limits.soft.{name}_quadratic"), quadratic);
            }
            if let Some((range, [min, max])) = &limited.staged {
                let (from, to) = (range.start(), range.end());
                stages.push(format!(
                    "[[limits.stages]]\nfrom = {from}\nto = {to}\n{name}_min = {min:?}\n{name}_max = {max:?}\n"
                ));
            }
        }
        text + &stages.concat()
    }

    pub(crate) fn measurement<'a>(&self, tick: &'a Tick) -> Measurement<'a> {
        let [_, _, disturbances, outputs] = self.sizes();
        let (reference, later) = tick.references.split_at(outputs);
        let (disturbance, coming) = tick.disturbances.split_at(disturbances);
        let mut limits = SentLimits::default();
        if let Some((signal, [min, max])) = &tick.sent {
            limits = limits
                .with(*signal, Side::Min, min)
                .with(*signal, Side::Max, max);
        }
        Measurement::new(&tick.state, reference)
            .with_previous_input(&tick.previous_input)
            .with_pending_inputs(&tick.pending)
            .with_reference_preview(later)
            .with_disturbance(disturbance)
            .with_disturbance_preview(coming)
            .with_limits(limits)
    }
}
