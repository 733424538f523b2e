//! The solver's tables, owned, and laid out as it reads them.

use aligned_vec::{AVec, ConstAlign};
use recede_solver::Real;
use recede_solver::internal::{
    AdmmTables, AffineTerms, Dynamics, Gains, NormRows, ParameterIndex, Penalty, Sizes, Tables,
    Unreachable,
};

use super::admm::Admm;
use super::condensed::Condensed;
use super::limits::ScaledLimits;
use super::riccati::Law;
use super::stage::Stage;
use crate::linalg::{Matrix, stacked};

/// Starts on a cache line, as then every padded column does.
type Table<T> = AVec<T, ConstAlign<64>>;

pub(crate) struct Storage<T> {
    sizes: Sizes,
    dynamics: [Table<T>; 4],
    affine: (Vec<ParameterIndex>, Table<T>),
    blocked: Vec<bool>,
    gains: [Table<T>; 3],
    admm_gains: [Table<T>; 3],
    step_size: T,
    admm_share: (usize, u32),
    unconstrained_map: Table<T>,
    columns: Table<T>,
    halves: Table<T>,
    /// Scale, lower, upper and regularization.
    rows: [Table<T>; 4],
    penalties: Vec<[Penalty<T>; 2]>,
    unreachable: Vec<Unreachable<T>>,
    input_range: T,
    norms: Vec<NormRows<T>>,
}

impl<T: Real> Storage<T> {
    pub(super) fn new(
        stage: &Stage,
        laws: &[Law],
        condensed: &Condensed,
        limits: &ScaledLimits,
        admm: &Admm,
    ) -> Self {
        let sizes = stage.sizes(laws.len());
        let Stage { a, b, c, d, .. } = stage;
        let per_row = |values: &[f64], padding: f64| {
            let values =
                (0..T::padded(sizes.rows())).map(|row| values.get(row).copied().unwrap_or(padding));
            Table::from_iter(0, values.map(T::of))
        };
        let unreachable = limits.unreachable.iter();
        let penalty = |it: Penalty<f64>| {
            // An infinite bound would make the row hard.
            let multiplier_bound = match it.multiplier_bound() {
                f64::INFINITY => T::infinity(),
                bound => T::of(bound).min(T::max_value()),
            };
            Penalty::new(multiplier_bound, T::of(it.regularization()))
        };
        Self {
            sizes,
            dynamics: [
                table(&[a, b]),
                table(&[c, d]),
                table(&[&a.transpose(), &c.transpose()]),
                table(&[&b.transpose(), &d.transpose()]),
            ],
            affine: affine(stage),
            blocked: stage.blocked.clone(),
            gains: gains(laws),
            admm_gains: gains(&admm.laws),
            step_size: T::of(admm.step_size),
            admm_share: (admm.threshold, admm.iterations),
            unconstrained_map: table(&[&condensed.unconstrained]),
            columns: table(&[&condensed.columns]),
            halves: table(&[&condensed.halves]),
            rows: [
                per_row(&condensed.scale, 0.0),
                per_row(&limits.lower, f64::NEG_INFINITY),
                per_row(&limits.upper, f64::INFINITY),
                per_row(&limits.regularization, 0.0),
            ],
            penalties: limits.penalties.iter().map(|it| it.map(penalty)).collect(),
            unreachable: unreachable
                .map(|it| Unreachable {
                    row: it.row,
                    lower: T::of(it.lower),
                    upper: T::of(it.upper),
                })
                .collect(),
            input_range: T::of(limits.input_range),
            norms: Vec::from_iter(stage.norms.iter().map(|it| NormRows {
                first: it.first,
                count: it.count,
                has_slope: it.has_slope,
                is_of_inputs: it.is_of_inputs,
                max: T::of(it.max),
            })),
        }
    }

