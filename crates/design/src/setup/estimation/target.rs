//! The tables of the steady-state target.

use recede_solver::internal::Limited;
use recede_solver::{Measurement, Signal};

use crate::linalg::{
    Matrix, RANK_TOLERANCE, cholesky, clean_product, columns_scaled, joined, rows_scaled, stacked,
};
use crate::setup::parameters::Parameters;
use crate::setup::steady_state::{Balance, by_effect, steady_state};
use crate::spec::{CostSpec, LimitsSpec, ModelSpec, NormSpec, Numbers, SolverSpec};
use crate::{Norm, Problem, ProblemError};

/// How much further an idle step goes than a useful one of the same cost.
const IDLE_REACH: f64 = 1e3;
/// Beside the input weight, the square root of the weight that decides among equal steady states.
const TIE_BREAK: f64 = 1e-3;

/// A target's error adds to that of every tick, so it is found more nearly.
const TARGET_TOLERANCE: f64 = 1e-6;

/// A target is the states, the inputs and the outputs of a plant at rest.
pub(crate) struct TargetDesign {
    /// To the best target without limits, from the reference, the disturbance, the two offsets and
    /// the operating input.
    pub(crate) unlimited: Matrix,
    /// Ways to other targets, each of cost 1 and unrelated to the others. The first ones move the
    /// weighted outputs. The rest are idle: they do not, and go far for their cost.
    pub(crate) steps: Matrix,
    pub(crate) useful_steps: usize,
    /// The entries of a target that have a limit or can be sent one, and that a step moves.
    pub(crate) limited: Vec<Limited<f64>>,
    /// The norms of which a step moves some member, in terms of those entries.
    norms: Vec<NormSpec>,
}

impl TargetDesign {
    pub(crate) fn new(problem: &Problem) -> Self {
        let model = &problem.model;
        let ((states, inputs), (outputs, disturbances)) = (model.b.shape(), model.f.shape());
        let to_output = joined(&[&model.c, &model.d]);
        let local = Parameters::new(problem).local(problem);
        let steady = steady_state(problem, &local);
        let unlimited = stacked(&[&steady, &(&to_output * &steady + local.output)]);

        let Balance { units, free, .. } = Balance::new(model);
        let in_units = |matrix: &Matrix| columns_scaled(matrix, &units);
        let identity = Matrix::identity(states + inputs, states + inputs);
        let entries = in_units(&stacked(&[&identity, &to_output]));
        let error = in_units(&clean_product(&cholesky(&problem.cost.output), &to_output));
        let input_cost = in_units(&cholesky(&problem.cost.input).insert_columns(0, states, 0.0));
        let input_cost = stacked(&[
            &(&input_cost / input_cost.norm().max(f64::MIN_POSITIVE)),
            &(identity * TIE_BREAK),
        ]);

        let (useful, idle) = by_effect(&error, &free);
        let idle = of_unit_cost(&input_cost, idle);
        let mut useful = of_unit_cost(&error, useful);
        useful -= &idle * (&input_cost * &idle).tr_mul(&(&input_cost * &useful));
        let idle = &idle
            * (IDLE_REACH
                * if useful.is_empty() {
                    1.0
                } else {
                    useful.norm()
                });
        let steps = joined(&[&moved(&entries, &useful), &moved(&entries, &idle)]);

        let signals = [Signal::State, Signal::Input, Signal::Output];
        let all = signals.into_iter().flat_map(|signal| {
            (0..model.names(signal).len()).map(move |index| (signal, index, problem.limits(signal)))
        });
        let limited = all
            .enumerate()
            .map(|(entry, (signal, index, limits))| Limited {
                entry,
                signal,
                index,
                count: limits.min().len(),
                configured: [limits.min()[index], limits.max()[index]],
            });
        let mut limited: Vec<_> = limited.collect();
        let moves = |it: &Limited<f64>| steps.row(it.entry).iter().any(|&step| step != 0.0);
        let is_in = |norm: &Norm, it: &Limited<f64>| {
            norm.members().any(|member| member == (it.signal, it.index))
        };
        let norms = problem.norms().iter();
        let norms = Vec::from_iter(
            norms.filter(|norm| limited.iter().any(|it| is_in(norm, it) && moves(it))),
        );
        let has_box = |it: &Limited<f64>| {
            it.signal == Signal::Input || problem.limits(it.signal).is_limited(it.index)
        };
        limited.retain(|it| has_box(it) && moves(it) || norms.iter().any(|norm| is_in(norm, it)));
        Self {
            // At rest the next disturbance is the present one, and has no effect of its own.
            unlimited: unlimited.remove_columns(outputs + disturbances, disturbances),
            useful_steps: useful.ncols(),
            norms: norms
                .iter()
                .map(|norm| of_entries(norm, &limited))
                .collect(),
            limited,
            steps,
        }
    }

