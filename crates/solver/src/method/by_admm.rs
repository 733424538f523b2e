//! A tick's solves under `method = "admm"`.

use core::iter::zip;
use core::{fmt, mem};

use super::Solver;
use super::active_set::Search;
use super::admm::{Adaptive, Run};
use super::budget::{Budget, Meter};
use crate::linalg::{Arch, Arena, Real};
use crate::ocp::{Projection, Relaxation, Tables};
use crate::verify::{Step, Verdict, waivable_violation};

/// The least regularization of a row that gives way in a least-violation problem with norms.
const STIFFEST: f64 = 1e-5;

/// ADMM as a tick's method. Only this refers to its code, so a chip that has another goes without.
#[derive(Clone, Copy)]
pub struct AdmmMethod<T> {
    /// The share of its range within which an optimal first input lies.
    pub tolerance: T,
    pub(super) lay_out: for<'a> fn(Arch, &Tables<'_, T>, T, &mut Arena<'a, T>) -> Adaptive<'a, T>,
    pub(super) solve: fn(&mut Solver<'_, T>, &[T], &mut dyn Budget, bool) -> Step,
}

impl<T: Real> AdmmMethod<T> {
    /// The method, with this tolerance.
    pub fn new(tolerance: T) -> Self {
        Self {
            tolerance,
            lay_out: |arch, tables, tolerance, arena| Adaptive::new(arch, tables, tolerance, arena),
            solve,
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for AdmmMethod<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tolerance.fmt(f)
    }
}

/// Solves for the present `c`. The rows go to the plan or, in a trial, to `primal`.
fn solve<T: Real>(
    solver: &mut Solver<'_, T>,
    rhs: &[T],
    budget: &mut dyn Budget,
    is_relaxed: bool,
) -> Step {
    run(solver, rhs, budget, is_relaxed)?;
    let is_trial = is_relaxed && solver.active_set.relaxation.is_trial;
    if !is_trial {
        solver.plan.copy_from_slice(solver.active_set.primal);
    }
    if !is_relaxed {
        return Ok(());
    }
    // One update of the method of multipliers: the rows are solved for again, moved by their violations.
    let violations = mem::take(&mut solver.active_set.spare);
    find_violations(
        &solver.qp.bounds.applied_to(&solver.tables),
        solver.active_set.primal,
        violations,
    );
    let add =
        |rows: &mut [T], sign: T| zip(rows, &*violations).for_each(|(row, &it)| *row += sign * it);
    add(solver.qp.unconstrained, T::one());
    add(solver.admm.projection, T::one());
    zip(&mut *solver.admm.duals, &*violations)
        .filter(|(_, it)| **it != T::zero())
        .for_each(|(dual, _)| *dual += *dual);
    let corrected = run(solver, rhs, budget, true);
    add(solver.qp.unconstrained, -T::one());
    if corrected.is_ok() {
        add(solver.active_set.primal, -T::one());
        if !is_trial {
            solver.plan.copy_from_slice(solver.active_set.primal);
        }
    }
    solver.active_set.spare = violations;
    solver.adaptive.iter_mut().for_each(|it| it.forget());
    if is_trial { corrected } else { Ok(()) }
}

/// Leaves the optimum in `primal`, and lists its excesses unless it is a trial.
fn run<T: Real>(
    solver: &mut Solver<'_, T>,
    rhs: &[T],
    budget: &mut dyn Budget,
    is_relaxed: bool,
) -> Step {
    let Solver {
        tables,
        qp,
        active_set,
        ..
    } = solver;
    let method = solver.adaptive.as_mut().ok_or(Verdict::Inaccurate)?;
    let relaxation = is_relaxed.then(|| match tables.norms {
        [] => active_set.relaxation,
        _ => milder(tables, active_set.relaxation),
    });
    let lists_excess = !tables.penalties.is_empty() && !relaxation.is_some_and(|it| it.is_trial);
    // The limits leave the QP while it lends its other parts.
    let limits = qp.bounds.take_stated();
    let in_force = Tables {
        lower: limits[0],
        upper: limits[1],
        ..*tables
    };
    let mut run = Run {
        method,
        tables: &in_force,
        relaxation,
        qp,
        verifier: &mut solver.verifier,
        start: &mut solver.admm,
        given: tables.given(rhs),
        meter: Meter::new(budget, &mut solver.iterations),
    };
    let outcome = run.solve();
    qp.bounds.restore_stated(limits);
    outcome?;
    active_set.primal.copy_from_slice(method.at.point);
    if lists_excess {
        let (problem, meter) = (
            (&*tables, tables.given(rhs)),
            Meter::new(budget, &mut solver.iterations),
        );
        let parts = (&mut *qp, &mut solver.verifier);
        Search::new(pulp::Scalar::new(), problem, parts, active_set, meter).note_direct_excess();
        note_excess(&qp.bounds.applied_to(tables), &method.at, active_set.excess);
    }
    Ok(())
}

/// The relaxation, with no row stiffer than the line search can bear. The correction makes up for it.
fn milder<T: Real>(tables: &Tables<'_, T>, relaxation: Relaxation<T>) -> Relaxation<T> {
    let giving = tables.regularization.iter().filter(|&&it| it > T::zero());
    let stiffest = giving.fold(T::infinity(), |least, &it| least.min(it));
    let scale = T::of(STIFFEST) / stiffest;
    Relaxation {
        scale: relaxation.scale.max(scale),
        ..relaxation
    }
}

/// Lists how far the optimum is beyond each soft limit, unscaled. That of a norm is on its first
/// row. An excess that a hard limit would be waived for is left out.
fn note_excess<T: Real>(tables: &Tables<'_, T>, at: &Projection<'_, T>, excess: &mut [T]) {
    let mut note = |row: usize, beyond: T, range: T, terms: T| {
        if tables.is_soft(row) && beyond.abs() > waivable_violation(range, terms) {
            excess[row] = beyond / tables.scale[row];
        }
    };
    for (row, &value) in at.point[..tables.penalties.len()].iter().enumerate() {
        let (lower, upper) = (tables.lower[row], tables.upper[row]);
        note(
            row,
            value - value.max(lower).min(upper),
            upper - lower,
            value.abs(),
        );
    }
    for cone in tables
        .cones()
        .filter(|it| at.compliance[it.first] > T::zero())
    {
        let [length, radius] = cone.length_and_radius(at.point);
        note(
            cone.first,
            (length - radius).max(T::zero()),
            T::infinity(),
            length + cone.max.abs(),
        );
    }
}

/// How far `rows` are from the hard limits that may give way.
fn find_violations<T: Real>(tables: &Tables<'_, T>, rows: &[T], violations: &mut [T]) {
    let may_give_way = |row: usize| tables.regularization[row] > T::zero();
    violations.fill(T::zero());
    for row in (0..tables.sizes.rows()).filter(|&row| may_give_way(row)) {
        violations[row] = rows[row] - rows[row].max(tables.lower[row]).min(tables.upper[row]);
    }
    for cone in tables.cones().filter(|cone| may_give_way(cone.first)) {
        let [length, radius] = cone.length_and_radius(rows);
        let excess = (length - radius).max(T::zero());
        match cone.along() {
            Some(row) => violations[row] = -excess,
            None if excess > T::zero() => cone
                .of()
                .for_each(|row| violations[row] = rows[row] * excess / length),
            None => {}
        }
    }
}