    pub(crate) fn tables(&self) -> Tables<'_, T> {
        let [next, rows, state_adjoint, input_adjoint] = &self.dynamics;
        let [scale, lower, upper, regularization] = &self.rows;
        let [gains, admm_gains] =
            [&self.gains, &self.admm_gains].map(|[law, feedback_adjoint, perturbation_adjoint]| {
                Gains {
                    law,
                    feedback_adjoint,
                    perturbation_adjoint,
                }
            });
        let (threshold, iterations) = self.admm_share;
        Tables {
            sizes: self.sizes,
            dynamics: Dynamics {
                next,
                rows,
                state_adjoint,
                input_adjoint,
            },
            affine: AffineTerms {
                indices: &self.affine.0,
                effects: &self.affine.1,
            },
            blocked: &self.blocked,
            gains,
            admm: AdmmTables {
                gains: admm_gains,
                step_size: self.step_size,
                threshold,
                iterations,
            },
            unconstrained_map: &self.unconstrained_map,
            columns: &self.columns,
            halves: &self.halves,
            scale,
            lower,
            upper,
            regularization,
            penalties: &self.penalties,
            unreachable: &self.unreachable,
            input_range: self.input_range,
            norms: &self.norms,
        }
    }

    /// The tables that must be finite: all but the limits.
    fn matrices(&self) -> impl Iterator<Item = &Table<T>> {
        let dense = [
            &self.unconstrained_map,
            &self.columns,
            &self.halves,
            &self.affine.1,
            &self.rows[0],
        ];
        self.dynamics
            .iter()
            .chain(&self.gains)
            .chain(&self.admm_gains)
            .chain(dense)
    }

    pub(super) fn is_finite(&self) -> bool {
        let scale = &self.rows[0][..self.sizes.rows()];
        let is_finite = |table: &Table<T>| table.iter().all(|entry| entry.is_finite());
        self.matrices().all(is_finite) && scale.iter().all(|scale| scale.recip().is_finite())
    }

    pub(super) fn bytes(&self) -> usize {
        let entries: usize = self
            .matrices()
            .chain(&self.rows[1..])
            .map(|table| table.len())
            .sum();
        entries * size_of::<T>()
            + size_of_val(&self.unreachable[..])
            + size_of_val(&self.penalties[..])
    }
}

/// The local parameters that move the plant, and their effects.
fn affine<T: Real>(stage: &Stage) -> (Vec<ParameterIndex>, Table<T>) {
    let effects = stacked(&[&stage.state_affine, &stage.row_affine]);
    let moving: Vec<usize> = (0..effects.ncols())
        .filter(|&column| effects.column(column).iter().any(|&effect| effect != 0.0))
        .collect();
    let indices = moving
        .iter()
        .map(|&column| stage.parameters.indices[column]);
    (
        indices.collect(),
        table(&[&effects.select_columns(&moving)]),
    )
}

fn gains<T: Real>(laws: &[Law]) -> [Table<T>; 3] {
    let law: Vec<&Matrix> = laws
        .iter()
        .flat_map(|law| [&law.feedback, &law.perturbation])
        .collect();
    let adjoint = |part: fn(&Law) -> &Matrix| {
        let parts: Vec<Matrix> = laws.iter().map(|law| part(law).transpose()).collect();
        table(&parts.iter().collect::<Vec<_>>())
    };
    [
        table(&law),
        adjoint(|law| &law.feedback),
        adjoint(|law| &law.perturbation),
    ]
}

/// The columns of the matrices, each padded with zeros.
fn table<T: Real>(matrices: &[&Matrix]) -> Table<T> {
    let len = matrices
        .iter()
        .map(|matrix| T::padded(matrix.nrows()) * matrix.ncols())
        .sum();
    let mut table = Table::with_capacity(0, len);
    for column in matrices
        .iter()
        .flat_map(|matrix| matrix.as_slice().chunks(matrix.nrows()))
    {
        column.iter().for_each(|&entry| table.push(T::of(entry)));
        table.resize(T::padded(table.len()), T::zero());
    }
    table
}
