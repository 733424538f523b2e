//! A whole control problem, and its form as a config file.

use recede_mpc::Signal;

use super::Matrix;
use super::plant::{Interval, Plant, SIGNALS};

#[derive(Clone, Debug)]
pub(crate) enum Terminal {
    Stage,
    Weight(Matrix),
    Riccati,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) plant: Plant,
    pub(crate) output_weight: Matrix,
    pub(crate) input_weight: Matrix,
    pub(crate) rate_weight: Matrix,
    pub(crate) terminal: Terminal,
}

impl Problem {
    /// The config, with further sections appended. Whatever has its default value is left out.
    pub(crate) fn toml(&self, sections: &str) -> String {
        let Plant {
            a,
            b,
            c,
            d,
            horizon,
            limits,
        } = &self.plant;
        let mut lines = vec![
            format!("name = \"test\"\nsample_time = 0.1\nhorizon = {horizon}"),
            format!(
                "[model]\ntime = \"discrete\"\na = {}\nb = {}",
                rows(a),
                rows(b)
            ),
        ];
        if *c != Matrix::identity(a.nrows(), a.nrows()) {
            lines.push(format!("c = {}", rows(c)));
        }
        if d.amax() > 0.0 {
            lines.push(format!("d = {}", rows(d)));
        }

        lines.push("[cost]".into());
        for (key, matrix) in [
            ("output", &self.output_weight),
            ("input", &self.input_weight),
            ("input_rate", &self.rate_weight),
        ] {
            if matrix.amax() > 0.0 {
                lines.push(format!("{key} = {}", weight(matrix)));
            }
        }
        match &self.terminal {
            Terminal::Stage => {}
            Terminal::Weight(matrix) => lines.push(format!("terminal = {}", weight(matrix))),
            Terminal::Riccati => lines.push("terminal = \"riccati\"".into()),
        }

        lines.push("[limits]".into());
        for signal in SIGNALS {
            let (min, max): (Vec<f64>, Vec<f64>) = limits[signal]
                .iter()
                .map(|limit| (limit.min, limit.max))
                .unzip();
            for (side, values) in [("min", min), ("max", max)] {
                if values.iter().any(|value| value.is_finite()) {
                    lines.push(format!("{}_{side} = {values:?}", signal.name()));
                }
            }
        }
        format!("{}\n{sections}\n", lines.join("\n"))
    }

    pub(crate) fn without_limits(&self, signals: &[Signal]) -> Self {
        let mut problem = self.clone();
        for &signal in signals {
            problem.plant.limits[signal].fill(Interval::ALL);
        }
        problem
    }
}

// The `Debug` form of an `f64` is valid TOML and reads back exactly.
fn rows(matrix: &Matrix) -> String {
    let rows: Vec<Vec<f64>> = matrix
        .row_iter()
        .map(|row| row.iter().copied().collect())
        .collect();
    format!("{rows:?}")
}

fn weight(matrix: &Matrix) -> String {
    let diagonal = matrix.diagonal();
    if *matrix == Matrix::from_diagonal(&diagonal) {
        format!("{:?}", diagonal.as_slice())
    } else {
        rows(matrix)
    }
}
