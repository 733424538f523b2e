//! Holds the ticks of a run against the scenario's pass conditions.

use std::ops::Range;

use recede_mpc::{Config, Norm, PassConditions, Signal};
use recede_proto::v1::Status;

use crate::{
    Tick,
    verdict::{Check, Verdict},
};

pub(crate) struct Judge<'a> {
    config: &'a Config,
    conditions: &'a PassConditions,
    limits: Worst<'a>,
    settling: Worst<'a>,
    deadline_misses: u64,
    infeasible_ticks: u64,
    squared_error: f64,
    errors: u64,
    /// Whether NaN stands for a value that nobody measured, and not for a plant that blew up.
    has_gaps: bool,
    pub(crate) doubts: Doubts,
}

/// Why each condition cannot pass on the ticks that were recorded. The first reason stays.
#[derive(Default)]
pub(crate) struct Doubts {
    pub(crate) all: Option<String>,
    pub(crate) limits: Option<String>,
    pub(crate) settling: Option<String>,
}

/// The value that came nearest to failing, or failed by most.
#[derive(Default)]
struct Worst<'a> {
    /// As a multiple of what is allowed.
    load: f64,
    amount: f64,
    kind: &'static str,
    name: &'a str,
    tick: u64,
}

impl<'a> Worst<'a> {
    fn offer(&mut self, amount: f64, allowed: f64, kind: &'static str, name: &'a str, tick: u64) {
        let load = infinite_if_nan(amount / allowed);
        if load > self.load {
            *self = Self {
                load,
                amount,
                kind,
                name,
                tick,
            };
        }
    }
}

impl<'a> Judge<'a> {
    pub(crate) fn new(config: &'a Config, conditions: &'a PassConditions) -> Self {
        Self {
            config,
            conditions,
            limits: Worst::default(),
            settling: Worst::default(),
            deadline_misses: 0,
            infeasible_ticks: 0,
            squared_error: 0.0,
            errors: 0,
            has_gaps: false,
            doubts: Doubts::default(),
        }
    }

    /// A judge for a plant that does not show all its values, or all its ticks.
    pub(crate) fn with_gaps(self) -> Self {
        Self {
            has_gaps: true,
            ..self
        }
    }

    /// Accounts for ticks whose measurements never came, and which so had no command either.
    pub(crate) fn record_lost(&mut self, ticks: Range<u64>) {
        self.deadline_misses += ticks.end - ticks.start;
        let settled_by = self.conditions.settling.as_ref().map(|(by, _)| *by);
        for (from, doubt) in [
            (self.conditions.limits_kept_from, &mut self.doubts.limits),
            (settled_by, &mut self.doubts.settling),
        ] {
            let first = from.map(|from| ticks.start.max(from as u64));
            if let Some(tick) = first.filter(|tick| ticks.contains(tick)) {
                doubt.get_or_insert_with(|| format!("the measurement of tick {tick} was lost"));
            }
        }
    }

    pub(crate) fn record(&mut self, tick: &Tick) {
        let (step, status) = (tick.measurement.tick, tick.command.status());
        self.deadline_misses += u64::from(tick.missed.is_some() || status == Status::Deadline);
        self.infeasible_ticks += u64::from(status == Status::Infeasible);
        let from = self.conditions.limits_kept_from;
        if from.is_some_and(|from| step >= from as u64) {
            self.record_limits(tick);
            self.record_norms(tick);
        }
        let settling = self.conditions.settling.as_ref();
        let bands = settling.filter(|(by, _)| step >= *by as u64);
        for (i, name) in self.config.model().outputs().iter().enumerate() {
            let error = (tick.output[i] - tick.measurement.reference[i]).abs();
            self.squared_error += error * error;
            self.errors += 1;
            let Some((_, bands)) = bands else { continue };
            if !(self.has_gaps && error.is_nan()) {
                self.settling.offer(error, bands[i], "output", name, step);
            } else if bands[i].is_finite() {
                (self.doubts.settling).get_or_insert_with(|| unmeasured("output", name, step));
            }
        }
    }

