//! `Controller::new` refuses a problem that has no single optimum, and no other.

use fastrand::Rng;
use recede_mpc::{Config, Controller, Status};

use crate::kit::generate::Family;
use crate::kit::units::Units;
use crate::kit::{controller, try_controller};

const CART: &str = "a = [[1.0, 0.1], [0.0, 1.0]]\nb = [[0.005], [0.1]]";

fn toml(model: &str, cost: &str) -> String {
    format!(
        "name = \"test\"\nsample_time = 0.1\nhorizon = 5\n\
         [model]\ntime = \"discrete\"\n{model}\n[cost]\n{cost}\n"
    )
}

/// The config must parse, and the controller's refusal must mention `cause`.
fn assert_refused(model: &str, cost: &str, cause: &str) {
    let config = Config::parse(&toml(model, cost), "test.toml").unwrap();
    let Err(error) = Controller::new(&config) else {
        panic!("accepted:\n{}", toml(model, cost))
    };
    assert!(error.to_string().to_lowercase().contains(cause), "{error}");
}

#[test]
fn an_input_that_does_nothing_and_costs_nothing_is_refused_by_name() {
    let model = "a = [[0.9]]\nb = [[1.0, 0.0]]\ninputs = [\"heater\", \"spare\"]";
    assert_refused(model, "output = [1.0]\ninput = [1.0, 0.0]", "spare");
}

#[test]
fn two_free_inputs_with_the_same_effect_are_refused() {
    let model = "a = [[0.9]]\nb = [[0.3, 0.7]]";
    assert_refused(model, "output = [1.0]", "undetermined");
    assert_refused(
        model,
        "output = [1.0]\ninput = [[0.09, 0.21], [0.21, 0.49]]",
        "undetermined",
    );
}

#[test]
fn a_last_input_that_no_cost_sees_is_refused() {
    assert_refused(
        CART,
        "output = [1.0, 1.0]\nterminal = [0.0, 0.0]",
        "undetermined",
    );
    let delayed = "a = [[1.0, 0.1], [0.0, 1.0]]\nb = [[0.0], [0.1]]";
    assert_refused(delayed, "output = [1.0, 0.0]", "undetermined");
}

#[test]
fn a_riccati_cost_that_diverges_is_refused() {
    // No input reaches the first state, and it does not decay.
    for pole in [1.5, 1.0, -1.0] {
        let model = format!("a = [[{pole:?}, 0.0], [0.0, 0.5]]\nb = [[0.0], [1.0]]");
        let cost = "output = [1.0, 1.0]\ninput = [1.0]";
        assert_refused(
            &model,
            &format!("{cost}\nterminal = \"riccati\""),
            "riccati",
        );
        assert!(try_controller(&toml(&model, cost)).is_ok());
    }
}

#[test]
fn a_riccati_cost_with_a_slow_unreachable_state_is_accepted() {
    let model = "a = [[0.9999, 0.0], [0.0, 0.5]]\nb = [[0.0], [1.0]]";
    controller(&toml(
        model,
        "output = [1.0, 1.0]\ninput = [1.0]\nterminal = \"riccati\"",
    ));
}

#[test]
fn an_input_that_only_the_outputs_determine_is_accepted() {
    let mut controller = controller(&toml("a = [[0.5]]\nb = [[2.0]]", "output = [1.0]"));
    let command = controller.tick(&recede_mpc::Measurement::new(&[1.0], &[3.0]));
    assert_eq!(command.status, Status::Optimal);
    // One step reaches the reference: 0.5 * 1 + 2 * 1.25 = 3.
    assert!((command.input[0] - 1.25).abs() < 1e-9, "{command:?}");
}

#[test]
fn units_never_decide_whether_a_problem_is_accepted() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Family::ORDINARY.problem(rng);
        let units = Units::random(rng, &problem.plant, 6.0);
        let toml = units.scale_problem(&problem).toml("");
        assert_eq!(try_controller(&toml).err(), None, "seed {seed}:\n{toml}");

        if problem.plant.sizes().1 >= 2 {
            // The first two inputs now do the same, and cost nothing.
            for matrix in [&mut problem.plant.b, &mut problem.plant.d] {
                let first = matrix.column(0) * 0.7;
                matrix.set_column(1, &first);
            }
            problem.input_weight.fill(0.0);
            problem.rate_weight.fill(0.0);
            let toml = units.scale_problem(&problem).toml("");
            assert!(
                try_controller(&toml).is_err(),
                "seed {seed} is accepted:\n{toml}"
            );
        }
    }
}
