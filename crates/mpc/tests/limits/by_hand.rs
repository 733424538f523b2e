//! An integrator, whose answers can be worked out by hand, and what is refused.

use recede_mpc::{Config, ConfigError, Controller, Measurement, SentLimits, Side, Signal, Status};

/// `x[1] = x[0] + u`, at a cost of `(x[1] - r)² + u²`. The output is the state.
fn integrator(horizon: usize, limits: &str) -> Result<Controller, ConfigError> {
    let text = format!(
        "sample_time = 1\nhorizon = {horizon}\n\
         model = {{ time = 'discrete', a = [[1]], b = [[1]] }}\n\
         cost = {{ output = [1], input = [1] }}\n[limits]\n{limits}"
    );
    Controller::new(&Config::parse(&text, "f")?)
}

fn sending<'a>(lists: &[(Signal, Side, &'a [f64])]) -> Measurement<'a> {
    let with = |sent: SentLimits<'a>, &(signal, side, list)| sent.with(signal, side, list);
    Measurement::new(&[0.0], &[10.0]).with_limits(lists.iter().fold(SentLimits::default(), with))
}

#[test]
fn penalties_are_in_the_units_of_the_cost() {
    // Past the limit the slope is 4u - 20 + linear + 2 quadratic (u - 1).
    for (linear, quadratic, input) in [
        (4, 0, 4.0),
        (0, 2, 3.0),
        (8, 2, 2.0),
        (16, 0, 1.0),
        (17, 2, 1.0),
    ] {
        let soft =
            format!("soft = {{ state_linear = [{linear}], state_quadratic = [{quadratic}] }}");
        let mut controller = integrator(1, &format!("state_max = [1]\n{soft}")).unwrap();
        let command = controller.tick(&sending(&[]));
        assert_eq!(command.status, Status::Optimal);
        assert!((command.input[0] - input).abs() < 1e-12, "{command:?}");
        assert_eq!(command.violations.len(), usize::from(input > 1.0));
        for it in command.violations {
            let named = (it.signal, it.index, it.stage, it.side, it.limit);
            assert_eq!(named, (Signal::State, 0, 1, Side::Max, 1.0));
            assert!((it.excess - (input - 1.0)).abs() < 1e-12);
        }
    }
}

#[test]
fn a_soft_limit_that_pulls_in_vain_on_an_input_at_rest_is_optimal() {
    let limits = "input_min = [0]\ninput_max = [1]\nstate_max = [-1]\nsoft.state_linear = [100]";
    let mut controller = integrator(5, limits).unwrap();
    let command = controller.tick(&Measurement::new(&[0.0], &[0.0]));
    assert_eq!(
        (command.status, command.input),
        (Status::Optimal, &[0.0][..])
    );
    assert_eq!(command.violations.len(), 5);
}

#[test]
fn hundreds_of_quadratic_penalties_can_yield_at_once() {
    let limits = "input_min = [0]\ninput_max = [1]\nstate_max = [-1]\nsoft.state_quadratic = [100]";
    let mut controller = integrator(300, limits).unwrap();
    let command = controller.tick(&Measurement::new(&[0.0], &[0.0]));
    assert_eq!(
        (command.status, command.violations.len()),
        (Status::Optimal, 300)
    );
}

#[test]
fn sent_limits_last_one_tick_and_widen_only_those_of_states() {
    let mut controller = integrator(1, "input_max = [3]\nstate_max = [2]").unwrap();
    let wide = (Signal::State, Side::Max, &[9.0][..]);
    for (lists, input) in [
        (&[(Signal::Input, Side::Max, &[0.5][..])][..], 0.5),
        (&[], 2.0),
        (&[wide], 3.0),
        (&[wide, (Signal::Input, Side::Max, &[9.0])], 3.0),
    ] {
        let command = controller.tick(&sending(lists));
        assert_eq!(command.status, Status::Optimal);
        assert!((command.input[0] - input).abs() < 1e-12, "{command:?}");
    }
}