    /// The search for the cheapest steps that keep the limits, as a loop with one stage. Its state
    /// is the limited entries, its inputs are the steps, and its outputs the entries after them.
    pub(crate) fn search(&self) -> Result<Problem, ProblemError> {
        let (rows, steps) = (self.limited.len(), self.steps.ncols());
        let entries: Vec<_> = self.limited.iter().map(|it| it.entry).collect();
        let numbers = |matrix: Matrix| {
            Numbers::from_rows(matrix.transpose().as_slice().chunks(matrix.ncols()))
        };
        let model = ModelSpec::discrete(
            numbers(Matrix::identity(rows, rows)),
            numbers(Matrix::zeros(rows, steps)),
        )
        .d(numbers(self.steps.select_rows(&entries)))
        .outputs((0..rows).map(entry_name));
        // Each search is sent its limits. This one only gives every output a row.
        let limits = LimitsSpec::default().output_max(0.0);
        let mut builder = Problem::builder(1.0, 1, model)
            .cost(CostSpec::default().input(1.0))
            .limits(limits);
        if !self.norms.is_empty() {
            // Any tighter, it could leave a norm no room.
            let limits = LimitsSpec::default().output_max(Measurement::MAX_MAGNITUDE);
            let solver = SolverSpec::default().tolerance(TARGET_TOLERANCE);
            builder = builder
                .limits(limits.norms(self.norms.clone()))
                .solver(solver);
        }
        builder.build().map_err(|_| {
            let message = format!(
                "a steady state has {rows} limited signals and {steps} free ones, which is too many \
                 for offset-free tracking: limit fewer signals, or use a smaller model"
            );
            ProblemError::new("estimator", message)
        })
    }
}

fn entry_name(place: usize) -> String {
    format!("entry{place}")
}

/// A norm of the search's outputs.
fn of_entries(norm: &Norm, limited: &[Limited<f64>]) -> NormSpec {
    let name = |member| {
        let place = limited
            .iter()
            .position(|it| (it.signal, it.index) == member);
        entry_name(place.unwrap_or_default())
    };
    let spec = NormSpec::default()
        .of(norm.of().iter().copied().map(name))
        .max(norm.max());
    match norm.along() {
        Some(along) => spec.along(name(along)).slope(norm.slope()),
        None => spec,
    }
}

/// Directions with the same span, whose `effect` is orthonormal.
fn of_unit_cost(effect: &Matrix, directions: Matrix) -> Matrix {
    if directions.is_empty() {
        return directions;
    }
    let triangle = (effect * &directions).qr().r();
    (triangle.tr_solve_upper_triangular_unchecked(&directions.transpose())).transpose()
}

/// `entries directions`, with exact zeros for an entry that only rounding moves. The solver would
/// take any effect for real, and go a long way to use it.
fn moved(entries: &Matrix, directions: &Matrix) -> Matrix {
    let effect = entries * directions;
    let is_real = |row: usize| {
        let mut pairs = effect.column_iter().zip(directions.column_iter());
        let least = RANK_TOLERANCE * entries.row(row).norm();
        pairs.any(|(effect, direction)| effect[row].abs() > least * direction.norm())
    };
    let kept: Vec<_> = (0..effect.nrows())
        .map(|row| f64::from(is_real(row)))
        .collect();
    rows_scaled(&effect, &kept)
}
