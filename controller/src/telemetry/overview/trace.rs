//! One line of a chart, in bounded memory. Where ticks share a cell, its lowest and highest values
//! stand for them, each at its own time, so that no peak is thinned away or moved.

use std::{collections::VecDeque, mem};

use super::{Window, timeline::Moment};

const CELLS: usize = 1000;
const MOST_SAMPLES: usize = 2 * CELLS;
/// The recent cells cover at least this many seconds.
const RECENT: f64 = 20.0;

#[derive(Clone, Copy)]
pub(super) struct Sample<T = ()> {
    pub(super) time: f64,
    pub(super) tick: u64,
    /// Not finite if it is unknown.
    pub(super) value: f64,
    /// Differs between two samples if a tick between them was missing or unknown.
    pub(super) stretch: u32,
    cell: u32,
    /// What else is known of the tick, which stays or goes with its value.
    pub(super) detail: T,
}

#[derive(Clone)]
pub(super) struct Trace<T = ()> {
    samples: VecDeque<Sample<T>>,
    latest: Option<Sample<T>>,
    /// Whether a value holds until the next, so that only the ends of a run of it are kept.
    is_level: bool,
    /// The ticks to a cell.
    stride: u64,
    count: u64,
    unknowns: u32,
}

/// The ticks to a cell of a running daemon's charts.
fn recent_stride(sample_time: f64) -> u64 {
    ((RECENT / sample_time / CELLS as f64).ceil() as u64).max(1)
}

/// The seconds that a running daemon's charts cover.
pub(super) fn recent_seconds(sample_time: f64) -> f64 {
    (recent_stride(sample_time) as f64 * CELLS as f64 - 0.5) * sample_time
}

impl<T: Copy> Trace<T> {
    pub(super) fn new(is_level: bool) -> Self {
        Self {
            samples: VecDeque::new(),
            latest: None,
            is_level,
            stride: 1,
            count: 0,
            unknowns: 0,
        }
    }

    pub(super) fn add(
        &mut self,
        at: Moment,
        (value, detail): (f64, T),
        window: Window,
        sample_time: f64,
    ) {
        if window == Window::Recent {
            self.stride = recent_stride(sample_time);
        }
        self.unknowns = self.unknowns.wrapping_add((!value.is_finite()).into());
        let sample = Sample {
            time: at.time,
            tick: at.tick,
            value,
            stretch: at.stretch.wrapping_add(self.unknowns),
            // It may wrap, since only neighbours are compared.
            cell: (self.count / self.stride) as u32,
            detail,
        };
        (self.latest, self.count) = (Some(sample), self.count + 1);
        self.push(sample);
        while self.samples.len() > MOST_SAMPLES {
            match window {
                Window::Recent => drop(self.samples.pop_front()),
                Window::Whole => self.halve(),
            }
        }
    }

    pub(super) fn forget_before(&mut self, time: f64) {
        while let Some(&first) = self.samples.front().filter(|first| first.time < time) {
            let holds = |next: &Sample<T>| next.time > time && next.value == first.value;
            if self.is_level && self.samples.get(1).is_some_and(holds) {
                self.samples[0].time = time;
            } else {
                self.samples.pop_front();
            }
        }
        self.latest = self.latest.filter(|latest| latest.time >= time);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.latest.is_none()
    }

    pub(super) fn ticks_per_point(&self) -> u64 {
        self.stride.div_ceil(2)
    }

    /// In the order of time. The latest tick is always among them.
    pub(super) fn samples(&self) -> impl Iterator<Item = Sample<T>> {
        let kept = self.samples.back().map(|last| last.time);
        let latest = self.latest.filter(|latest| Some(latest.time) != kept);
        self.samples.iter().copied().chain(latest)
    }

    fn halve(&mut self) {
        self.stride *= 2;
        for mut sample in mem::take(&mut self.samples) {
            sample.cell /= 2;
            self.push(sample);
        }
    }

    fn push(&mut self, new: Sample<T>) {
        let mut last = self.samples.iter().rev().copied();
        let Some((second, first)) = last.next().zip(last.next()) else {
            return self.samples.push_back(new);
        };
        let is_same = |old: Sample<T>| old.value.to_bits() == new.value.to_bits();
        if self.is_level && is_same(first) && is_same(second) {
            self.samples.pop_back();
            self.samples.push_back(new);
        } else if first.cell == new.cell && second.cell == new.cell {
            self.samples.truncate(self.samples.len() - 2);
            self.samples.extend(extremes([first, second, new]));
        } else {
            self.samples.push_back(new);
        }
    }
}

/// The samples that are not joined to the one before.
pub(super) fn breaks<T>(samples: &[Sample<T>]) -> Vec<usize> {
    let is_break = |&at: &usize| samples[at].stretch != samples[at - 1].stretch;
    (1..samples.len()).filter(is_break).collect()
}

/// The first of the lowest and the first of the highest, which puts a step at its own tick. Of
/// equal values, the first and the last.
fn extremes<T: Copy>(all: [Sample<T>; 3]) -> [Sample<T>; 2] {
    let mut known = (0..3).filter(|&at| all[at].value.is_finite());
    let first_of = |sign: f64| {
        let signed = |at: usize| sign * all[at].value;
        (known.clone()).min_by(|&a, &b| signed(a).total_cmp(&signed(b)))
    };
    let Some((low, mut high)) = first_of(1.0).zip(first_of(-1.0)) else {
        return [all[0], all[2]];
    };
    if low == high {
        let other = if low == 2 { 0 } else { 2 };
        high = known.rfind(|&at| at != low).unwrap_or(other);
    }
    [all[low.min(high)], all[low.max(high)]]
}