#[test]
fn a_bad_list_is_named_and_the_fallback_keeps_the_usable_input_limits() {
    let limits = "input_min = [-3]\ninput_max = [3]\nstate_max = [2]";
    for (signal, side, list, message) in [
        (
            Signal::State,
            Side::Max,
            &[1.0, f64::NAN][..],
            "state_max[1] is NaN",
        ),
        (
            Signal::State,
            Side::Min,
            &[f64::INFINITY],
            "state_min[0] is inf",
        ),
        (
            Signal::State,
            Side::Min,
            &[0.0, 2.5],
            "state_min[1] leaves no room",
        ),
        (
            Signal::Output,
            Side::Max,
            &[1.0],
            "output_max[0] is for a signal that the config",
        ),
    ] {
        let mut controller = integrator(3, limits).unwrap();
        let floor = (Signal::Input, Side::Min, &[0.5][..]);
        let command = controller.tick(&sending(&[(signal, side, list), floor]));
        assert_eq!(
            (command.status, command.input),
            (Status::Invalid, &[0.5][..])
        );
        let fault = command.fault.unwrap().to_string();
        assert!(fault.starts_with(message), "{fault}");
        assert_eq!(controller.tick(&sending(&[])).status, Status::Optimal);
    }
}

#[test]
fn input_limits_outside_those_of_the_config_are_invalid() {
    let mut controller = integrator(3, "input_max = [3]").unwrap();
    let command = controller.tick(&sending(&[(Signal::Input, Side::Min, &[4.0])]));
    assert_eq!(
        (command.status, command.input),
        (Status::Invalid, &[0.0][..])
    );
}

#[test]
fn a_list_must_have_whole_stages() {
    let config = Config::load(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/cases/afti16.toml"
    ));
    let limits = SentLimits::default().with(Signal::Input, Side::Max, &[1.0; 3]);
    let measurement = Measurement::new(&[0.0; 4], &[0.0; 2]).with_limits(limits);
    let fault = Controller::new(&config.unwrap())
        .unwrap()
        .tick(&measurement)
        .fault;
    let message = "input_max has length 3, but the model needs 2, or that many per stage";
    assert_eq!(fault.unwrap().to_string(), message);
}

#[test]
fn the_textbook_method_takes_no_sent_limits() {
    let mut controller = integrator(3, "[solver]\nmethod = 'textbook'").unwrap();
    let command = controller.tick(&sending(&[(Signal::Input, Side::Max, &[1.0])]));
    assert_eq!(command.status, Status::Invalid);
}

#[test]
fn limits_that_would_be_ignored_or_cannot_hold_are_refused() {
    for (lines, message) in [
        (
            "soft.state_linear = [-1]",
            "limits.soft.state_linear[0]: -1.0 is no penalty",
        ),
        ("soft.state_quadratic = [inf]", "inf is no penalty"),
        (
            "soft.output_linear = [1]",
            "limits.soft.output_linear: softens nothing",
        ),
        ("soft.input_linear = [1]", "unknown key"),
        ("terminal.state_max = [3]", "is wider than limits.state_max"),
        (
            "terminal.state_min = [3]",
            "a minimum of 3.0 and a maximum of 2.0 at stage 4",
        ),
        ("stages = [{ to = 0, state_max = [1] }]", "never applies"),
        (
            "stages = [{ from = 4, input_max = [1] }]",
            "limits from stage 0 to 3",
        ),
        (
            "stages = [{ from = 3, to = 2 }]",
            "stages[0].to: out of range",
        ),
        (
            "stages = [{ state_max = [0] }, { from = 2, state_min = [1] }]",
            "stages[1].state_min",
        ),
        (
            "soft.state_linear = [1]\n[solver]\nfinish = false",
            "ADMM alone cannot soften",
        ),
        (
            "soft.state_linear = [1]\n[solver]\nmethod = 'textbook'",
            "soft limits",
        ),
        (
            "terminal.state_max = [1]\n[solver]\nmethod = 'textbook'",
            "limits by stage",
        ),
    ] {
        let refusal = integrator(4, &format!("state_max = [2]\n{lines}")).err();
        let refusal = refusal.expect(lines).to_string();
        assert!(refusal.contains(message), "{refusal}");
    }
}
