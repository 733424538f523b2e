//! The filter itself.

use nalgebra::{DMatrix, DVector};
use recede_mpc::{Controller, Measurement, Status};

use crate::rig::{Rig, SATELLITE, distance, parse, random, toml};

#[test]
fn the_satellite_slews_on_two_noisy_sensors_that_lose_samples() {
    for seed in 0..10 {
        let (mut rig, mut rng) = (Rig::new(SATELLITE), fastrand::Rng::with_seed(seed));
        let mut lost = 0;
        for tick in 0..160 {
            let (status, error) = rig.tick(&[1.0, 0.0], |readings| {
                for reading in readings {
                    // Twelve uniform draws are nearly normal, with a deviation of 1.
                    *reading += 0.002 * (0..12).map(|_| rng.f64() - 0.5).sum::<f64>();
                    if tick > 0 && seed > 0 && rng.f64() < 0.2 {
                        (*reading, lost) = (f64::NAN, lost + 1);
                    }
                }
            });
            let place = format!("seed {seed}, tick {tick}: {:?}", rig.state);
            assert!(
                status == Status::Optimal && error < 0.01,
                "{error}, {place}"
            );
            assert!(rig.state[1].abs() <= 0.47, "{place}");
            assert!(tick < 100 || (rig.state[0] - 1.0).abs() < 0.01, "{place}");
        }
        assert_eq!(lost > 30, seed > 0);
    }
}

#[test]
fn any_subset_of_sensors_gets_the_kalman_update_in_any_units() {
    let mut subsets = std::collections::HashSet::new();
    for seed in 0..40 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (states, sensors) = (rng.usize(1..6), 3);
        let (a, b) = (random(rng, states, states), random(rng, states, 1));
        let (c, d) = (random(rng, sensors, states), random(rng, sensors, 1));
        let [process, sensor] = [states, sensors].map(|n| random(rng, n, 1).abs().add_scalar(0.1));
        let variance = |noise: &DMatrix<f64>| DMatrix::from_diagonal(&noise.column(0)).pow(2);
        let gain = |covariance: &DMatrix<f64>, rows: &[usize]| {
            let (c, noise) = (c.select_rows(rows), variance(&sensor.select_rows(rows)));
            let errors = &c * covariance * c.transpose() + noise;
            covariance * c.transpose() * errors.try_inverse().unwrap()
        };
        let mut covariance = variance(&process);
        for _ in 0..300 {
            let corrected = &covariance - gain(&covariance, &[0, 1, 2]) * &c * &covariance;
            covariance = &a * corrected.symmetric_part() * a.transpose() + variance(&process);
        }

        let units = DVector::from_fn(states, |_, _| 10_f64.powi(rng.i32(-5..6)));
        let [into, back] = [&units, &units.map(f64::recip)].map(DMatrix::from_diagonal);
        let config = parse(&format!(
            "sample_time = 1\nhorizon = 3\ncost.input = 1\n\
             model = {{ time = 'discrete', a = {}, b = {}, c = {}, d = {} }}\n\
             estimator = {{ process_noise = {:?}, sensor_noise = {:?}, max_missing = 99 }}",
            toml(&(&into * &a * &back)),
            toml(&(&into * &b)),
            toml(&(&c * &back)),
            toml(&d),
            (&into * &process).as_slice(),
            sensor.as_slice(),
        ));
        let mut controller = Controller::new(&config).unwrap();
        let mut tick = |measured: &[f64], input: &[f64]| {
            let measurement = Measurement::new(&[], &[0.0; 3]).with_measured(measured);
            let command = controller.tick(&measurement.with_previous_input(input));
            &back * DMatrix::from_column_slice(states, 1, command.estimate)
        };
        let mut wanted = tick(&[0.0; 3], &[0.0]);
        for _ in 0..12 {
            let (readings, input) = (random(rng, sensors, 1), random(rng, 1, 1));
            let rows: Vec<_> = (0..sensors).filter(|_| rng.bool()).collect();
            wanted = &a * wanted + &b * &input;
            let errors = (&readings - &c * &wanted - &d * &input).select_rows(&rows);
            wanted += gain(&covariance, &rows) * errors;
            let sent = |row| {
                if rows.contains(&row) {
                    readings[row]
                } else {
                    f64::NAN
                }
            };
            let found = tick(&[0, 1, 2].map(sent), input.as_slice());
            let gap = distance(found.as_slice(), wanted.as_slice());
            assert!(gap < 1e-8 * (1.0 + wanted.norm()), "seed {seed}: {gap}");
            subsets.insert(rows);
        }
    }
    assert_eq!(subsets.len(), 8);
}

#[test]
fn the_first_readings_set_the_measured_states_and_leave_the_others() {
    let mut rig = Rig::new(SATELLITE);
    rig.state = vec![2.0, -0.1, 0.0, 0.0];
    let (status, error) = rig.tick(&[2.0, 0.0], |_| ());
    assert!(status == Status::Optimal && error < 1e-6, "{error}");
}
