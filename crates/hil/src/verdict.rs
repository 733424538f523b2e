//! Whether a run on the board matches the pure simulation.

use std::fmt;

use crate::Trajectory;

/// The comparison of a run with its simulation. Its `Display` form ends in `pass` or `fail`.
#[derive(Debug)]
pub struct Verdict {
    ticks: usize,
    /// The run's ticks rise, and the simulation has each.
    in_order: bool,
    missing: usize,
    may_miss: usize,
    other_statuses: usize,
    worst: Option<Deviation>,
    meets_conditions: bool,
}

#[derive(Debug)]
struct Deviation {
    state: String,
    tick: u64,
    size: f64,
    allowed: f64,
}

impl Verdict {
    /// Each state must stay within `tolerance` of the simulation. The board computes in f32, so
    /// for a state that goes beyond 1 the tolerance is relative to its peak.
    pub fn new(run: &Trajectory, model: &Trajectory, states: &[String], tolerance: f64) -> Self {
        let simulated = |tick: u64| model.rows.get(usize::try_from(tick).ok()?);
        let pairs: Vec<_> = (run.rows.iter())
            .filter_map(|row| Some((row, simulated(row.tick)?)))
            .collect();
        let deviations = states.iter().enumerate().filter_map(|(index, state)| {
            let peak = model.column(index).map(f64::abs).fold(1.0, f64::max);
            let sizes =
                (pairs.iter()).map(|(a, b)| (a.tick, (a.value(index) - b.value(index)).abs()));
            // `total_cmp` ranks NaN highest, so that it cannot hide.
            let (tick, size) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(Deviation {
                state: state.clone(),
                tick,
                size,
                allowed: tolerance * peak,
            })
        });
        Self {
            ticks: model.rows.len(),
            in_order: pairs.len() == run.rows.len()
                && run.rows.is_sorted_by(|a, b| a.tick < b.tick),
            missing: model.rows.len().saturating_sub(pairs.len()),
            may_miss: 0,
            meets_conditions: true,
            other_statuses: pairs.iter().filter(|(a, b)| a.status != b.status).count(),
            worst: deviations.max_by(|a, b| a.share().total_cmp(&b.share())),
        }
    }

    /// Lets this many ticks be missing. On the timer, a spoiled measurement is not sent again.
    pub fn excusing(self, may_miss: usize) -> Self {
        Self { may_miss, ..self }
    }

    /// Adds the bridge's verdict on the scenario's pass conditions.
    pub fn with_conditions(self, meets_conditions: bool) -> Self {
        Self {
            meets_conditions,
            ..self
        }
    }

    /// Whether the ticks are there, with every state within its tolerance and the conditions met.
    pub fn passed(&self) -> bool {
        let is_close = |worst: &Deviation| worst.share() <= 1.0;
        let is_whole = self.in_order && self.missing <= self.may_miss;
        is_whole && self.meets_conditions && self.worst.as_ref().is_some_and(is_close)
    }
}

impl Deviation {
    fn share(&self) -> f64 {
        (self.size / self.allowed).abs()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "against the simulation")?;
        if !self.in_order {
            writeln!(f, "  ticks        repeated, out of order or in excess")?;
        } else if self.missing > 0 {
            let (missing, allowed) = (self.missing, self.may_miss);
            writeln!(f, "  ticks        {missing} missing ({allowed} allowed)")?;
        }
        let (other, ticks) = (self.other_statuses, self.ticks);
        writeln!(f, "  status       differs at {other} of {ticks} ticks")?;
        if let Some(worst) = &self.worst {
            writeln!(
                f,
                "  states       worst {:.1e} off, in {} at tick {} ({:.1e} allowed)",
                worst.size, worst.state, worst.tick, worst.allowed
            )?;
        }
        if !self.meets_conditions {
            writeln!(f, "the run on the board did not pass [scenario.pass]")?;
        }
        f.write_str(if self.passed() { "pass" } else { "fail" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Row;

    fn trajectory(states: &[f64]) -> Trajectory {
        let row = |(tick, &state): (u64, &f64)| Row {
            tick,
            status: "optimal".into(),
            values: vec![0.0, state],
        };
        let rows = (0..).zip(states).map(row).collect();
        Trajectory { rows }
    }

    fn passes(run: &Trajectory, model: &[f64]) -> bool {
        Verdict::new(run, &trajectory(model), &["x".into(), "y".into()], 1e-3).passed()
    }

    #[test]
    fn tolerance_is_absolute_up_to_1_and_relative_beyond() {
        assert!(passes(&trajectory(&[0.0009, 0.1]), &[0.0, 0.1]));
        assert!(!passes(&trajectory(&[0.0011, 0.1]), &[0.0, 0.1]));
        assert!(passes(&trajectory(&[0.09, -100.0]), &[0.0, -100.0]));
        assert!(!passes(&trajectory(&[0.11, -100.0]), &[0.0, -100.0]));
    }

    #[test]
    fn value_that_is_not_finite_fails() {
        for value in [f64::NAN, -f64::NAN, f64::INFINITY] {
            assert!(!passes(&trajectory(&[value, 0.0]), &[0.0, 0.0]));
            assert!(!passes(&trajectory(&[0.0, 0.0]), &[value, 0.0]));
        }
    }

    #[test]
    fn rows_after_an_excused_gap_meet_their_own_ticks() {
        let model = trajectory(&[0.0, 0.1, 0.2, 0.3]);
        let mut run = model.clone();
        for passes in [true, false] {
            run.rows.remove(1);
            let verdict = Verdict::new(&run, &model, &["x".into(), "y".into()], 1e-3);
            assert_eq!(verdict.excusing(1).passed(), passes);
        }
    }

    #[test]
    fn missing_extra_or_repeated_tick_fails() {
        let mut repeated = trajectory(&[0.0; 2]);
        repeated.rows[1].tick = 0;
        for run in [trajectory(&[0.0]), trajectory(&[0.0; 3]), repeated] {
            assert!(!passes(&run, &[0.0; 2]));
        }
    }
}
