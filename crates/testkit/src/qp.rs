//! A sparse QP, solved by clarabel and then polished until the KKT conditions hold.

use std::collections::BTreeMap;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, NonnegativeConeT, SecondOrderConeT,
    SolverStatus, ZeroConeT,
};

use super::{Matrix, largest};

/// For clarabel's linear systems. Too little makes a singular one unstable, and too much makes a
/// stiff one inaccurate, so these are tried in turn.
const REGULARIZATIONS: [f64; 4] = [1e-8, 1e-10, 1e-12, 1e-6];

/// A constant plus a weighted sum of variables.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        if factor != 0.0 {
            self.terms.extend(
                other
                    .terms
                    .iter()
                    .map(|&(index, value)| (index, factor * value)),
            );
            self.constant += factor * other.constant;
        }
        self
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant
            + self
                .terms
                .iter()
                .map(|&(index, value)| value * point[index])
                .sum::<f64>()
    }
}

#[derive(Clone, Default)]
pub struct Qp {
    /// Both triangles.
    hessian: BTreeMap<(usize, usize), f64>,
    gradient: Vec<f64>,
    /// Each must be zero.
    pub equalities: Vec<Affine>,
    /// Each must be at most zero.
    pub inequalities: Vec<Affine>,
    /// In each, the first is at least the length of the others. Only [`Qp::solve_conic`] takes them.
    pub cones: Vec<Vec<Affine>>,
}

/// A point that passed the KKT test.
pub struct Optimum {
    pub point: Vec<f64>,
    pub constrained: bool,
}

impl Qp {
    pub fn variable(&mut self) -> Affine {
        self.gradient.push(0.0);
        Affine {
            terms: vec![(self.gradient.len() - 1, 1.0)],
            constant: 0.0,
        }
    }

    pub fn add_linear_cost(&mut self, factor: f64, value: &Affine) {
        value
            .terms
            .iter()
            .for_each(|&(index, slope)| self.gradient[index] += factor * slope);
    }

    /// Adds `v'Wv / 2`.
    pub fn add_square_cost(&mut self, v: &[Affine], weight: &Matrix) {
        for (i, left) in v.iter().enumerate() {
            for (j, right) in v.iter().enumerate().filter(|&(j, _)| weight[(i, j)] != 0.0) {
                self.add_linear_cost(weight[(i, j)] * right.constant, left);
                for &(row, a) in &left.terms {
                    for &(column, b) in &right.terms {
                        *self.hessian.entry((row, column)).or_default() += a * weight[(i, j)] * b;
                    }
                }
            }
        }
    }

    /// The interior-point solution as it is. Its objective is accurate, its point less so.
    pub fn solve_roughly(&self) -> Option<Vec<f64>> {
        REGULARIZATIONS.into_iter().find_map(|regularization| {
            let solution = self.clarabel(&[], &self.inequalities, regularization);
            matches!(
                solution.status,
                SolverStatus::Solved | SolverStatus::AlmostSolved
            )
            .then_some(solution.x)
        })
    }

    /// Takes clarabel's active set as equalities, and corrects it until the KKT test passes. So the
    /// answer rests on that test alone.
    pub fn solve_exactly(&self) -> Option<Optimum> {
        let rough = self.clarabel(&[], &self.inequalities, REGULARIZATIONS[0]);
        if rough.status == SolverStatus::PrimalInfeasible {
            return None;
        }
        REGULARIZATIONS
            .into_iter()
            .find_map(|regularization| self.polish(&rough, regularization))
    }

