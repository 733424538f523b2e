//! What set-up found out about the solver's work.

use recede_mpc::Analysis;
use recede_mpc::spec::SolverMethod;

use super::{Row, row};
use crate::terminal::rounded;

pub(super) fn rows(analysis: &Analysis, method: SolverMethod) -> Vec<Row> {
    let Analysis {
        rows,
        stored_columns,
        memory_bytes,
        ..
    } = analysis;
    let explained = |label, value, text| row(label, format!("{}, {text}", rounded(value)));
    let [method, condition, step_size, convergence] = match method {
        SolverMethod::Textbook => [
            "textbook: the papers' ADMM, whose verdicts the exact method verifies",
            "the spread of the reduced Hessian's eigenvalues",
            "ADMM's first",
            "predicted from those eigenvalues; active limits can raise it",
        ],
        SolverMethod::Admm => [
            "admm",
            "that matrix's spread of eigenvalues",
            "for a cold start; after that each row has its own",
            "the share of the error that an iteration with it may leave",
        ],
        _ => [
            "exact",
            "that matrix's spread of eigenvalues",
            "chosen for ADMM from those eigenvalues",
            "the share of the error that one ADMM iteration may leave",
        ],
    };
    vec![
        row("method", method),
        row(
            "rows",
            format!("{rows} inputs and limited signals over the horizon"),
        ),
        row(
            "memory",
            format!(
                "{:.1} KiB, all allocated at set-up",
                *memory_bytes as f64 / 1024.0
            ),
        ),
        row(
            "stored",
            format!("{stored_columns} of {rows} columns of the dual Hessian"),
        ),
        explained("condition", analysis.condition, condition),
        explained("step size", analysis.step_size, step_size),
        explained("convergence", analysis.convergence_factor, convergence),
        rounding(analysis),
    ]
}

/// The rows that a user should see without asking.
pub(super) fn warnings(analysis: &Analysis) -> Vec<Row> {
    Vec::from_iter((analysis.sensitive_to_rounding).then(|| rounding(analysis)))
}

fn rounding(analysis: &Analysis) -> Row {
    let text = if analysis.sensitive_to_rounding {
        "may move the optimum, so each is confirmed three times: bring the weights closer"
    } else {
        "is too small to move the optimum"
    };
    row("rounding", text)
}
