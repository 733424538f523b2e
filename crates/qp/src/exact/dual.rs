//! Goldfarb and Idnani's dual active-set method, for a strictly convex cost.

use super::{Iterate, Meter, is_violated, restore};
use crate::factor::{Factor, Split};
use crate::program::Program;
use crate::{Status, Vector};

/// A coupling below this share of the largest is rounding, and must not become a pivot.
const NEGLIGIBLE: f64 = 1e-13;

/// The minimiser on the factor's constraints, with multipliers of the right sign.
pub(super) struct Projection<'a> {
    program: &'a Program,
    factor: Factor<'a>,
    x: Vector,
    /// One for each of the factor's rows.
    multipliers: Vec<f64>,
    /// Every exact step raises the dual objective, so only rounding can make a cycle. This ends it.
    steps_left: usize,
}

impl<'a> Projection<'a> {
    /// The cost has the empty `factor`'s Hessian, and `gradient` at `centre`. The search starts
    /// from the equalities, and from as much of `guess` as has multipliers of the right sign.
    pub(super) fn new(
        program: &'a Program,
        mut factor: Factor<'a>,
        guess: &[usize],
        centre: &Vector,
        gradient: &Vector,
        meter: &mut Meter,
    ) -> Result<Self, Status> {
        let is_inequality = |row: &usize| *row >= program.equalities;
        factor.extend((0..program.equalities).chain(guess.iter().copied().filter(is_inequality)));
        // `centre` meets the guess. With none, there are only equalities, whose multipliers are
        // never looked at. So the step onto the constraints adds nothing that matters here.
        let multipliers = loop {
            let multipliers = -factor.weights(gradient);
            let wrong = (0..multipliers.len())
                .filter(|&i| is_inequality(&factor.rows()[i]) && multipliers[i] < 0.0)
                .min_by(|&a, &b| multipliers[a].total_cmp(&multipliers[b]));
            let Some(position) = wrong else {
                break multipliers;
            };
            meter.spend()?;
            factor.remove(position);
        };
        let mut x = centre - factor.null_space() * factor.null_space().tr_mul(gradient);
        restore(program, &factor, &mut x);
        restore(program, &factor, &mut x);
        Ok(Self {
            program,
            factor,
            steps_left: 20 * (program.limits.len() + x.len()),
            x,
            multipliers: multipliers.data.into(),
        })
    }

    /// Enters violated rows until none is left. A row that cannot enter gives weights, and a point
    /// near the conflict. Unless `is_proof` accepts them, the row is waived as rounding.
    pub(super) fn run(
        mut self,
        is_proof: impl Fn(&Vector, &Vector) -> bool,
        meter: &mut Meter,
    ) -> Result<Iterate, Status> {
        let mut waived = Vec::new();
        while let Some((row, sign)) = self.most_violated(&waived) {
            match self.enter(row, meter)? {
                None => waived.retain(|&row| row < self.program.equalities),
                Some(weights) if is_proof(&(&weights * sign), &self.x) => {
                    return Err(Status::Infeasible);
                }
                Some(_) => waived.push(row),
            }
        }
        Ok(Iterate {
            active: self.factor.rows().into(),
            x: self.x,
        })
    }

    /// The row, and the sign of its excess.
    fn most_violated(&self, waived: &[usize]) -> Option<(usize, f64)> {
        let mut excess = self.program.excess(&self.x);
        for &row in self.factor.rows().iter().chain(waived) {
            excess[row] = 0.0;
        }
        let (mut worst, mut most) = (None, 0.0);
        for (row, &excess) in excess.iter().enumerate() {
            let is_equality = row < self.program.equalities;
            let violation = if is_equality { excess.abs() } else { excess };
            if violation > most && is_violated(self.program, row, violation, &self.x) {
                (worst, most) = (Some((row, excess.signum())), violation);
            }
        }
        worst
    }

    /// Raises the row's multiplier until it holds, or gives the weights of a conflict.
    fn enter(&mut self, row: usize, meter: &mut Meter) -> Result<Option<Vector>, Status> {
        let (program, mut multiplier) = (self.program, 0.0);
        loop {
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Status::Inaccurate)?;
            meter.spend()?;
            let split = self.factor.split(row);
            let blocker = self.first_to_leave(&split);
            // All equalities that can be in the factor are, so this one depends on them.
            if row < program.equalities || (split.is_dependent && blocker.is_none()) {
                return Ok(Some(self.conflict(row, &split)));
            }
            let (direction, rate) = self.factor.response(&split);
            let excess = program.normals.column(row).dot(&self.x) - program.limits[row];
            let full = (!split.is_dependent).then(|| excess.max(0.0) / rate);
            let blocker = blocker.filter(|&(_, step)| full.is_none_or(|full| step < full));
            let step = blocker.map(|(_, step)| step).or(full).unwrap_or(0.0);
            if !split.is_dependent {
                self.x.axpy(step, &direction, 1.0);
            }
            for (value, coupling) in self.multipliers.iter_mut().zip(&split.coupling) {
                *value -= step * coupling;
            }
            multiplier += step;
            let Some((position, _)) = blocker else {
                self.factor.push(split);
                self.multipliers.push(multiplier);
                restore(program, &self.factor, &mut self.x);
                return Ok(None);
            };
            self.factor.remove(position);
            self.multipliers.remove(position);
        }
    }

    /// The position of the first multiplier to reach zero, and the step at which it does.
    fn first_to_leave(&self, split: &Split) -> Option<(usize, f64)> {
        let least = NEGLIGIBLE * split.coupling.amax().max(1.0);
        (0..self.multipliers.len())
            .filter(|&i| self.factor.rows()[i] >= self.program.equalities)
            .filter(|&i| split.coupling[i] > least)
            .map(|i| (i, self.multipliers[i].max(0.0) / split.coupling[i]))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Weights under which the normals of `row` and of the factor cancel.
    fn conflict(&self, row: usize, split: &Split) -> Vector {
        let equalities = self.program.equalities;
        let mut weights = Vector::zeros(self.program.limits.len());
        weights[row] = 1.0;
        for (&other, &coupling) in self.factor.rows().iter().zip(&split.coupling) {
            if other < equalities || (row >= equalities && coupling < 0.0) {
                weights[other] = -coupling;
            }
        }
        weights
    }
}
