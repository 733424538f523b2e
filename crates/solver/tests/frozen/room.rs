// Written by `recede export`. To change it, change the config and export again.
// Its crate needs, under [dependencies]: recede-solver = ">=0.1.0"

#[allow(unreachable_pub)]
pub use recede_export::*;

#[rustfmt::skip]
#[allow(dead_code, unreachable_pub, unused_imports, clippy::all, clippy::pedantic)]
mod recede_export {
    recede_solver::import_tables!(format = 1);

    /// The name of the loop.
    pub const NAME: &str = "room";
    /// The time between two ticks, in seconds.
    pub const SAMPLE_TIME: f32 = 1.0;
    /// How many ticks the controller looks ahead.
    pub const HORIZON: usize = 3;
    /// The number of states.
    pub const STATES: usize = 2; // ["x0", "x1"]
    /// The number of inputs.
    pub const INPUTS: usize = 1; // ["u0"]
    /// The number of outputs, and so of a reference.
    pub const OUTPUTS: usize = 1; // ["y0"]
    /// The number of sensors, or 0 without an estimator.
    pub const SENSORS: usize = 1; // ["y0"]
    /// The number of measured disturbances.
    pub const DISTURBANCES: usize = 1; // ["w0"]
    /// For how many ticks after the present one the reference may be given.
    pub const REFERENCE_PREVIEW: usize = 1;
    /// For how many the measured disturbances may.
    pub const DISTURBANCE_PREVIEW: usize = 1;
    /// How many ticks pass until an input acts.
    pub const INPUT_DELAY: usize = 1;

    /// What the controller works in. `Memory::new()` is `const`, so it can be a `static`.
    pub type Memory = recede_solver::Memory<418, 6, 3>;

    /// The controller. Its `tick` answers a measurement with a command.
    pub type Controller<'a> = recede_solver::Controller<'a, f32, 0, 1>;

