//! Which keys exist.

/// The keys of every table, by the table's dotted path.
pub(super) const TABLES: &[(&str, &[&str])] = &[
    (
        "",
        &[
            "name",
            "sample_time",
            "horizon",
            "control_horizon",
            "blocks",
            "preview",
            "model",
            "cost",
            "limits",
            "estimator",
            "fallback",
            "solver",
            "scenario",
            "board",
        ],
    ),
    (
        "model",
        &[
            "time",
            "a",
            "b",
            "c",
            "d",
            "e",
            "f",
            "affine",
            "states",
            "inputs",
            "outputs",
            "disturbances",
            "input_delay",
            "operating_point",
        ],
    ),
    ("cost", &["output", "input", "input_rate", "terminal"]),
    (
        "limits",
        &[
            "input_min",
            "input_max",
            "input_rate_min",
            "input_rate_max",
            "state_min",
            "state_max",
            "output_min",
            "output_max",
            "soft",
            "stages",
            "terminal",
        ],
    ),
    (
        "limits.soft",
        &[
            "state_linear",
            "state_quadratic",
            "output_linear",
            "output_quadratic",
        ],
    ),
    (
        "limits.stages",
        &[
            "from",
            "to",
            "input_min",
            "input_max",
            "input_rate_min",
            "input_rate_max",
            "state_min",
            "state_max",
            "output_min",
            "output_max",
        ],
    ),
    (
        "limits.terminal",
        &["state_min", "state_max", "output_min", "output_max"],
    ),
    (
        "model.operating_point",
        &["state", "input", "output", "disturbance"],
    ),
    ("preview", &["reference", "disturbance"]),
    (
        "estimator",
        &[
            "measured",
            "sensor_noise",
            "process_noise",
            "initial_state",
            "max_missing",
            "offset_free",
            "load_to_state",
            "load_to_output",
            "load_noise",
        ],
    ),
    ("fallback", &["chain", "safe_input"]),
    (
        "solver",
        &[
            "finish",
            "max_iterations",
            "time_budget",
            "admm",
            "method",
            "step_size",
            "relaxation",
            "balancing",
        ],
    ),
    (
        "scenario",
        &[
            "steps",
            "initial_state",
            "initial_input",
            "references",
            "measured_disturbances",
            "seed",
            "true_model",
            "faults",
            "pass",
        ],
    ),
    (
        "scenario.true_model",
        &["time", "a", "b", "c", "d", "e", "f", "affine"],
    ),
    (
        "scenario.faults",
        &[
            "sensor_noise",
            "process_noise",
            "initial_spread",
            "gain_error",
            "disturbances",
            "actuator_delay",
            "delay",
            "jitter",
            "loss",
            "outages",
        ],
    ),
    (
        "scenario.pass",
        &[
            "limits_kept_from",
            "limit_tolerance",
            "settled_by",
            "settled_within",
            "max_deadline_misses",
            "max_infeasible_ticks",
        ],
    ),
    ("scenario.references", &["tick", "value"]),
    ("scenario.measured_disturbances", &["tick", "value"]),
    ("scenario.faults.disturbances", &["tick", "input", "state"]),
    ("scenario.faults.outages", &["tick", "ticks"]),
    (
        "board",
        &[
            "plant",
            "plan_ticks",
            "state_at_zero",
            "state_at_full",
            "sensor_at_zero",
            "sensor_at_full",
            "disturbance_at_zero",
            "disturbance_at_full",
            "input_at_zero",
            "input_at_full",
        ],
    ),
];

/// The keys of the table at `path`. All entries of a list, `path[i]`, have the same keys.
pub(super) fn known(path: &str) -> &'static [&'static str] {
    let path = path.split_once('[').map_or(path, |(list, _)| list);
    TABLES
        .iter()
        .find(|(table, _)| *table == path)
        .map_or(&[], |(_, keys)| keys)
}
