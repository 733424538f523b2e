//! Each norm's length over time, with the limit that held at the same tick.

use std::mem;

use recede_mpc::{Config, Norm, Signal};
use serde::Serialize;

use super::{
    Window,
    signals::column_of,
    timeline::Moment,
    trace::{Trace, breaks},
    words,
};

/// Those of the latest tick's config, in its order, then those that only earlier configs had.
#[derive(Clone, Default)]
pub(super) struct Norms(Vec<Traces>);

#[derive(Clone)]
struct Traces {
    name: String,
    /// The name of the signal with which its limit grows.
    along: Option<String>,
    is_of_inputs: bool,
    /// Its `max` and `slope`, while the config has it.
    rule: Option<[f64; 2]>,
    /// How often that changed. No line joins ticks of two rules.
    changes: u32,
    /// As measured, estimated or commanded, and as a simulated plant really had it.
    courses: [Trace<Reading>; 2],
}

/// Thinning keeps a length and its limit together, so their lines cross only where they did.
#[derive(Clone, Copy)]
struct Reading {
    length: f64,
    limit: f64,
    rule: [f64; 2],
}

#[derive(Serialize)]
pub(super) struct Chart<'a> {
    name: &'a str,
    is_of_inputs: bool,
    is_cone: bool,
    values: Course,
    truth: Course,
    /// The length and the limit at each time ahead.
    ahead: Vec<[f64; 2]>,
}

/// Columns, with an entry for each kept tick at which all members were known.
#[derive(Serialize)]
struct Course {
    time: Vec<f64>,
    tick: Vec<u64>,
    length: Vec<f64>,
    limit: Vec<f64>,
    /// The entries that are not joined to the one before.
    breaks: Vec<usize>,
    /// The limit as a formula, each with the entry from which it holds.
    rules: Vec<(usize, String)>,
}

/// The names of a config's charts. They hold no numbers, so a chart outlasts a change of those.
pub(super) fn names(config: &Config) -> Vec<String> {
    let norms = config.norms().iter();
    let plain = Vec::from_iter(norms.map(|norm| {
        let of = Vec::from_iter(norm.of().iter().map(|&it| name_of(config, it)));
        let along = norm
            .along()
            .map(|it| format!(" along {}", name_of(config, it)));
        format!("|{}|{}", of.join(", "), along.unwrap_or_default())
    }));
    let numbered = plain.iter().enumerate().map(|(index, name)| {
        match plain[..index].iter().filter(|&it| it == name).count() {
            0 => name.clone(),
            earlier => format!("{name} ({})", earlier + 1),
        }
    });
    numbered.collect()
}

/// Each norm's chart, and its limit as a formula.
pub(super) fn limits(config: &Config) -> Vec<(String, String)> {
    let formulas = config.norms().iter().map(|norm| {
        let along = norm.along().map(|it| name_of(config, it));
        formula([norm.max(), norm.slope()], along)
    });
    names(config).into_iter().zip(formulas).collect()
}

fn name_of(config: &Config, (kind, index): (Signal, usize)) -> &str {
    &config.model().names(kind)[index]
}

/// Such as "0.5 + 1.2 z".
fn formula([max, slope]: [f64; 2], along: Option<&str>) -> String {
    let number = words::number;
    match along {
        None => number(max),
        Some(along) if max == 0.0 => format!("{} {along}", number(slope)),
        Some(along) => {
            let sign = if slope < 0.0 { '-' } else { '+' };
            format!("{} {sign} {} {along}", number(max), number(slope.abs()))
        }
    }
}

impl Norms {
    /// A norm goes on under its name.
    pub(super) fn adopt(&mut self, config: &Config) {
        let mut old = mem::take(&mut self.0);
        for (norm, name) in config.norms().iter().zip(names(config)) {
            let known = old.iter().position(|it| it.name == name);
            let mut traces =
                known.map_or_else(|| Traces::new(name, norm, config), |at| old.remove(at));
            traces.follow(Some([norm.max(), norm.slope()]));
            self.0.push(traces);
        }
        old.retain(|it| !it.courses.iter().all(Trace::is_empty));
        old.iter_mut().for_each(|it| it.follow(None));
        self.0.extend(old);
    }

