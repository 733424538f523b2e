//! A second reference solver, for where `f64` is too short: an interior-point method in 32 digits.
//!
//! A limit gives way by `GIVE` times its multiplier. So every problem has an interior, even where
//! a minimum equals its maximum, and an infeasible one shows as a limit that gave way visibly.

use std::iter::zip;

use qd::Quad;

use super::case::Query;
use super::largest;
use super::problem::Problem;
use super::reference::Verdict;
use super::stages::{Row, Stages, add_scaled, dot};

const GIVE: f64 = 1e-28;
/// The largest product of a slack and its multiplier at the end.
const GAP: f64 = 1e-26;
const MAX_ITERATIONS: usize = 400;

/// `Infeasible` here means that the multipliers pass 1e21, as they also do for an unstable plant
/// that has got away. Only a proof or a simulation tells the two apart.
pub(crate) fn solve(problem: &Problem, query: &Query) -> Verdict {
    let stages = Stages::new(problem, query);
    let mut iterate = Iterate::unconstrained(&stages);
    let (mut centring, mut residual_left) = (0.3, 1.0);
    for _ in 0..MAX_ITERATIONS {
        let pairs = || zip(&iterate.slacks, &iterate.multipliers).map(|(s, m)| s.0 * m.0);
        let force = largest(iterate.multipliers.iter().map(|multiplier| multiplier.0));
        let gap = GAP * (1.0 + 1e-6 * force * force);
        if largest(pairs()) <= gap && residual_left < 1e-24 {
            return iterate.verdict(&stages, force);
        }
        let mean = pairs().sum::<f64>() / pairs().len().max(1) as f64;
        let length = iterate.advance(&stages, (centring * mean).max(0.01 * gap));
        if length.is_nan() {
            break;
        }
        residual_left *= 1.0 - length;
        centring = (1.0 - length).clamp(0.02, 0.5);
    }
    Verdict::Unknown
}

struct Iterate {
    point: Vec<Row>,
    slacks: Row,
    multipliers: Row,
}

impl Iterate {
    fn unconstrained(stages: &Stages) -> Self {
        let mut point = stages.origin();
        let change = stages.step(&point, &stages.start, vec![Vec::new(); point.len()]);
        zip(&mut point, &change).for_each(|(point, change)| add_scaled(point, Quad::ONE, change));
        let limits = stages.limits.iter();
        let slacks: Row = limits
            .map(|(stage, row)| dot(row, &point[*stage]).abs() + Quad::from_f64(1e2))
            .collect();
        let multipliers = slacks.iter().map(|&s| Quad::from_f64(1e10) / s).collect();
        Self {
            point,
            slacks,
            multipliers,
        }
    }

    /// A Newton step towards `slack * multiplier = target`. Returns the share of it that was taken.
    fn advance(&mut self, stages: &Stages, target: f64) -> f64 {
        let (give, target) = (Quad::from_f64(GIVE), Quad::from_f64(target));
        let mut extra = vec![Vec::new(); self.point.len()];
        // After a full step, a multiplier is `stiffness * (row * change + offset)`.
        let mut springs = Vec::new();
        for ((stage, row), (&slack, &multiplier)) in
            zip(&stages.limits, zip(&self.slacks, &self.multipliers))
        {
            let stiffness = multiplier / (slack + give * multiplier);
            let offset = dot(row, &self.point[*stage]) + slack + target / multiplier;
            let root = stiffness.sqrt();
            let mut spring: Row = row.iter().map(|&value| value * root).collect();
            spring[row.len() - 1] = offset * root;
            extra[*stage].push(spring);
            springs.push((stiffness, offset));
        }
        let change = stages.step(&self.point, &vec![Quad::ZERO; stages.start.len()], extra);

        let (mut slacks, mut multipliers, mut length) = (Vec::new(), Vec::new(), 1.0_f64);
        for (index, ((stage, row), (stiffness, offset))) in zip(&stages.limits, springs).enumerate()
        {
            let (slack, multiplier) = (self.slacks[index], self.multipliers[index]);
            let after = stiffness * (dot(row, &change[*stage]) + offset);
            slacks.push((target - slack * after) / multiplier);
            multipliers.push(after - multiplier);
            for fall in [
                -slacks[index].0 / slack.0,
                -multipliers[index].0 / multiplier.0,
            ] {
                if !fall.is_finite() {
                    return f64::NAN;
                }
                length = length.min(0.99 / fall.max(0.5));
            }
        }
        let share = Quad::from_f64(length);
        zip(&mut self.point, &change).for_each(|(point, change)| add_scaled(point, share, change));
        add_scaled(&mut self.slacks, share, &slacks);
        add_scaled(&mut self.multipliers, share, &multipliers);
        length
    }

    fn verdict(&self, stages: &Stages, force: f64) -> Verdict {
        match GIVE * force {
            ..1e-16 => Verdict::Optimal {
                plan: self.point[..stages.horizon]
                    .iter()
                    .map(|variables| variables[..stages.inputs].iter().map(|u| u.0).collect())
                    .collect(),
                constrained: force > 1e-12,
            },
            1e-7.. => Verdict::Infeasible,
            _ => Verdict::Edge,
        }
    }
}
