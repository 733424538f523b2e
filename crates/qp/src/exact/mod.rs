//! The default method: find a feasible point, then alternate proximal steps and descents on a face.
//!
//! A proximal step is strictly convex, so a dual active-set method solves it, however degenerate
//! the constraints. The descent then removes the proximal term's bias. Each round ends lower than
//! the last, as a rule at the minimiser of a face, and there are finitely many faces.

mod curvature;
mod dual;
mod face;

use crate::factor::Factor;
use crate::program::Program;
use crate::scaling::Scaling;
use crate::verify::Verifier;
use crate::{Matrix, Problem, Solution, Status, Vector};
use dual::Projection;
use face::Descent;

/// The weights of the proximal term, relative to the cost. The next is tried when rounding stalls
/// one: a light term goes far in a step, and a heavy one is well conditioned.
const PROXIMAL_WEIGHTS: [f64; 4] = [1e-6, 1e-3, 1.0, 1e-9];
const MAX_ROUNDS: usize = 200;
/// The share of its terms by which a constraint must be broken for a step to heed it.
const VIOLATED: f64 = 1e-12;

impl Problem {
    /// Solves by the exact method, which ends by itself if `max_iterations` is `None`.
    pub fn solve(&self, max_iterations: Option<u32>) -> Solution {
        solve(self, max_iterations.unwrap_or(u32::MAX))
    }
}

/// Counts steps against the budget.
struct Meter {
    done: u32,
    limit: u32,
}

impl Meter {
    fn spend(&mut self) -> Result<(), Status> {
        if self.done == self.limit {
            return Err(Status::Deadline);
        }
        self.done += 1;
        Ok(())
    }
}

/// A point, and independent constraints that hold there with equality.
#[derive(Clone)]
struct Iterate {
    x: Vector,
    active: Vec<usize>,
}

struct Search<'a> {
    problem: &'a Problem,
    verifier: Verifier<'a>,
    scaling: &'a Scaling,
    scaled: Program,
}

pub(crate) fn solve(problem: &Problem, limit: u32) -> Solution {
    let program = Program::of(problem);
    let scaling = Scaling::of(&program);
    let search = Search {
        problem,
        verifier: Verifier {
            program: &program,
            units: &scaling.variables,
        },
        scaling: &scaling,
        scaled: scaling.apply(&program),
    };
    let mut meter = Meter { done: 0, limit };
    let start = search.feasible_point(&mut meter);
    match start.and_then(|start| search.conclude(&start, &mut meter)) {
        Ok(x) => Solution::optimal(&x, program.objective(&x), meter.done),
        Err(status) => Solution::without_optimum(status, meter.done),
    }
}

