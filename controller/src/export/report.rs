//! What `recede export` prints.

use std::{fmt, path::Path};

use recede_design::Footprint;
use recede_mpc::Config;
use serde::Serialize;

use super::comparison::Comparison;

const WAY_OUT: &str = "f32 has seven digits, so count signals from a point near where they work, \
                       and bring the weights nearer each other";

#[derive(Serialize)]
pub(super) struct Report {
    file: String,
    flash_bytes: Flash,
    ram_bytes: Ram,
    /// `None` without a scenario, as is the comparison.
    single_precision_suffices: Option<bool>,
    comparison: Option<Comparison>,
    pub(super) warnings: Vec<String>,
}

#[derive(Serialize)]
struct Flash {
    total: usize,
    tables: usize,
    code: usize,
}

#[derive(Serialize)]
struct Ram {
    total: usize,
    memory: usize,
    controller: usize,
    stack: usize,
}

impl Report {
    pub(super) fn new(
        config: &Config,
        path: &Path,
        footprint: Footprint,
        comparison: Option<Comparison>,
    ) -> Self {
        let compared = comparison.as_ref().filter(|it| it.ticks > 0);
        let shortfalls = compared.map(Comparison::shortfalls);
        let precision = match shortfalls.as_deref() {
            None if comparison.is_some() => {
                Some("f32 was not compared with f64, as no solve of the scenario ended".into())
            }
            None => Some("f32 was not compared with f64: add a [scenario] to the config".into()),
            Some([]) => None,
            Some(all) => Some(format!(
                "single precision is not enough: {}. {WAY_OUT}",
                all.join("; ")
            )),
        };
        let clock = config.time_budget().map(|_| {
            "solver.time_budget is not exported, as the module has no clock: \
             call `tick_within`, or set solver.max_iterations"
                .into()
        });
        Self {
            file: path.display().to_string(),
            flash_bytes: Flash {
                total: footprint.flash(),
                tables: footprint.tables,
                code: footprint.code,
            },
            ram_bytes: Ram {
                total: footprint.ram(),
                memory: footprint.memory,
                controller: footprint.controller,
                stack: footprint.stack,
            },
            single_precision_suffices: shortfalls.map(|all| all.is_empty()),
            comparison,
            warnings: precision.into_iter().chain(clock).collect(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(comparison) = &self.comparison {
            let (ticks, others) = (comparison.ticks, comparison.differences);
            writeln!(f, "f32 beside f64, on the scenario")?;
            writeln!(
                f,
                "  status     the same on {} of {ticks} ticks",
                ticks - others
            )?;
            for (label, worst) in [
                ("optima", &comparison.worst_input),
                ("fallbacks", &comparison.worst_fallback_input),
            ] {
                if let Some(worst) = worst {
                    let share = worst.share_of_range;
                    writeln!(f, "  {label:<10} inputs within {share:.1e} of their range")?;
                }
            }
        }
        let (flash, ram) = (&self.flash_bytes, &self.ram_bytes);
        let [total, tables, code] = [flash.total, flash.tables, flash.code].map(kibibytes);
        writeln!(f, "On a Cortex-M4F, in KiB")?;
        writeln!(
            f,
            "  flash      {total} at most: tables {tables}, code {code}"
        )?;
        let [total, memory, controller, stack] =
            [ram.total, ram.memory, ram.controller, ram.stack].map(kibibytes);
        writeln!(
            f,
            "  RAM        {total} at most: memory {memory}, controller {controller}, stack {stack}"
        )?;
        write!(f, "Wrote {}", self.file)
    }
}

/// Rounded up to a tenth.
fn kibibytes(bytes: usize) -> String {
    let tenths = (10 * bytes).div_ceil(1024);
    format!("{}.{}", tenths / 10, tenths % 10)
}