    /// A controller that has seen no tick. It fails only if this file was edited.
    pub fn controller(memory: &mut Memory) -> Result<Controller<'_>, recede_solver::SetupError> {
        DESIGN.controller(memory.buffers())
    }

    static DESIGN: Design<'static, f32, 0, 1> = Design {
        regulator: RegulatorTables {
            method: Method::Exact,
            max_iterations: 4294967295,
            layout: Layout {
                states: 2,
                outputs: 1,
                disturbances_per_tick: 1,
                references: 0..2,
                disturbances: 2..4,
                state_offset: 4..6,
                output_offset: 6..7,
                input_target: 7..8,
            },
            constants: &[-0.15, -0.05, 0.0, 0.5],
            limits: LimitTables {
                rows: &[Row {
                        signal: Signal::Input,
                        index: 0,
                        lead: 0,
                    }, Row {
                        signal: Signal::State,
                        index: 0,
                        lead: 1,
                    }],
                configured: [Configured {
                        plain: &[[-1.0, 1.5]],
                        staged: &[[-f32::INFINITY, f32::INFINITY], [-f32::INFINITY, f32::INFINITY],
                            [-f32::INFINITY, 0.75], [-f32::INFINITY, f32::INFINITY]],
                        has_row: &[true],
                    }, Configured {
                        plain: &[[-f32::INFINITY, f32::INFINITY]],
                        staged: &[],
                        has_row: &[false],
                    }, Configured {
                        plain: &[[-f32::INFINITY, 3.0], [-f32::INFINITY, f32::INFINITY]],
                        staged: &[],
                        has_row: &[true, false],
                    }, Configured {
                        plain: &[[-f32::INFINITY, f32::INFINITY]],
                        staged: &[],
                        has_row: &[false],
                    }],
                held: &[false, false, false],
            },
            resting_input: &[0.5],
            chain: &[Source::LeastViolation, Source::PreviousPlan, Source::Lqr, Source::SafeInput],
            safe_input: &[0.5],
            delay: 1,
            delay_dynamics: &[0.8, 0.05, 0.15, 0.9, 0.6, 0.0, 0.1, 0.05],
            solver: Tables {
                sizes: Sizes {
                    stages: 3,
                    states: 3,
                    inputs: 1,
                    rows_per_stage: 2,
                    references: 8,
                },
                dynamics: Dynamics {
                    next: &[0.8, 0.05, 0.0, 0.15, 0.9, 0.0, 0.0, 0.0, 0.0, 0.6, 0.0,
                        1.0],
                    rows: &[0.0, 0.8, 0.0, 0.15, 0.0, 0.0, 1.0, 0.6],
                    state_adjoint: &[0.8, 0.15, 0.0, 0.05, 0.9, 0.0, 0.0, 0.0, 0.0, 0.0,
                        0.0, 0.0, 0.8, 0.15, 0.0],
                    input_adjoint: &[0.6, 0.0, 1.0, 1.0, 0.6],
                },
                drift: Drift {
                    tracks: &[Track {
                            first: 3,
                            step: 1,
                            last: 3,
                        }, Track {
                            first: 4,
                            step: 2,
                            last: 4,
                        }, Track {
                            first: 5,
                            step: 2,
                            last: 5,
                        }],
                    effects: &[0.1, 0.05, 0.0, 0.0, 0.1, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0,
                        1.0, 0.0, 0.0, 0.0],
                },
                held: &[],
                gains: Gains {
                    law: &[-0.50910264, -0.16035943, 0.28021836, 0.7486232, -0.5333431,
                        -0.14978705, 0.30421335, 0.78001714, -0.5, -0.09375, 0.5208333,
                        -1.0206207],
                    feedback_adjoint: &[-0.50910264, -0.16035943, 0.28021836, -0.5333431,
                        -0.14978705, 0.30421335, -0.5, -0.09375, 0.5208333],
                    effort_adjoint: &[0.7486232, 0.78001714, -1.0206207],
                },
                admm: AdmmTables {
                    gains: Gains {
                        law: &[-0.6323543, -0.16667382, 0.11918379, 0.48822904, -0.53883004,
                            -0.13531679, 0.14515649, 0.538807, -0.5066942, -0.09500516,
                            0.27685118, -0.7441118],
                        feedback_adjoint: &[-0.6323543, -0.16667382, 0.11918379, -0.53883004,
                            -0.13531679, 0.14515649, -0.5066942, -0.09500516, 0.27685118],
                        effort_adjoint: &[0.48822904, 0.538807, -0.7441118],
                    },
                    step_size: 0.57444096,
                    threshold: 108,
                    iterations: 40,
                },
                free_response: &[-0.6800519, 1.1009953, -0.5462378, 0.2517368, -0.2874444,
                    -0.066450186, -0.21420579, 0.11974057, -0.2721132, 0.0864883, -0.20172286,
                    0.044196833, 0.3743116, 0.3743116, -0.005672739, 0.2250929, -0.06564684,
                    0.08206632, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.9759532, 0.9759532, 0.9308714,
                    1.3425473, 0.57826674, 1.2526497, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -0.15721488,
                    0.06541603, -0.21195123, 0.054288432, -0.16508384, 0.04493825, -1.5103873,
                    0.7159218, -1.9886161, 0.55732906, -1.5196873, 0.38306668, -0.123523,
                    -0.123523, -0.26179224, -0.028889453, -0.26230234, 0.13263167, -0.9759532,
                    -0.9759532, -0.9308714, -1.3425473, -0.57826674, -1.2526497, 0.05524147,
                    0.05524147, 0.09437896, 0.10930452, 0.1049928, 0.14777368],
                columns: &[1.0, 1.0, -0.0151551245, 0.6013516, -0.17538019, 0.21924599,
                    1.0, 1.0, -0.0151551245, 0.6013516, -0.17538019, 0.21924599, -0.0151551245,
                    -0.0151551245, 1.0, 0.7897792, 0.1664797, 0.5967621, 0.6013516, 0.6013516,
                    0.7897792, 1.0, 0.025440946, 0.61135745, -0.17538019, -0.17538019,
                    0.1664797, 0.025440946, 1.0, 0.80664515, 0.21924599, 0.21924599,
                    0.5967621, 0.61135745, 0.80664515, 1.0],
                scale: &[1.3357854, 2.226309, 1.2818758, 1.7071943, 0.9511583, 1.2561812],
                lower: &[-1.3357854, -f32::INFINITY, -1.2818758, -f32::INFINITY, -0.9511583,
                    -f32::INFINITY],
                upper: &[2.003678, 6.6789274, 1.9228139, 5.121583, 0.7133687, 3.7685435],
                softness: &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
                penalties: &[[Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }, Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }], [Penalty {
                            cap: 0.11229348,
                            softness: 4.956452,
                        }, Penalty {
                            cap: 0.11229348,
                            softness: 4.956452,
                        }], [Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }, Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }], [Penalty {
                            cap: 0.1464391,
                            softness: 2.9145124,
                        }, Penalty {
                            cap: 0.1464391,
                            softness: 2.9145124,
                        }], [Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }, Penalty {
                            cap: f32::INFINITY,
                            softness: 0.0,
                        }], [Penalty {
                            cap: 0.19901587,
                            softness: 1.5779911,
                        }, Penalty {
                            cap: 0.19901587,
                            softness: 1.5779911,
                        }]],
                unreachable: &[],
                input_range: 3.3394637,
            },
            witnesses: [],
        },
        estimation: [Some(EstimationTables {
                filter: FilterTables {
                    states: 2,
                    loads: 1,
                    sensors: 1,
                    max_missing: 1,
                    first_terms: &[3.0, 1.0, 0.0, 0.5, 1.0, 1.0],
                    transition: &[0.8, 0.05, 0.15, 0.9, 0.6, 0.0, 0.6, 0.0, 0.1, 0.05,
                        -0.15, -0.05],
                    readings: &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
                    gain: &[0.74712414, 0.06339657, 0.50286764],
                    covariance: &[3.9545097, 2.9545097, 0.25070235, 1.9885949],
                    first_covariance: &[295450980.0, 295450980.0, 0.0, 0.0],
                },
                target: Some(TargetTables {
                    states: 2,
                    loads_to_state: &[0.6, 0.0],
                    loads_to_output: &[0.0],
                    offsets: &[-0.15, -0.05, 0.0],
                    resting_input: &[0.5],
                    unlimited: &[1.0, 0.5, 0.20833333, 1.0, 0.0, 0.5, -0.29166666, 0.0,
                        0.0, -1.5102008e-17, -1.6666666, 0.0, 0.0, 10.0, -2.5, 0.0, -1.0,
                        -0.5, -0.20833333, 0.0, 0.0, 0.0, 0.0, 0.0],
                    steps: &[1.0, 0.5, 0.20833333, 1.0],
                    useful_steps: 1,
                    limited: &[Limited {
                            entry: 0,
                            signal: Signal::State,
                            index: 0,
                            count: 2,
                            configured: [-f32::INFINITY, 3.0],
                        }, Limited {
                            entry: 2,
                            signal: Signal::Input,
                            index: 0,
                            count: 1,
                            configured: [-1.0, 1.5],
                        }],
                }),
                search: Some(RegulatorTables {
                    method: Method::Exact,
                    max_iterations: 4294967295,
                    layout: Layout {
                        states: 2,
                        outputs: 2,
                        disturbances_per_tick: 0,
                        references: 0..2,
                        disturbances: 2..2,
                        state_offset: 2..2,
                        output_offset: 2..2,
                        input_target: 2..2,
                    },
                    constants: &[],
                    limits: LimitTables {
                        rows: &[Row {
                                signal: Signal::Input,
                                index: 0,
                                lead: 0,
                            }, Row {
                                signal: Signal::Output,
                                index: 0,
                                lead: 0,
                            }, Row {
                                signal: Signal::Output,
                                index: 1,
                                lead: 0,
                            }],
                        configured: [Configured {
                                plain: &[[-f32::INFINITY, f32::INFINITY]],
                                staged: &[],
                                has_row: &[true],
                            }, Configured {
                                plain: &[[-f32::INFINITY, f32::INFINITY]],
                                staged: &[],
                                has_row: &[false],
                            }, Configured {
                                plain: &[[-f32::INFINITY, f32::INFINITY], [-f32::INFINITY,
                                        f32::INFINITY]],
                                staged: &[],
                                has_row: &[false, false],
                            }, Configured {
                                plain: &[[-f32::INFINITY, 0.0], [-f32::INFINITY, 0.0]],
                                staged: &[],
                                has_row: &[true, true],
                            }],
                        held: &[false],
                    },
                    resting_input: &[0.0],
                    chain: &[Source::LeastViolation, Source::PreviousPlan, Source::Lqr,
                        Source::SafeInput],
                    safe_input: &[0.0],
                    delay: 0,
                    delay_dynamics: &[],
                    solver: Tables {
                        sizes: Sizes {
                            stages: 1,
                            states: 2,
                            inputs: 1,
                            rows_per_stage: 3,
                            references: 2,
                        },
                        dynamics: Dynamics {
                            next: &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
                            rows: &[0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.20833333],
                            state_adjoint: &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0,
                                0.0, 1.0],
                            input_adjoint: &[0.0, 0.0, 1.0, 1.0, 0.20833333],
                        },
                        drift: Drift {
                            tracks: &[],
                            effects: &[],
                        },
                        held: &[],
                        gains: Gains {
                            law: &[0.0, 0.0, -1.0],
                            feedback_adjoint: &[0.0, 0.0],
                            effort_adjoint: &[-1.0],
                        },
                        admm: AdmmTables {
                            gains: Gains {
                                law: &[-0.16666667, -0.8, -0.70710677],
                                feedback_adjoint: &[-0.16666667, -0.8],
                                effort_adjoint: &[-0.70710677],
                            },
                            step_size: 0.33333334,
                            threshold: 84,
                            iterations: 40,
                        },
                        free_response: &[0.0, 1.0, 0.0, 0.0, 0.0, 4.8, 0.0, 0.0, 0.0,
                            0.0, 0.0, 0.0],
                        columns: &[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
                        scale: &[1.0, 1.0, 4.8],
                        lower: &[-f32::INFINITY, -f32::INFINITY, -f32::INFINITY],
                        upper: &[f32::INFINITY, 0.0, 0.0],
                        softness: &[0.0, 4.340278e-5, 0.001],
                        penalties: &[],
                        unreachable: &[],
                        input_range: f32::INFINITY,
                    },
                    witnesses: [],
                }),
            })],
    };
}