    /// The optimum, `Some(None)` if there is none, or `None` if clarabel cannot tell.
    pub fn solve_conic(&self) -> Option<Option<Vec<f64>>> {
        REGULARIZATIONS.into_iter().find_map(|regularization| {
            let solution = self.clarabel(&[], &self.inequalities, regularization);
            match solution.status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => Some(Some(solution.x)),
                SolverStatus::PrimalInfeasible => Some(None),
                _ => None,
            }
        })
    }

    fn polish(&self, rough: &DefaultSolution<f64>, regularization: f64) -> Option<Optimum> {
        let offset = self.equalities.len();
        let mut active: Vec<usize> = (0..self.inequalities.len())
            .filter(|row| rough.z[offset + row] > rough.s[offset + row])
            .collect();
        for _ in 0..30 {
            let rows: Vec<_> = active
                .iter()
                .map(|&row| self.inequalities[row].clone())
                .collect();
            let DefaultSolution {
                x: point,
                z: multipliers,
                ..
            } = self.clarabel(&rows, &[], regularization);
            let excesses = self
                .inequalities
                .iter()
                .map(|row| row.at(&point))
                .enumerate();
            let broken = greatest(excesses.filter(|(row, _)| !active.contains(row)), 1e-11);
            let pulling = greatest(multipliers[offset..].iter().map(|z| -z).enumerate(), 1e-10);
            match (pulling, broken) {
                (Some(position), _) => drop(active.remove(position)),
                (None, Some(row)) => active.push(row),
                (None, None) => {
                    let constrained = multipliers[offset..].iter().any(|&z| z > 1e-6);
                    let passed = self.is_stationary(&rows, &point, &multipliers);
                    return passed.then_some(Optimum { point, constrained });
                }
            }
        }
        None
    }

    /// Whether the point is on the equalities and the `active` rows, and the forces on it cancel.
    fn is_stationary(&self, active: &[Affine], point: &[f64], multipliers: &[f64]) -> bool {
        let rows = || self.equalities.iter().chain(active);
        let mut force = self.gradient.clone();
        for (&(row, column), value) in &self.hessian {
            force[row] += value * point[column];
        }
        for (row, multiplier) in rows().zip(multipliers) {
            row.terms
                .iter()
                .for_each(|&(index, slope)| force[index] += multiplier * slope);
        }
        let rounding = |values: &[f64]| 1e-14 * largest(values.iter().copied());
        largest(force) <= 1e-9 + rounding(multipliers).min(1e-7)
            && largest(rows().map(|row| row.at(point))) <= 1e-11 + rounding(point).min(1e-9)
    }

    fn clarabel(
        &self,
        active: &[Affine],
        inequalities: &[Affine],
        regularization: f64,
    ) -> DefaultSolution<f64> {
        let size = self.gradient.len();
        let negated = self.cones.iter().flatten();
        let negated = Vec::from_iter(negated.map(|it| Affine::default().plus(-1.0, it)));
        let equalities = self.equalities.iter().chain(active);
        let rows: Vec<_> = equalities.chain(inequalities).chain(&negated).collect();
        let upper = self
            .hessian
            .iter()
            .filter(|((row, column), _)| row <= column);
        let hessian = sparse(size, size, upper.map(|(&(i, j), &value)| (i, j, value)));
        let entries = rows.iter().enumerate();
        let entries = entries.flat_map(|(i, row)| row.terms.iter().map(move |&(j, v)| (i, j, v)));
        let constraints = sparse(rows.len(), size, entries);
        let bounds: Vec<f64> = rows.iter().map(|row| -row.constant).collect();
        let mut cones = vec![
            ZeroConeT(self.equalities.len() + active.len()),
            NonnegativeConeT(inequalities.len()),
        ];
        cones.extend(self.cones.iter().map(|it| SecondOrderConeT(it.len())));
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-11,
            tol_gap_rel: 1e-11,
            tol_feas: 1e-11,
            reduced_tol_gap_abs: 1e-8,
            reduced_tol_gap_rel: 1e-8,
            reduced_tol_feas: 1e-8,
            static_regularization_constant: regularization,
            iterative_refinement_abstol: 1e-14,
            iterative_refinement_reltol: 1e-15,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(
            &hessian,
            &self.gradient,
            &constraints,
            &bounds,
            &cones,
            settings,
        )
        .expect("consistent sizes");
        solver.solve();
        solver.solution
    }
}

/// The key of the greatest value, if that is above the threshold.
fn greatest(values: impl Iterator<Item = (usize, f64)>, threshold: f64) -> Option<usize> {
    let above = values.filter(|&(_, value)| value > threshold);
    above.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(key, _)| key)
}

fn sparse(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, f64)>,
) -> CscMatrix<f64> {
    let (i, j, values) = entries.collect();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}
