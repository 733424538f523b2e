//! The reference solver is fit to judge: it reproduces the recorded cases, well within the
//! tolerance that it holds the controller to.

use toml::{Table, Value};

use crate::kit::Matrix;
use crate::kit::case::{Case, Expected};
use crate::kit::judge::check_close;
use crate::kit::plant::{Plant, column};
use crate::kit::problem::{Problem, Terminal};
use crate::kit::reference::{Reference, Verdict};

fn weight(value: Option<&Value>, size: usize) -> Matrix {
    let Some(value) = value else {
        return Matrix::zeros(size, size);
    };
    match value.clone().try_into::<Vec<Vec<f64>>>() {
        Ok(rows) => Matrix::from_row_slice(size, size, &rows.concat()),
        Err(_) => Matrix::from_diagonal(&column(&value.clone().try_into::<Vec<f64>>().unwrap())),
    }
}

fn problem(case: &Case) -> Problem {
    let plant = Plant::of(&case.config(""));
    let (_, m, p) = plant.sizes();
    let cost = &case.toml.parse::<Table>().unwrap()["cost"];
    Problem {
        plant,
        output_weight: weight(cost.get("output"), p),
        input_weight: weight(cost.get("input"), m),
        rate_weight: weight(cost.get("input_rate"), m),
        terminal: match cost.get("terminal").map_or(Some("stage"), Value::as_str) {
            Some("riccati") => Terminal::Riccati,
            Some(_) => Terminal::Stage,
            None => Terminal::Weight(weight(cost.get("terminal"), p)),
        },
    }
}

#[test]
fn the_reference_reproduces_the_recorded_cases() {
    for name in [
        "feedthrough",
        "four-tanks",
        "riccati-rate",
        "satellite",
        "stays-infeasible",
        "unreachable-row",
        "zero-excluded",
    ] {
        let case = Case::named(name);
        let problem = problem(&case);
        let reference = Reference::new(&problem).unwrap();
        for (number, line) in (1..).zip(&case.lines) {
            match (&line.expected, reference.solve(&line.query)) {
                (Some(Expected::Optimal { input }), Verdict::Optimal { plan, .. }) => {
                    check_close(&problem.plant, &plan[0], input, 1e-8)
                        .unwrap_or_else(|error| panic!("{name}, line {number}: {error}"));
                }
                (Some(Expected::Infeasible), Verdict::Infeasible) | (None, _) => {}
                (expected, found) => panic!("{name}, line {number}: {found:?}, not {expected:?}"),
            }
        }
    }
}
