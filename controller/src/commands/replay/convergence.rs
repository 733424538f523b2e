//! How a tick was solved: as recorded, and as replayed.

use recede_proto::v1::{Algorithm, TickConvergence};
use serde_json::{Value, json};

use crate::{
    replay::{Outcome, Verdict},
    responder::Responder,
    telemetry::Tick,
    terminal::rounded,
};

/// The most iterations whose residuals are printed.
const MOST_SHOWN: usize = 7;

pub(super) struct Convergence {
    pub(super) recorded: Solve,
    pub(super) replayed: Solve,
    /// The replay's residuals after each of its first ADMM iterations. A recording has only the last.
    pub(super) course: Vec<[f64; 2]>,
    /// Whether the replay made the very same solve, so that its course is the recorded tick's.
    pub(super) is_reproduced: bool,
}

pub(super) struct Solve {
    /// The fallback's included.
    iterations: u32,
    /// `None` in a recording of an earlier version.
    horizon: Option<TickConvergence>,
}

impl Convergence {
    /// `by` has just replayed `tick`.
    pub(super) fn new(tick: &Tick, outcome: &Outcome, by: &Responder) -> Self {
        let recorded = Solve {
            iterations: tick.command.iterations,
            horizon: tick.convergence,
        };
        let replayed = Solve {
            iterations: outcome.command.iterations,
            horizon: Some(by.convergence()),
        };
        Self {
            is_reproduced: matches!(outcome.verdict, Verdict::Exact)
                && recorded.json() == replayed.json(),
            recorded,
            replayed,
            course: by.residuals().into(),
        }
    }

    /// Each with its label.
    pub(super) fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = vec![("method", self.recorded.method())];
        lines.push(("iterations", self.recorded.iterations()));
        lines.extend(self.recorded.residuals().map(|it| ("residuals", it)));
        if !self.is_reproduced {
            let caveat = match self.recorded.horizon {
                Some(_) => "the replay did not reproduce that solve bit for bit. Its own:",
                None => "the replay's solve, which may differ from the recorded one:",
            };
            lines.push(("solved again", caveat.into()));
            lines.push(("  method", self.replayed.method()));
            lines.push(("  iterations", self.replayed.iterations()));
            lines.extend(self.replayed.residuals().map(|it| ("  residuals", it)));
        }
        let labels = match self.is_reproduced {
            true => ["course", "  primal", "  dual"],
            false => ["  course", "    primal", "    dual"],
        };
        if self.course.len() > 1 {
            lines.extend(labels.into_iter().zip(course_table(&self.course)));
        }
        lines
    }
}

impl Solve {
    pub(super) fn json(&self) -> Value {
        let horizon = self.horizon;
        json!({
            "method": horizon.map(|it| it.algorithm().to_string()),
            "iterations": self.iterations,
            "admm_iterations": horizon.map(|it| it.admm_iterations),
            "primal_residual": horizon.map(|it| it.primal_residual),
            "dual_residual": horizon.map(|it| it.dual_residual),
        })
    }

    fn method(&self) -> String {
        let Some(algorithm) = self.horizon.map(|it| it.algorithm()) else {
            return "not recorded".into();
        };
        let meaning = match algorithm {
            Algorithm::None => "nothing was solved",
            Algorithm::Unconstrained => "the plan without limits settled it",
            Algorithm::ActiveSet => "active-set steps",
            Algorithm::AdmmThenActiveSet => "ADMM, finished by active-set steps",
            Algorithm::Admm => "ADMM alone",
            Algorithm::Textbook => "the papers' ADMM",
            _ => "a method of a later version",
        };
        format!("{algorithm}: {meaning}")
    }

    fn iterations(&self) -> String {
        let all = self.iterations;
        match self.horizon.map_or(0, |it| it.admm_iterations) {
            admm if admm == 0 || admm == all => all.to_string(),
            admm => format!("{all}, of which {admm} by ADMM on the horizon"),
        }
    }

    fn residuals(&self) -> Option<String> {
        let both = self
            .horizon
            .map(|it| [it.primal_residual, it.dual_residual])?;
        let texts = both.map(|it| (!it.is_nan()).then(|| rounded(it)));
        if texts == [None, None] {
            return Some("not measured".into());
        }
        let [primal, dual] = texts.map(|it| it.unwrap_or("not measured".into()));
        Some(format!("primal {primal}, dual {dual}"))
    }
}

/// Rows of iterations, primal and dual residuals, evenly spread from the first to the last.
fn course_table(course: &[[f64; 2]]) -> [String; 3] {
    let shown = course.len().min(MOST_SHOWN);
    let mut rows = [const { String::new() }; 3];
    for index in (0..shown).map(|column| column * (course.len() - 1) / (shown - 1)) {
        let [primal, dual] = course[index].map(|residual| match residual {
            0.0 => "0".into(),
            _ if residual.is_nan() => "-".into(),
            _ => format!("{residual:.1e}"),
        });
        let cells = [format!("after {}", index + 1), primal, dual];
        for (row, cell) in rows.iter_mut().zip(cells) {
            *row += &format!("{cell:11}");
        }
    }
    rows.map(|row| row.trim_end().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_course_shows_both_ends_and_tells_zero_from_not_measured() {
        let mut course = Vec::from_iter((1..=13).map(|count| [f64::from(count), 0.25]));
        (course[0][1], course[12][1]) = (f64::NAN, 0.0);
        let rows = course_table(&course);
        let [after, primal, dual] = rows
            .each_ref()
            .map(|row| Vec::from_iter(row.split_whitespace()));
        assert_eq!((after[3], primal[1]), ("3", "3.0e0"));
        assert_eq!((after[13], primal[6], after.len()), ("13", "1.3e1", 14));
        assert_eq!([dual[0], dual[1], dual[6]], ["-", "2.5e-1", "0"]);
    }
}
