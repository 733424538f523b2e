//! The radius round a true plant, against the growth that the running controller shows.

use fastrand::Rng;
use recede_design::ClosedLoop;
use recede_mpc::{Config, Controller, Measurement};

const TICKS: usize = 1200;

/// A plant with two states, feedthrough and a delay, and a true one that differs in all of them.
fn random_config(rng: &mut Rng) -> Config {
    let mut matrices = |rows: usize, columns: usize, size: f64| {
        let mut entry = |size: f64| size * (2.0 * rng.f64() - 1.0);
        let pairs = Vec::from_iter((0..rows * columns).map(|_| (entry(size), entry(0.3 * size))));
        [0.0, 1.0].map(|share| {
            let entries = Vec::from_iter(pairs.iter().map(|(own, error)| own + share * error));
            format!("{:?}", Vec::from_iter(entries.chunks(columns)))
        })
    };
    let [a, b, c, d] = [(2, 2, 0.8), (2, 1, 1.0), (1, 2, 1.0), (1, 1, 0.3)]
        .map(|(rows, columns, size)| matrices(rows, columns, size));
    let model = |i: usize| {
        let (a, b, c, d) = (&a[i], &b[i], &c[i], &d[i]);
        format!("time = 'discrete'\na = {a}\nb = {b}\nc = {c}\nd = {d}")
    };
    let estimator = [
        "",
        "[estimator]\nsensor_noise = 0.1\nprocess_noise = 0.1",
        "[estimator]\nsensor_noise = 0.1\nprocess_noise = 0.1\noffset_free = true\nload_noise = 0.1",
    ][rng.usize(0..3)];
    let toml = format!(
        "sample_time = 1\nhorizon = 8\ncost = {{ output = 1, input = 0.05, input_rate = {} }}\n\
         [model]\n{}\ninput_delay = {}\n{estimator}\n\
         [scenario]\nsteps = 1\nfaults.actuator_delay = {}\n[scenario.true_model]\n{}",
        [0.0, 0.1][rng.usize(0..2)],
        model(0),
        rng.usize(0..3),
        rng.usize(0..3),
        model(1)
    );
    Config::parse(&toml, "random.toml").unwrap()
}

/// The factor by which the plant's state grows in a tick, once the largest pole prevails.
fn growth(config: &Config) -> f64 {
    let (scenario, mut controller) = (config.scenario().unwrap(), Controller::new(config).unwrap());
    let (plant, delay) = (
        scenario.true_model().unwrap(),
        scenario.faults().actuator_delay,
    );
    let (mut state, mut sent, mut sizes) = ([1e-30, -2e-30], vec![0.0; delay + 1], Vec::new());
    while sizes.len() < TICKS && (1e-200..1e6).contains(&f64::hypot(state[0], state[1])) {
        let (mut output, now) = ([0.0], state);
        plant.output_with(&now, &[sent[sent.len() - 1 - delay]], &[], &mut output);
        let measurement = match config.estimator() {
            Some(_) => Measurement::new(&[], &[0.0]).with_measured(&output),
            None => Measurement::new(&now, &[0.0]),
        };
        sent.push(controller.tick(&measurement).input[0]);
        plant.advance(&now, &[sent[sent.len() - 1 - delay]], &mut state);
        sizes.push(now[0].hypot(now[1]));
    }
    // A peak over many ticks hides an oscillation's phase.
    let quarter = sizes.len() / 4;
    let peak = |part: usize| {
        sizes[part * quarter..][..quarter]
            .iter()
            .copied()
            .fold(0.0, f64::max)
    };
    (peak(3) / peak(1)).powf(0.5 / quarter as f64)
}

#[test]
fn the_radius_round_a_true_plant_is_the_growth_of_its_loop() {
    let (mut stable, mut unstable) = (0, 0);
    for seed in 0..150 {
        let config = random_config(&mut Rng::with_seed(seed));
        let closed_loop = ClosedLoop::new(config.problem(), config.true_plant());
        let radius = closed_loop.unwrap().true_radius.unwrap();
        let growth = growth(&config);
        assert!(
            (growth / radius - 1.0).abs() < 0.02,
            "seed {seed}: {radius}, {growth}"
        );
        *if radius < 1.0 {
            &mut stable
        } else {
            &mut unstable
        } += 1;
    }
    assert!(stable >= 10 && unstable >= 10, "{stable}, {unstable}");
}
