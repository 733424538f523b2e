//! The tests behind the statuses. They see the user's own numbers, and nothing of a method's
//! state. Every comparison is written so that NaN fails it.

use crate::Vector;
use crate::program::Program;

/// The share of its terms by which an equation of the KKT conditions may be off.
pub(crate) const EXACT: f64 = 1e-9;
/// The same for the equations that a ray must satisfy.
const RAY: f64 = 1e-11;
/// The share of its terms by which a ray's inequality must hold. It is below `EXACT`, so that a
/// problem on the edge passes one test or the other.
const MARGIN: f64 = 1e-10;
/// The share of the objective that rounding may leave in doubt.
const RESOLVED: f64 = 1e-5;
/// Rounding in large entries reaches small ones, so each counts as this share of the largest more.
const SPILL: f64 = 1e-3;

pub(crate) struct Verifier<'a> {
    pub(crate) program: &'a Program,
    /// A unit per variable, in which they can be compared.
    pub(crate) units: &'a Vector,
}

impl Verifier<'_> {
    pub(crate) fn is_feasible(&self, x: &Vector, tolerance: f64) -> bool {
        let (program, sizes) = (self.program, self.sizes(x));
        let holds = |(row, &excess): (usize, &f64)| {
            self.violation(row, excess) <= tolerance * program.terms(row, &sizes)
        };
        is_finite(x) && program.excess(x).iter().enumerate().all(holds)
    }

    /// The KKT conditions: feasibility, signs, complementarity and stationarity.
    pub(crate) fn is_optimal(&self, x: &Vector, multipliers: &Vector) -> bool {
        let (program, sizes) = (self.program, self.sizes(x));
        let complementary = program.excess(x).iter().enumerate().all(|(row, excess)| {
            multipliers[row] == 0.0 || excess.abs() <= EXACT * program.terms(row, &sizes)
        });
        let residual = program.gradient(x) + &program.normals * multipliers;
        let terms = program.hessian.abs() * &sizes
            + program.linear.abs()
            + program.normals.abs() * multipliers.abs();
        self.is_feasible(x, EXACT)
            && self.has_right_signs(multipliers)
            && complementary
            && self.vanishes(&residual, &terms, EXACT)
            && self.is_resolved(x, &residual)
    }

    /// Far out along a flat direction, the rounding of `Px` hides any slope. So the duality gap,
    /// with that rounding, must be small beside the objective's two parts.
    fn is_resolved(&self, x: &Vector, residual: &Vector) -> bool {
        let Program {
            hessian, linear, ..
        } = self.program;
        let parts = (hessian * x).dot(x).abs() + linear.abs().dot(&self.sizes(x));
        let rounding = f64::EPSILON * (hessian.abs() * x.abs()).dot(&x.abs());
        let has_no_slope = linear.amax() == 0.0;
        parts.is_finite() && (has_no_slope || residual.dot(x).abs() + rounding <= RESOLVED * parts)
    }

    /// Farkas' test: the weighted constraints sum to `0 <= a negative number`. That number must
    /// stand out from the rounding of the constraints at `near`, a point that almost meets them.
    pub(crate) fn is_infeasible(&self, weights: &Vector, near: &Vector) -> bool {
        let (program, sizes) = (self.program, self.sizes(near));
        let terms = Vector::from_fn(weights.len(), |row, _| program.terms(row, &sizes));
        let normal_terms = program.normals.abs() * weights.abs();
        self.has_right_signs(weights)
            && self.vanishes(&(&program.normals * weights), &normal_terms, RAY)
            && program.limits.dot(weights) < -MARGIN * terms.dot(&weights.abs())
    }

    /// `x` is feasible, and `ray` meets no limit, has no curvature and goes downhill.
    pub(crate) fn is_unbounded(&self, x: &Vector, ray: &Vector) -> bool {
        // A ray comes out of a factorisation, whose rounding reaches every entry alike.
        let (program, sizes) = (
            self.program,
            self.units * ray.component_div(self.units).amax(),
        );
        let recedes = program
            .normals
            .column_iter()
            .enumerate()
            .all(|(row, a)| self.violation(row, a.dot(ray)) <= RAY * a.abs().dot(&sizes));
        let (bend, terms) = (&program.hessian * ray, program.hessian.abs() * &sizes);
        let flat = bend.iter().zip(&terms).all(|(b, t)| b.abs() <= RAY * t);
        self.is_feasible(x, EXACT)
            && is_finite(ray)
            && recedes
            && flat
            && program.linear.dot(ray) < -MARGIN * program.linear.abs().dot(&self.sizes(ray))
    }

    /// The magnitudes that rounding in a point is in proportion to. An entry counts as small only
    /// if it is so in the user's units too.
    pub(crate) fn sizes(&self, x: &Vector) -> Vector {
        let (scaled, largest) = (x.component_div(self.units).amax(), x.amax());
        x.abs() + self.units.map(|unit| SPILL * largest.min(unit * scaled))
    }

    fn violation(&self, row: usize, excess: f64) -> f64 {
        if row < self.program.equalities {
            excess.abs()
        } else {
            excess
        }
    }

    fn has_right_signs(&self, weights: &Vector) -> bool {
        let mut of_inequalities = weights.iter().skip(self.program.equalities);
        is_finite(weights) && of_inequalities.all(|&weight| weight >= 0.0)
    }

    /// Whether a sum of gradients is zero, given the size of its terms.
    fn vanishes(&self, sum: &Vector, terms: &Vector, tolerance: f64) -> bool {
        let spill = SPILL * terms.component_mul(self.units).amax();
        let small = |j: usize| sum[j].abs() <= tolerance * (terms[j] + spill / self.units[j]);
        is_finite(terms) && (0..sum.len()).all(small)
    }
}