    /// `row` has the outputs, states and inputs of `config`, which is the one last adopted.
    pub(super) fn add(
        &mut self,
        at: Moment,
        row: &[f64],
        is_truth: bool,
        config: &Config,
        window: Window,
    ) {
        for (norm, traces) in config.norms().iter().zip(&mut self.0) {
            let reading = Reading::of(norm, config, row);
            let stretch = at.stretch.wrapping_add(traces.changes);
            let (at, excess) = (Moment { stretch, ..at }, reading.length - reading.limit);
            traces.courses[usize::from(is_truth)].add(
                at,
                (excess, reading),
                window,
                config.sample_time(),
            );
        }
    }

    pub(super) fn forget_before(&mut self, time: f64) {
        self.0.retain_mut(|traces| {
            traces
                .courses
                .iter_mut()
                .for_each(|it| it.forget_before(time));
            traces.rule.is_some() || !traces.courses.iter().all(Trace::is_empty)
        });
    }

    /// `ahead` has the predicted rows of `config`.
    pub(super) fn charts(&self, config: &Config, ahead: &[Vec<f64>]) -> Vec<Chart<'_>> {
        let charts = self.0.iter().enumerate().map(|(index, traces)| {
            let along = traces.along.as_deref();
            let [values, truth] = traces.courses.each_ref().map(|it| Course::of(it, along));
            let norm = config.norms().get(index).into_iter();
            let ahead =
                norm.flat_map(|norm| ahead.iter().map(|row| Reading::of(norm, config, row)));
            Chart {
                name: &traces.name,
                is_of_inputs: traces.is_of_inputs,
                is_cone: along.is_some(),
                values,
                truth,
                ahead: ahead.map(|it| [it.length, it.limit]).collect(),
            }
        });
        charts.collect()
    }
}

impl Traces {
    fn new(name: String, norm: &Norm, config: &Config) -> Self {
        Self {
            name,
            along: norm.along().map(|it| name_of(config, it).into()),
            is_of_inputs: norm.is_of_inputs(),
            rule: None,
            changes: 0,
            courses: [Trace::new(false), Trace::new(false)],
        }
    }

    fn follow(&mut self, rule: Option<[f64; 2]>) {
        self.changes = self.changes.wrapping_add((self.rule != rule).into());
        self.rule = rule;
    }
}

impl Reading {
    /// NaN if a member is not known.
    fn of(norm: &Norm, config: &Config, row: &[f64]) -> Self {
        let value = |member| row[column_of(config, member)];
        let length = norm.of().iter().copied().map(value).fold(0.0, f64::hypot);
        let limit = norm.max() + norm.slope() * norm.along().map_or(0.0, value);
        let known = |it| {
            if (length - limit).is_finite() {
                it
            } else {
                f64::NAN
            }
        };
        Self {
            length: known(length),
            limit: known(limit),
            rule: [norm.max(), norm.slope()],
        }
    }
}

impl Course {
    fn of(trace: &Trace<Reading>, along: Option<&str>) -> Self {
        let known: Vec<_> = trace.samples().filter(|it| it.value.is_finite()).collect();
        let is_new_rule =
            |&at: &usize| at == 0 || known[at].detail.rule != known[at - 1].detail.rule;
        let rules = (0..known.len()).filter(is_new_rule);
        Self {
            time: known.iter().map(|it| it.time).collect(),
            tick: known.iter().map(|it| it.tick).collect(),
            length: known.iter().map(|it| it.detail.length).collect(),
            limit: known.iter().map(|it| it.detail.limit).collect(),
            breaks: breaks(&known),
            rules: Vec::from_iter(rules.map(|at| (at, formula(known[at].detail.rule, along)))),
        }
    }
}
