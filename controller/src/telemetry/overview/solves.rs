//! Which method solved each tick, in how many iterations, and to what residuals.

use std::collections::BTreeMap;

use recede_proto::v1::{Algorithm, Status, TickConvergence};
use serde::{Serialize, Serializer};

use super::{
    Window,
    timeline::Moment,
    trace::{Sample, Trace, recent_seconds},
};
use crate::telemetry::Tick;

/// Ticks are thinned whole, so that all that is said of one is its own.
#[derive(Clone)]
pub(super) struct Solves {
    window: Window,
    by_iterations: Trace<Solve>,
    /// By the larger residual, from the first tick that measured one.
    by_residual: Trace<Solve>,
    /// Of all ticks, thinned or not.
    totals: BTreeMap<Option<Algorithm>, Total>,
}

#[derive(Clone, Copy)]
struct Solve {
    status: Status,
    iterations: u32,
    convergence: Option<TickConvergence>,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Total {
    ticks: u64,
    iterations: u64,
    most_iterations: u32,
}

/// Columns with an entry for each kept tick. What a recording lacks is `None`.
#[derive(Serialize)]
struct Layout {
    time: Vec<f64>,
    tick: Vec<u64>,
    status: Vec<String>,
    method: Vec<Option<String>>,
    iterations: Vec<u32>,
    admm_iterations: Vec<Option<u32>>,
    primal: Vec<Option<f64>>,
    dual: Vec<Option<f64>>,
    ticks_per_point: u64,
    totals: Vec<(Option<String>, Total)>,
}

impl Solves {
    pub(super) fn new(window: Window) -> Self {
        Self {
            window,
            by_iterations: Trace::new(false),
            by_residual: Trace::new(false),
            totals: BTreeMap::new(),
        }
    }

    pub(super) fn add(&mut self, at: Moment, tick: &Tick) {
        let (iterations, convergence) = (tick.command.iterations, tick.convergence);
        let total = self.totals.entry(tick.algorithm()).or_default();
        total.ticks += 1;
        total.iterations += u64::from(iterations);
        total.most_iterations = total.most_iterations.max(iterations);

        let solve = Solve {
            status: tick.command.status(),
            iterations,
            convergence,
        };
        let residual = convergence.map_or(f64::NAN, |it| it.primal_residual.max(it.dual_residual));
        let sample_time = tick.config.sample_time();
        for (trace, value) in [
            (&mut self.by_iterations, iterations.into()),
            (&mut self.by_residual, residual),
        ] {
            if value.is_finite() || !trace.is_empty() {
                trace.add(at, (value, solve), self.window, sample_time);
            }
            if self.window == Window::Recent {
                trace.forget_before(at.time - recent_seconds(sample_time));
            }
        }
    }

    /// How many ticks each method solved.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (Algorithm, u64)> {
        (self.totals.iter()).filter_map(|(&algorithm, total)| Some((algorithm?, total.ticks)))
    }
}

impl Serialize for Solves {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn column<T>(ticks: &[Sample<Solve>], of: impl Fn(&Solve) -> T) -> Vec<T> {
            ticks.iter().map(|it| of(&it.detail)).collect()
        }
        let mut ticks: Vec<_> = self.by_iterations.samples().collect();
        ticks.extend(self.by_residual.samples());
        ticks.sort_by(|a, b| a.time.total_cmp(&b.time));
        ticks.dedup_by_key(|it| it.time);
        let totals = self.totals.iter();
        let totals = totals.map(|(method, &total)| (method.map(|it| it.to_string()), total));
        Layout {
            time: ticks.iter().map(|it| it.time).collect(),
            tick: ticks.iter().map(|it| it.tick).collect(),
            status: column(&ticks, |it| it.status.to_string()),
            method: column(&ticks, |it| Some(it.convergence?.algorithm().to_string())),
            iterations: column(&ticks, |it| it.iterations),
            admm_iterations: column(&ticks, |it| Some(it.convergence?.admm_iterations)),
            primal: column(&ticks, |it| Some(it.convergence?.primal_residual)),
            dual: column(&ticks, |it| Some(it.convergence?.dual_residual)),
            ticks_per_point: self.by_iterations.ticks_per_point(),
            totals: totals.collect(),
        }
        .serialize(serializer)
    }
}
