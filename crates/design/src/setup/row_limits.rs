//! Every row's limits, in the signals' own units.

use std::iter::zip;

use recede_solver::internal::{Configured, LimitTables, NormGuard, Row};
use recede_solver::{Real, SentLimits, Signal};

use super::input_norms::NormStorage;
use super::stage::Stage;
use crate::problem::OPEN;
use crate::{Limits, Problem};

/// A problem's limits, rounded to `T`.
pub(super) struct LimitStorage<T> {
    rows: Vec<Row>,
    kinds: [Kind<T>; 4],
    blocked: Vec<bool>,
    input_norms: NormStorage<T>,
}

/// The limits of one kind of signal.
struct Kind<T> {
    plain: Vec<[T; 2]>,
    staged: Vec<[T; 2]>,
    has_row: Vec<bool>,
}

impl<T: Real> LimitStorage<T> {
    pub(super) fn new(problem: &Problem, stage: &Stage) -> Self {
        let mut kinds = Signal::ALL.map(|signal| Kind::new(problem.limits(signal)));
        for row in stage.rows.iter().filter(|row| row.signal != Signal::Norm) {
            kinds[row.signal as usize].has_row[row.index] = true;
        }
        Self {
            rows: stage.rows.clone(),
            kinds,
            blocked: (0..problem.horizon).map(|k| stage.is_blocked(k)).collect(),
            input_norms: NormStorage::new(problem.norms()),
        }
    }

    pub(super) fn tables(&self) -> LimitTables<'_, T> {
        LimitTables {
            rows: &self.rows,
            configured: self.kinds.each_ref().map(|kind| Configured {
                plain: &kind.plain,
                staged: &kind.staged,
                has_row: &kind.has_row,
            }),
            blocked: &self.blocked,
            input_norms: self.input_norms.tables(),
            norm_guard: NormGuard::of(self.input_norms.tables()),
        }
    }
}

impl<T: Real> Kind<T> {
    /// Rounding may cross a limit, so it goes towards the inside. A signal for which that would
    /// leave no room at some stage takes the nearest values.
    fn new(limits: &Limits) -> Self {
        let count = limits.min().len();
        let stages = (limits.all_staged().len() / count).max(1);
        let has_room = |index| {
            let mut rounded = (0..stages).map(|stage| inwards::<T>(limits.at(stage, index)));
            rounded.all(|[min, max]| min <= max)
        };
        let has_room: Vec<bool> = (0..count).map(has_room).collect();
        let round = |(limits, &has_room): ([f64; 2], &bool)| match has_room {
            true => inwards(limits),
            false => limits.map(T::of),
        };
        let plain = zip(limits.min(), limits.max()).map(|(&min, &max)| [min, max]);
        let staged = limits.all_staged().iter().copied();
        Self {
            plain: zip(plain, &has_room).map(round).collect(),
            staged: zip(staged, has_room.iter().cycle()).map(round).collect(),
            has_row: vec![false; count],
        }
    }
}

pub(super) fn inwards<T: Real>([min, max]: [f64; 2]) -> [T; 2] {
    let at_least = |limit| match T::of(limit) {
        nearest if nearest.widened() < limit => nearest.next_up(),
        nearest => nearest,
    };
    [at_least(min), -at_least(-max)]
}

/// The limits of each row, with none sent.
pub(super) struct RowLimits<'a> {
    problem: &'a Problem,
    rows: &'a [Row],
    values: Vec<[f64; 2]>,
}

impl<'a> RowLimits<'a> {
    pub(super) fn new<T: Real>(problem: &'a Problem, tables: LimitTables<'a, T>) -> Self {
        let mut values = vec![OPEN.map(T::of); problem.horizon * tables.rows.len()];
        let crossed = tables.fill(&SentLimits::default(), &mut values);
        debug_assert!(crossed.is_ok(), "reading a config refuses crossed limits");
        Self {
            problem,
            rows: tables.rows,
            values: values.iter().map(|it| it.map(T::widened)).collect(),
        }
    }

    /// The rows of one stage.
    pub(super) fn rows(&self) -> &[Row] {
        self.rows
    }

    pub(super) fn configured(&self, signal: Signal) -> &Limits {
        self.problem.limits(signal)
    }

    pub(super) fn norms(&self) -> &[crate::Norm] {
        self.problem.norms()
    }

    /// A minimum and a maximum per row, stage after stage.
    pub(super) fn values(&self) -> &[[f64; 2]] {
        &self.values
    }
}
