//! Units in which the problem's entries are near 1. All are powers of two, so nothing is rounded.

use crate::program::Program;
use crate::{Matrix, Vector, units};

const SWEEPS: usize = 20;

pub(crate) struct Scaling {
    /// `x = variables ∘ scaled x`
    pub(crate) variables: Vector,
    /// What each constraint is multiplied by.
    pub(crate) rows: Vector,
    /// What the objective is multiplied by.
    pub(crate) cost: f64,
}

impl Scaling {
    /// Ruiz's equilibration of the KKT matrix. Its result depends on its start.
    pub(crate) fn of(program: &Program) -> Self {
        let mut variables = units::natural(program);
        let mut hessian = scale(&program.hessian, &variables, &variables).abs();
        let mut normals = program
            .normals
            .map_with_location(|j, _, entry| entry.abs() * variables[j]);
        // A bound can be scaled to 1 in any unit, so it says nothing about the unit.
        for mut normal in normals.column_iter_mut() {
            if normal.iter().filter(|&&entry| entry != 0.0).count() == 1 {
                normal.fill(0.0);
            }
        }

        for _ in 0..SWEEPS {
            hessian *= inverse(hessian.amax());
            let mut largest = hessian.diagonal();
            for mut normal in normals.column_iter_mut() {
                normal *= inverse(normal.amax());
                largest.zip_apply(&normal, |largest, entry| *largest = largest.max(entry));
            }
            let step = largest.map(|largest| inverse(largest.sqrt()));
            if step.iter().all(|&step| step == 1.0) {
                break;
            }
            hessian = scale(&hessian, &step, &step);
            for mut normal in normals.column_iter_mut() {
                normal.component_mul_assign(&step);
            }
            variables.component_mul_assign(&step);
        }
        let rows = Vector::from_fn(normals.ncols(), |row, _| {
            let size = program.normals.column(row).component_mul(&variables).amax();
            inverse(if size == 0.0 {
                program.limits[row].abs()
            } else {
                size
            })
        });
        let curvature = scale(&program.hessian, &variables, &variables).amax();
        let slope = program.linear.component_mul(&variables).amax();
        Self {
            cost: inverse(curvature.max(slope)),
            variables,
            rows,
        }
    }

    pub(crate) fn apply(&self, program: &Program) -> Program {
        Program {
            hessian: scale(&program.hessian, &self.variables, &self.variables) * self.cost,
            linear: program.linear.component_mul(&self.variables) * self.cost,
            normals: scale(&program.normals, &self.variables, &self.rows),
            limits: program.limits.component_mul(&self.rows),
            equalities: program.equalities,
        }
    }
}

/// The power of two nearest to `1 / size`, or 1 where there is nothing to scale.
fn inverse(size: f64) -> f64 {
    if size.is_normal() {
        2.0_f64.powi(-size.log2().round() as i32)
    } else {
        1.0
    }
}

fn scale(matrix: &Matrix, rows: &Vector, columns: &Vector) -> Matrix {
    matrix.map_with_location(|i, j, entry| entry * rows[i] * columns[j])
}