fn is_finite(vector: &Vector) -> bool {
    vector.iter().all(|entry| entry.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;

    /// Minimise `curvature x²/2 - x` with `low <= x <= high`, as two rows of `G`.
    fn judge(curvature: f64, [low, high]: [f64; 2], test: impl Fn(&Verifier) -> bool) -> bool {
        let problem = Problem::new(&[[curvature]], &[-1.0]).unwrap();
        let problem = problem.with_inequalities(&[[-1.0], [1.0]], &[-low, high]);
        test(&Verifier {
            program: &Program::of(&problem.unwrap()),
            units: &of(&[1.0]),
        })
    }

    fn of(values: &[f64]) -> Vector {
        Vector::from_column_slice(values)
    }

    #[test]
    fn each_kkt_condition_can_fail_and_nan_fails() {
        let passes = |x, y: [f64; 2]| judge(1.0, [-1.0, 0.5], |v| v.is_optimal(&of(&[x]), &of(&y)));
        assert!(passes(0.5, [0.0, 0.5]));
        assert!(!passes(1.0, [0.0, 0.0]), "infeasible");
        assert!(!passes(-1.0, [-2.0, 0.0]), "wrong sign");
        assert!(!passes(0.25, [0.0, 0.75]), "not complementary");
        assert!(!passes(0.5, [0.0, 0.500_001]), "not stationary");
        assert!(!passes(f64::NAN, [0.0, 0.5]) && !passes(0.5, [0.0, f64::NAN]));
    }

    #[test]
    fn a_slope_that_drowns_in_rounding_is_no_optimum() {
        let problem = Problem::new(&[[1.0, -1.0], [-1.0, 1.0]], &[-1.0, -1.0]).unwrap();
        let verifier = Verifier {
            program: &Program::of(&problem),
            units: &of(&[1.0; 2]),
        };
        assert!(!verifier.is_optimal(&of(&[1e13; 2]), &of(&[])));
    }

    #[test]
    fn only_a_true_farkas_ray_passes() {
        let passes =
            |box_, y: [f64; 2]| judge(1.0, box_, |v| v.is_infeasible(&of(&y), &of(&[1.0])));
        assert!(passes([2.0, 1.0], [1.0, 1.0]));
        assert!(!passes([1.0, 1.0], [1.0, 1.0]), "one point is feasible");
        assert!(!passes([1.0, 2.0], [-1.0, -1.0]), "wrong signs");
        assert!(!passes([1.0, 2.0], [1.0, 0.0]), "the normals do not cancel");
        assert!(!passes([2.0, 1.0], [f64::NAN, 1.0]));
    }

    #[test]
    fn only_a_true_recession_ray_passes() {
        let passes = |curvature, high, x, ray| {
            judge(curvature, [0.0, high], |v| {
                v.is_unbounded(&of(&[x]), &of(&[ray]))
            })
        };
        let open = f64::INFINITY;
        assert!(passes(0.0, open, 0.0, 1.0));
        assert!(!passes(1e-30, open, 0.0, 1.0), "curved");
        assert!(!passes(0.0, 1e30, 0.0, 1.0), "meets a limit");
        assert!(!passes(0.0, open, -1.0, 1.0), "starts outside");
        assert!(!passes(0.0, open, 0.0, 0.0), "not downhill");
        assert!(!passes(0.0, open, f64::NAN, 1.0) && !passes(0.0, open, 0.0, f64::NAN));
    }
}
