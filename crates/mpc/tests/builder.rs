//! A problem from arrays is the same as one from a config, and is refused for the same reasons.

use recede_mpc::spec::*;
use recede_mpc::{Config, Controller, Measurement, Problem, Source, Status};

const EVERY_TABLE: &str = r#"
name = "cart"
sample_time = 0.1
horizon = 12
blocks = [1, 1, 2]
preview = { reference = true, disturbance = 3 }
cost = { output = [[10, 1], [1, 2]], input = 0.1, input_rate = [0.2], terminal = "riccati" }
estimator = { measured = ["position"], sensor_noise = 0.1, offset_free = "input", max_missing = 3 }
fallback = { chain = ["lqr", "hold"], safe_input = 0.5 }
solver = { admm = "always", max_iterations = 500, time_budget = 0.01 }
[model]
time = "continuous"
a = [[0, 1], [0, -0.2]]
b = [[0], [1]]
e = [[0], [0.5]]
states = ["position", "speed"]
input_delay = 1
operating_point = { state = [1, 0], input = 0.1 }
[limits]
input_min = -1
input_max = 1
state_max = [inf, 0.5]
soft = { state_linear = [0, 100] }
stages = [{ from = 2, to = 5, input_max = 0.8 }]
terminal = { state_max = [inf, 0.3] }
"#;

fn cart() -> ModelSpec {
    ModelSpec::continuous([[0.0, 1.0], [0.0, -0.2]], vec![vec![0.0], vec![1.0]])
}

fn every_table() -> ProblemBuilder {
    let model = (cart()
        .e([[0.0], [0.5]])
        .states(["position", "speed"])
        .input_delay(1))
    .operating_point(OperatingPointSpec::default().state([1.0, 0.0]).input(0.1));
    let limits = (LimitsSpec::default().input_min(-1.0).input_max(1.0))
        .state_max([f64::INFINITY, 0.5])
        .soft(SoftSpec::default().state_linear([0.0, 100.0]))
        .stages([StageSpec::default().from(2).to(5).input_max(0.8)])
        .terminal(TerminalSpec::default().state_max([f64::INFINITY, 0.3]));
    let cost = (CostSpec::default()
        .output([[10.0, 1.0], [1.0, 2.0]])
        .input(0.1))
    .input_rate([0.2])
    .terminal(TerminalCost::Riccati);
    let estimator = (EstimatorSpec::default()
        .measured(["position"])
        .sensor_noise(0.1))
    .offset_free(OffsetFree::Input)
    .max_missing(3);
    let preview = PreviewSpec::default().reference(Lookahead::Horizon);
    let solver = SolverSpec::default().admm(AdmmUse::Always);
    Problem::builder(0.1, 12, model)
        .name("cart")
        .blocks([1, 1, 2])
        .preview(preview.disturbance(Lookahead::Ticks(3)))
        .cost(cost)
        .limits(limits)
        .estimator(estimator)
        .fallback(
            FallbackSpec::default()
                .chain([Source::Lqr, Source::Hold])
                .safe_input(0.5),
        )
        .solver(solver.max_iterations(500).time_budget(0.01))
}

#[test]
fn the_builder_and_the_config_give_one_problem_and_the_same_bits() {
    let config = Config::parse(EVERY_TABLE, "f").unwrap();
    let problem = every_table().build().unwrap();
    assert_eq!(format!("{problem:?}"), format!("{:?}", config.problem()));

    let mut built = Controller::from_problem(&problem).unwrap();
    let mut read = Controller::new(&config).unwrap();
    for tick in 0..20 {
        let reading = [1.0 + 0.02 * f64::from(tick)];
        let measurement =
            (Measurement::new(&[], &[3.0, 0.0]).with_measured(&reading)).with_disturbance(&[0.1]);
        let command = built.tick(&measurement);
        assert_eq!(command.status, Status::Optimal);
        assert_eq!(
            format!("{command:?}"),
            format!("{:?}", read.tick(&measurement))
        );
    }
}

#[test]
fn a_refusal_names_the_key_as_a_config_would() {
    let with = |model| Problem::builder(0.1, 5, model);
    let stage = StageSpec::default().state_min([0.0, f64::NAN]);
    for (builder, start) in [
        (
            with(cart().a(vec![vec![0.0, 1.0], vec![0.0]])),
            "model.a[1]: has 1 value",
        ),
        (with(cart().b([[0.0], [f64::NAN]])), "model.b[1][0]: is NaN"),
        (with(cart().b([0.0, 1.0])), "model.b[0]: found a number"),
        (
            with(cart().c(Numbers::from_rows([[0.0; 0]; 0]))),
            "model.c: is empty",
        ),
        (with(ModelSpec::default()), "model.time: missing"),
        (with(cart()).sample_time(f64::NAN), "sample_time: is NaN"),
        (with(cart()).horizon(0), "horizon: out of range"),
        (with(cart()).blocks([2, 0]), "blocks[1]: out of range"),
        (
            with(cart()).limits(LimitsSpec::default().stages([stage])),
            "limits.stages[0].state_min[1]: is NaN",
        ),
        (
            with(cart()).fallback(FallbackSpec::default().chain([Source::Solver])),
            "fallback.chain[0]: `solver` is no fallback",
        ),
    ] {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
    let unweighted = with(cart()).build().unwrap();
    assert_eq!(
        Controller::from_problem(&unweighted).err().unwrap().key(),
        "cost.input"
    );
}

#[test]
fn an_error_of_set_up_points_at_its_key_or_its_table_or_line_1() {
    let model = "sample_time = 1\nhorizon = 2\nmodel = { time = 'discrete', a = 1, b = 1 }\n";
    for (cost, line) in [("[cost]\ninput = 0", 5), ("[cost]", 4), ("", 1)] {
        let config = Config::parse(&format!("{model}{cost}"), "f").unwrap();
        let message = Controller::new(&config).err().unwrap().to_string();
        assert!(
            message.starts_with(&format!("f:{line}: cost.input: ")),
            "{message}"
        );
    }
}