impl Search<'_> {
    /// The feasible point nearest to the origin.
    fn feasible_point(&self, meter: &mut Meter) -> Result<Iterate, Status> {
        let zero = Vector::zeros(self.scaled.linear.len());
        let factor = Factor::orthogonal(&self.scaled.normals);
        let is_proof = |weights: &Vector, near: &Vector| {
            let weights = weights.component_mul(&self.scaling.rows);
            self.verifier.is_infeasible(&weights, &self.unscaled(near))
        };
        Projection::new(&self.scaled, factor, &[], &zero, &zero, meter)?.run(is_proof, meter)
    }

    fn conclude(mut self, start: &Iterate, meter: &mut Meter) -> Result<Vector, Status> {
        let feasible = self.candidates(&start.x);
        match self.minimise(start.clone(), &feasible, meter) {
            // Rounding can tilt a ray into a parallel limit, so far out that nothing is resolved.
            // With all limits at zero the rays are the same, and they meet that limit nearby.
            Err(Status::Inaccurate) => {
                self.scaled.limits.fill(0.0);
                let origin = Iterate {
                    x: Vector::zeros(start.x.len()),
                    active: Vec::new(),
                };
                self.minimise(origin, &feasible, meter)
            }
            outcome => outcome,
        }
    }

    fn minimise(
        &self,
        mut best: Iterate,
        feasible: &[Vector; 2],
        meter: &mut Meter,
    ) -> Result<Vector, Status> {
        let mut weights = PROXIMAL_WEIGHTS.into_iter().peekable();
        for _ in 0..MAX_ROUNDS {
            let Some(&weight) = weights.peek() else { break };
            let mut next = match self.proximal_step(&best, weight, meter) {
                Err(Status::Inaccurate) => best.clone(),
                outcome => outcome?,
            };
            match face::descend(&self.scaled, &mut next, meter)? {
                Descent::Stationary(multipliers) => {
                    let multipliers =
                        multipliers.component_mul(&self.scaling.rows) / self.scaling.cost;
                    let mut candidates = self.candidates(&next.x).into_iter();
                    if let Some(x) = candidates.find(|x| self.verifier.is_optimal(x, &multipliers))
                    {
                        return Ok(x);
                    }
                }
                Descent::Ray(ray) => {
                    let ray = self.unscaled(&ray);
                    if feasible.iter().any(|x| self.verifier.is_unbounded(x, &ray)) {
                        return Err(Status::Unbounded);
                    }
                }
                Descent::Unfinished => {}
            }
            // The change in the objective, without the cancellation of subtracting two of them.
            let midpoint = (&next.x + &best.x) / 2.0;
            let change = self.scaled.gradient(&midpoint).dot(&(&next.x - &best.x));
            if change < -f64::EPSILON * self.scaled.objective(&best.x).abs() {
                best = next;
            } else {
                weights.next();
                if change.is_finite() {
                    best = next;
                }
            }
        }
        Err(Status::Inaccurate)
    }

    /// Minimises the objective plus a multiple of the squared distance to `from`.
    fn proximal_step(
        &self,
        from: &Iterate,
        weight: f64,
        meter: &mut Meter,
    ) -> Result<Iterate, Status> {
        let program = &self.scaled;
        let nonzero = program.limits.iter().filter(|limit| **limit != 0.0);
        let nearest_limit = nonzero.fold(1.0, |least, limit| limit.abs().min(least));
        let length = from.x.amax().max(nearest_limit).max(1e-12);
        let stiffness = program.hessian.amax().max(program.linear.amax() / length);
        let stiffness = if stiffness > 0.0 { stiffness } else { 1.0 };

        let mut root = Matrix::identity(from.x.len(), from.x.len());
        let hessian = &program.hessian / stiffness + &root * weight;
        let cholesky = hessian.cholesky().ok_or(Status::Inaccurate)?;
        cholesky.l_dirty().tr_solve_lower_triangular_mut(&mut root);
        let factor = Factor::new(&program.normals, root);
        let gradient = program.gradient(&from.x) / stiffness;
        Projection::new(program, factor, &from.active, &from.x, &gradient, meter)?
            .run(|_, _| false, meter)
    }

    /// A point in the user's units and bounds: with what looks like rounding set to zero, and as it is.
    fn candidates(&self, x: &Vector) -> [Vector; 2] {
        let least = VIOLATED * x.amax();
        let cleaned = x.map(|entry| if entry.abs() < least { 0.0 } else { entry });
        [&cleaned, x].map(|x| self.problem.clamp(&self.unscaled(x)))
    }

    fn unscaled(&self, x: &Vector) -> Vector {
        x.component_mul(&self.scaling.variables)
    }
}

/// Whether `excess` at `x` is more than rounding, in a scaled program.
fn is_violated(program: &Program, row: usize, excess: f64, x: &Vector) -> bool {
    excess > 0.0 && excess > VIOLATED * (program.terms(row, x) + 1e-2 * x.amax())
}

/// Puts `x` back on the factor's constraints, from which rounding moves it.
fn restore(program: &Program, factor: &Factor, x: &mut Vector) {
    *x += factor.step(|row| program.limits[row] - program.normals.column(row).dot(x));
}
