//! Random problems, built backwards from their answer.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};
use recede_qp::{Problem, Status};

pub(crate) type Matrix = DMatrix<f64>;
pub(crate) type Vector = DVector<f64>;

/// Minimise `x'Px/2 + q'x` with `Gx <= h`, `Ax = b` and `lb <= x <= ub`.
#[derive(Clone, Debug)]
pub(crate) struct Qp {
    pub(crate) p: Matrix,
    pub(crate) q: Vector,
    pub(crate) g: Matrix,
    pub(crate) h: Vector,
    pub(crate) a: Matrix,
    pub(crate) b: Vector,
    pub(crate) lb: Vector,
    pub(crate) ub: Vector,
}

pub(crate) fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    let rows = matrix.row_iter();
    rows.map(|row| row.iter().copied().collect()).collect()
}

impl Qp {
    pub(crate) fn problem(&self) -> Problem {
        Problem::new(&rows(&self.p), self.q.as_slice())
            .and_then(|qp| qp.with_inequalities(&rows(&self.g), self.h.as_slice()))
            .and_then(|qp| qp.with_equalities(&rows(&self.a), self.b.as_slice()))
            .and_then(|qp| qp.with_bounds(self.lb.as_slice(), self.ub.as_slice()))
            .unwrap()
    }

    pub(crate) fn objective(&self, x: &Vector) -> f64 {
        (&self.p * x / 2.0 + &self.q).dot(x)
    }

    pub(crate) fn violation(&self, x: &Vector) -> f64 {
        let excesses = [
            &self.g * x - &self.h,
            (&self.a * x - &self.b).abs(),
            &self.lb - x,
            x - &self.ub,
        ];
        excesses
            .iter()
            .flatten()
            .fold(0.0, |worst, &excess| excess.max(worst))
    }

    /// The same problem with variables, rows and cost in units up to `10^decades` from 1. Its `x`
    /// times the returned units is the old one.
    pub(crate) fn in_other_units(&self, rng: &mut Rng, decades: f64) -> (Self, Vector) {
        let mut factors = |len| Vector::from_fn(len, |_, _| 10_f64.powf(decades * signed(rng)));
        let [units, of_g, of_a, cost] =
            [self.q.len(), self.h.len(), self.b.len(), 1].map(&mut factors);
        let scale =
            |m: &Matrix, rows: &Vector| m.map_with_location(|i, j, v| v * (rows[i] * units[j]));
        let scaled = Self {
            p: scale(&self.p, &units) * cost[0],
            q: self.q.component_mul(&units) * cost[0],
            g: scale(&self.g, &of_g),
            h: self.h.component_mul(&of_g),
            a: scale(&self.a, &of_a),
            b: self.b.component_mul(&of_a),
            lb: self.lb.component_div(&units),
            ub: self.ub.component_div(&units),
        };
        (scaled, units)
    }
}

pub(crate) fn signed(rng: &mut Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}

/// A problem with this status, and its objective if it has one.
///
/// `P` has any rank, rows repeat, more limits may be active than there are variables, and some of
/// them have no multiplier. Half of the problems have small whole numbers, so that ties are exact.
pub(crate) fn with_status(rng: &mut Rng, status: Status, most: usize) -> (Qp, f64) {
    let (size, whole, density) = (rng.usize(1..=most), rng.bool(), 0.3 + rng.f64());
    let entry = |rng: &mut Rng| match (rng.f64() < density, whole) {
        (false, _) => 0.0,
        (true, true) => f64::from(rng.i8(-3..=3)),
        (true, false) => 3.0 * signed(rng),
    };
    let matrix = |rng: &mut Rng, rows| {
        let mut matrix = Matrix::from_fn(rows, size, |_, _| entry(rng));
        for row in 1..rows {
            if rng.u8(..6) == 0 {
                let (first, second) = (rng.usize(..row), rng.usize(..row));
                let mixture = matrix.row(first) + matrix.row(second) * f64::from(rng.i8(-2..=1));
                matrix.set_row(row, &mixture);
            }
        }
        matrix
    };
    let rank = [0, rng.usize(..=size), size + 2][rng.usize(..3)];
    let counts = [
        rank,
        rng.usize(..=3 * size),
        rng.usize(..=size) * rng.usize(..2),
    ];
    let [mut root, mut g, mut a] = counts.map(|rows| matrix(rng, rows));
    let x = Vector::from_fn(size, |_, _| entry(rng));

    let mut ray = Vector::zeros(size);
    if status == Status::Unbounded {
        ray = Vector::from_fn(size, |j, _| {
            f64::from(if j == 0 { 1 } else { rng.i8(-1..=1) })
        });
        // Eighths sum exactly, so the ray is exactly level.
        for (matrix, may_recede) in [(&mut root, false), (&mut a, false), (&mut g, true)] {
            matrix.apply(|entry| *entry = (*entry * 8.0).round() / 8.0);
            for mut row in matrix.row_iter_mut() {
                row[0] -= row.tr_dot(&ray) + f64::from(may_recede && rng.bool());
            }
        }
    }

    // A limit's slack and multiplier.
    let limit = |rng: &mut Rng| match rng.u8(..5) {
        0 => (0.0, 0.0),
        1 => (0.0, entry(rng).abs()),
        2 => (f64::INFINITY, 0.0),
        _ => (entry(rng).abs() + 0.125, 0.0),
    };
    let p = root.tr_mul(&root);
    let mut q = -&p * &x - a.tr_mul(&Vector::from_fn(a.nrows(), |_, _| entry(rng))) - &ray;
    let (mut h, mut lb, mut ub) = (&g * &x, x.clone(), x.clone());
    for (row, h) in g.row_iter().zip(h.iter_mut()) {
        let (slack, multiplier) = limit(rng);
        *h += slack;
        q -= row.transpose() * multiplier * f64::from(status != Status::Unbounded);
    }
    for (bounds, side) in [(&mut lb, -1.0), (&mut ub, 1.0)] {
        for j in 0..size {
            let is_open = side * ray[j] > 0.0;
            let (slack, multiplier) = if is_open {
                (f64::INFINITY, 0.0)
            } else {
                limit(rng)
            };
            bounds[j] += side * slack;
            q[j] -= side * multiplier * f64::from(ray[j] == 0.0);
        }
    }
    let b = &a * &x;
    let mut qp = Qp {
        p,
        q,
        g,
        h,
        a,
        b,
        lb,
        ub,
    };
    if status == Status::Infeasible {
        contradict(&mut qp, rng);
    }
    let objective = qp.objective(&x);
    (qp, objective)
}

/// Adds a row that a sum of the others rules out, by 1e-4 or more.
fn contradict(qp: &mut Qp, rng: &mut Rng) {
    let of_g = qp.h.map(|h| f64::from(h.is_finite() && rng.u8(..3) == 0));
    let of_a = qp.b.map(|_| f64::from(rng.i8(-1..=1)));
    let normal = qp.g.tr_mul(&of_g) + qp.a.tr_mul(&of_a);
    let limit = qp.h.map(|h| h.min(f64::MAX)).dot(&of_g) + qp.b.dot(&of_a);
    qp.g = qp.g.clone().insert_row(0, 0.0);
    qp.g.set_row(0, &-normal.transpose());
    qp.h =
        qp.h.clone()
            .insert_row(0, -limit - 10_f64.powi(-rng.i32(0..=4)));
}
