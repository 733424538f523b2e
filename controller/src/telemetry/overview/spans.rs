//! A bounded list of stretches of time, each with what happened in it.

use std::collections::VecDeque;

use serde::Serialize;

use super::{Window, timeline::Moment};

const KEPT: usize = 200;

#[derive(Default)]
pub(super) struct Spans {
    pub(super) kept: VecDeque<Span>,
    pub(super) omitted: u64,
    /// The status and the stretch of the span that the next tick may go on with.
    open: Option<(String, u32)>,
    is_keeping: bool,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Span {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) first_tick: u64,
    pub(super) last_tick: u64,
    pub(super) ticks: u64,
    pub(super) status: String,
    /// What gave the inputs, if the solver did not.
    pub(super) sources: Vec<String>,
    /// The signals that it concerns, unless it concerns all.
    pub(super) signals: Vec<String>,
    pub(super) text: String,
    /// What `text` is made from, each with its size if it has one.
    #[serde(skip)]
    pub(super) causes: Vec<(String, f64)>,
}

impl Span {
    /// One that has yet to take any time.
    pub(super) fn at(moment: Moment, status: &str) -> Self {
        Self {
            start: moment.time,
            end: moment.time,
            first_tick: moment.tick,
            last_tick: moment.tick,
            status: status.into(),
            ..Self::default()
        }
    }
}

impl Spans {
    /// When there are too many, a whole run keeps its first spans, and a recent one its last.
    pub(super) fn push(&mut self, span: Span, window: Window) {
        let is_full = self.kept.len() == KEPT;
        self.omitted += u64::from(is_full);
        self.is_keeping = !is_full || window == Window::Recent;
        if self.is_keeping {
            self.kept.drain(..usize::from(is_full));
            self.kept.push_back(span);
        }
    }

    pub(super) fn close(&mut self) {
        self.open = None;
    }

    /// Adds a tick to the open span if it follows on with the same status, or else to a new one.
    /// Returns that span, if it is kept.
    pub(super) fn extend(
        &mut self,
        status: &str,
        at: Moment,
        sample_time: f64,
        window: Window,
    ) -> Option<&mut Span> {
        let open = Some((status.to_owned(), at.stretch));
        if self.open != open {
            self.open = open;
            self.push(Span::at(at, status), window);
        }
        let span = self.kept.back_mut().filter(|_| self.is_keeping)?;
        (span.end, span.last_tick) = (at.time + sample_time, at.tick);
        span.ticks += 1;
        Some(span)
    }
}
