//! A semidefinite Hessian's curved and flat directions, from Cholesky with diagonal pivoting.

use crate::{Matrix, Vector};

pub(super) struct Curvature {
    /// The first `rank` columns hold `L`, below the diagonal and on it.
    root: Matrix,
    order: Vec<usize>,
    rank: usize,
}

impl Curvature {
    /// `noise` is the rounding in each diagonal entry. A pivot no larger than its own counts as zero.
    pub(super) fn new(mut root: Matrix, mut noise: Vector) -> Self {
        let size = root.nrows();
        let (mut order, mut rank): (Vec<usize>, _) = ((0..size).collect(), 0);
        while let Some(pivot) = (rank..size)
            .filter(|&i| root[(i, i)] > noise[order[i]])
            .max_by(|&a, &b| root[(a, a)].total_cmp(&root[(b, b)]))
        {
            // A pivot is the curvature along a mix of the earlier coordinates, and has their noise.
            let mut mix = root.row(pivot).columns(0, rank).transpose();
            root.view((0, 0), (rank, rank))
                .tr_solve_lower_triangular_mut(&mut mix);
            let inherited = (0..rank)
                .map(|i| mix[i] * mix[i] * noise[order[i]])
                .sum::<f64>();
            if root[(pivot, pivot)] <= inherited {
                noise[order[pivot]] = f64::INFINITY;
                continue;
            }
            root.swap_rows(rank, pivot);
            root.swap_columns(rank, pivot);
            order.swap(rank, pivot);
            let scale = root[(rank, rank)].sqrt();
            root.view_range_mut(rank.., rank).unscale_mut(scale);
            let below = root.column(rank).rows_range(rank + 1..).into_owned();
            rank += 1;
            let mut rest = root.view_range_mut(rank.., rank..);
            rest.ger(-1.0, &below, &below, 1.0);
        }
        Self { root, order, rank }
    }

    /// Newton's step in the curved directions, and a flat direction that goes downhill. The
    /// second is zero if the gradient has no flat part.
    pub(super) fn directions(&self, gradient: &Vector) -> [Vector; 2] {
        let (rank, size) = (self.rank, self.order.len());
        let triangle = self.root.view((0, 0), (rank, rank));
        let below = self.root.view((rank, 0), (size - rank, rank));
        let ordered = gradient.select_rows(&self.order);
        let mut pull = ordered.rows(0, rank).into_owned();
        triangle.solve_lower_triangular_mut(&mut pull);
        let slope = ordered.rows_range(rank..) - below * &pull;
        let flat = (below.tr_mul(&slope), -&slope);
        [(-pull, Vector::zeros(size - rank)), flat].map(|(mut head, tail)| {
            triangle.tr_solve_lower_triangular_mut(&mut head);
            let mut direction = Vector::zeros(size);
            for (&i, &entry) in self.order.iter().zip(head.iter().chain(&tail)) {
                direction[i] = entry;
            }
            direction
        })
    }
}