    fn record_limits(&mut self, tick: &Tick) {
        let (input, step) = (&tick.command.input, tick.measurement.tick);
        let before = &tick.measurement.previous_input;
        let rate = input.iter().zip(before).map(|(u, v)| u - v).collect();
        for (signal, values) in [
            (Signal::Input, input),
            (Signal::InputRate, &rate),
            (Signal::State, &tick.state),
            (Signal::Output, &tick.output),
        ] {
            let (limits, names) = (
                self.config.limits(signal),
                self.config.model().names(signal),
            );
            for (i, value) in values.iter().enumerate() {
                let is_initial = step == 0
                    && (signal == Signal::State
                        || signal == Signal::Output && !self.config.model().has_feedthrough(i));
                let (min, max) = (limits.min()[i], limits.max()[i]);
                if is_initial {
                    continue;
                }
                if self.has_gaps && value.is_nan() {
                    if min.is_finite() || max.is_finite() {
                        (self.doubts.limits)
                            .get_or_insert_with(|| unmeasured(signal.name(), &names[i], step));
                    }
                } else {
                    let excess = (value - value.clamp(min, max)).abs();
                    let allowed = self.conditions.limit_tolerance * range(min, max);
                    self.limits
                        .offer(excess, allowed, signal.name(), &names[i], step);
                }
            }
        }
    }

    fn record_norms(&mut self, tick: &Tick) {
        let (config, step) = (self.config, tick.measurement.tick);
        let signal = |signal, index: usize| match signal {
            Signal::Input => tick.command.input[index],
            Signal::State => tick.state[index],
            _ => tick.output[index],
        };
        let (norms, kind) = (config.norms().iter(), Signal::Norm.name());
        for norm in norms.filter(|norm| step >= norm.first_stage() as u64) {
            let excess = norm.value(signal) - norm.max();
            if self.has_gaps && excess.is_nan() {
                (self.doubts.limits).get_or_insert_with(|| unmeasured(kind, norm.name(), step));
            } else {
                // Unlike `max`, this keeps a NaN.
                let excess = excess.clamp(0.0, f64::INFINITY);
                let allowed = self.conditions.limit_tolerance * range_of_norm(config, norm);
                self.limits.offer(excess, allowed, kind, norm.name(), step);
            }
        }
    }

    pub(crate) fn verdict(self) -> Verdict {
        let conditions = self.conditions;
        let check = |name, worst: &Worst, beyond| Check {
            name,
            load: worst.load,
            measured: worst.amount,
            is_judged: true,
            finding: match worst {
                Worst { load: 0.0, .. } => format!("never {beyond}"),
                Worst {
                    amount,
                    kind,
                    name,
                    tick,
                    ..
                } => format!("{kind} {name} is {amount:.2e} {beyond} at tick {tick}, the worst"),
            },
        };
        let count = |name, count: u64, most: Option<u64>| {
            most.map(|most| Check {
                name,
                // The half lets a count of zero have a load, and a count of `most` pass.
                load: count as f64 / (most as f64 + 0.5),
                measured: count as f64,
                is_judged: true,
                finding: format!("{count}, of at most {most}"),
            })
        };
        let (limits, settling) = (conditions.limits_kept_from, conditions.settling.as_ref());
        let (misses, infeasible) = (self.deadline_misses, self.infeasible_ticks);
        let checks = [
            limits.map(|_| check("limits", &self.limits, "past a limit")),
            settling.map(|_| check("settling", &self.settling, "off its reference")),
            count("deadline_misses", misses, conditions.max_deadline_misses),
            count(
                "infeasible_ticks",
                infeasible,
                conditions.max_infeasible_ticks,
            ),
        ];
        let Doubts {
            all,
            limits,
            settling,
        } = self.doubts;
        // A breach that was seen stands, whatever else was not.
        let doubted = |(check, own): (Option<Check>, Option<String>)| {
            let mut check = check?;
            if let Some(doubt) = all.clone().or(own).filter(|_| !check.failed()) {
                (check.finding, check.is_judged) = (doubt, false);
            }
            Some(check)
        };
        let checks = checks.into_iter().zip([limits, settling, None, None]);
        Verdict {
            checks: checks.filter_map(doubted).collect(),
            rms_error: infinite_if_nan((self.squared_error / self.errors as f64).sqrt()),
        }
    }
}

fn unmeasured(kind: &str, name: &str, tick: u64) -> String {
    format!("{kind} {name} was not measured at tick {tick}")
}

/// What a tolerance is a share of: the span of the limits, else the size of the only one, else 1.
fn range(min: f64, max: f64) -> f64 {
    let sizes = [max - min, min.abs(), max.abs()];
    sizes.into_iter().find(|it| it.is_normal()).unwrap_or(1.0)
}

/// The same for a norm: the size of its `max`, and what the range of `along` adds to that.
fn range_of_norm(config: &Config, norm: &Norm) -> f64 {
    let along = norm.along().map_or(0.0, |(signal, index)| {
        let limits = config.limits(signal);
        range(limits.min()[index], limits.max()[index])
    });
    norm.max().abs() + norm.slope().abs() * along
}

/// A plant that blew up must fail every comparison.
fn infinite_if_nan(value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { value }
}
