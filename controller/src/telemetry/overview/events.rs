//! What happened to a loop besides its ticks' statuses: gaps, changes, overrides and soft limits.

use std::sync::Arc;

use recede_proto::v1::{Signal, TruthRecord};

use super::{
    Window, norms,
    spans::{Span, Spans},
    timeline::{Break, Moment},
    words::{self, MOST_NAMED},
};
use crate::telemetry::Tick;

/// Each kind has its own list, so that a frequent one does not push out the others.
pub(super) struct Events {
    window: Window,
    gaps: Spans,
    connections: Spans,
    changes: Spans,
    overrides: Spans,
    soft_limits: Spans,
    unanswered: Spans,
}

impl Events {
    pub(super) fn new(window: Window) -> Self {
        Self {
            window,
            gaps: Spans::default(),
            connections: Spans::default(),
            changes: Spans::default(),
            overrides: Spans::default(),
            soft_limits: Spans::default(),
            unanswered: Spans::default(),
        }
    }

    fn lists(&self) -> [&Spans; 6] {
        [
            &self.gaps,
            &self.connections,
            &self.changes,
            &self.overrides,
            &self.soft_limits,
            &self.unanswered,
        ]
    }

    /// In the order that they began.
    pub(super) fn list(&self) -> Vec<Span> {
        let all = self.lists().into_iter().flat_map(|list| &list.kept);
        let mut all: Vec<_> = all.cloned().collect();
        all.sort_by(|a, b| a.start.total_cmp(&b.start));
        all
    }

    pub(super) fn omitted(&self) -> u64 {
        self.lists().iter().map(|list| list.omitted).sum()
    }

    /// The ticks before `tick` ended at the time `since`.
    pub(super) fn add_break(&mut self, cause: Break, since: f64, at: Moment, tick: &Tick) {
        let (list, status, text) = match cause {
            Break::Gap { ticks, unobserved } => {
                let text = gap_text(ticks, unobserved, tick.command.skipped);
                (&mut self.gaps, "gap", text)
            }
            Break::Restart => {
                let text = "The plant's count of ticks went back.";
                (&mut self.connections, "restart", text.into())
            }
            Break::Reconnection => {
                let text = "A plant connected, and the controller started afresh.";
                (&mut self.connections, "reconnection", text.into())
            }
        };
        let mut span = Span::at(at, status);
        (span.start, span.text) = (since.min(at.time), text);
        if let Break::Gap { ticks, .. } = cause {
            span.ticks = ticks;
            span.first_tick = at.tick.saturating_sub(ticks);
            span.last_tick = at.tick.saturating_sub(1);
        }
        list.push(span, self.window);
    }

    pub(super) fn add(&mut self, at: Moment, tick: &Tick, before: Option<&Tick>) {
        if let Some(before) = before.filter(|before| is_changed(before, tick)) {
            let mut span = Span::at(at, "change");
            span.text = words::change(tick.command.revision, &before.config, &tick.config);
            self.changes.push(span, self.window);
        }
        if before.and_then(Tick::operator_reference) != tick.operator_reference() {
            self.overrides.close();
        }
        if let Some(values) = tick.operator_reference() {
            self.add_override(at, tick, values);
        }
        match tick.command.violations.is_empty() {
            true => self.soft_limits.close(),
            false => self.add_violations(at, tick),
        }
    }

    pub(super) fn add_truth(&mut self, at: Moment, truth: &TruthRecord, sample_time: f64) {
        if truth.missed.is_empty() {
            return self.unanswered.close();
        }
        let span = (self.unanswered).extend("no command", at, sample_time, self.window);
        if let Some(span) = span.filter(|span| !span.sources.contains(&truth.missed)) {
            span.sources.truncate(MOST_NAMED);
            span.sources.push(truth.missed.clone());
            let why = span.sources.join(" or ");
            span.text = format!("The plant applied an input of its own: a message was {why}.");
        }
    }

    fn add_override(&mut self, at: Moment, tick: &Tick, values: &[f64]) {
        let (sample_time, outputs) = (tick.config.sample_time(), tick.config.model().outputs());
        let span = (self.overrides).extend("override", at, sample_time, self.window);
        if let Some(span) = span.filter(|span| span.ticks == 1) {
            let pairs = outputs.iter().zip(values);
            let pairs = pairs.map(|(name, &value)| format!("{name} to {}", words::number(value)));
            span.text = format!("An operator set the reference of {}.", words::list(pairs));
        }
    }

    fn add_violations(&mut self, at: Moment, tick: &Tick) {
        let sample_time = tick.config.sample_time();
        let Some(span) = (self.soft_limits).extend("soft limit", at, sample_time, self.window)
        else {
            return;
        };
        let norms = norms::names(&tick.config);
        for it in &tick.command.violations {
            let chart = match it.signal() {
                Signal::Norm => norms.get(it.index as usize).unwrap_or(&it.name),
                _ => &it.name,
            };
            if !span.signals.contains(chart) {
                span.signals.push(chart.clone());
            }
            let limit = words::limit(it.signal(), &it.name, it.side(), it.limit);
            match span.causes.iter().position(|(known, _)| *known == limit) {
                Some(known) => span.causes[known].1 = span.causes[known].1.max(it.excess),
                None if span.causes.len() <= MOST_NAMED => span.causes.push((limit, it.excess)),
                None => {}
            }
        }
        let causes = span.causes.iter();
        let causes =
            causes.map(|(limit, most)| format!("{limit} by up to {}", words::number(*most)));
        span.text = format!("The plan passed {}.", words::list(causes));
    }
}

/// A loop that is removed and added again counts its revisions from 1.
fn is_changed(before: &Tick, tick: &Tick) -> bool {
    let (old, new) = (&before.config, &tick.config);
    before.command.revision != tick.command.revision
        || !Arc::ptr_eq(old, new) && old.text() != new.text()
}

fn gap_text(ticks: u64, unobserved: u64, skipped: u64) -> String {
    let skipped = skipped.min(ticks - unobserved);
    let kinds = [
        (ticks - unobserved - skipped, "never arrived"),
        (skipped, "gave way to a newer one"),
        (unobserved, "had an answer that telemetry dropped"),
    ];
    let kinds = kinds.into_iter().filter(|&(count, _)| count > 0);
    let kinds = kinds.map(|(count, what)| {
        let plural = if count == 1 { "" } else { "s" };
        format!("{count} measurement{plural} {what}")
    });
    format!("{}.", words::list(kinds))
}
