//! The step sizes and rates of the sources that `docs/explanation/papers.md` lists.

use fastrand::Rng;
use recede_qp::Problem;
use recede_qp::textbook::{Admm, Options, rate_bound};

use crate::generate::{Matrix, Vector, rows, signed};

fn random(rng: &mut Rng, rows: usize, columns: usize) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| signed(rng))
}

/// Eigenvalues from 1 to 100, in random directions.
fn hessian(rng: &mut Rng, size: usize) -> Matrix {
    let spectrum = Vector::from_fn(size, |i, _| 100_f64.powf(i as f64 / (size - 1) as f64));
    let directions = random(rng, size, size).qr().q();
    &directions * Matrix::from_diagonal(&spectrum) * directions.transpose()
}

/// The length of each step of `v = w - λ`, until that has shrunk by 1e-9.
fn steps(problem: &Problem, options: Options) -> Vec<f64> {
    let mut admm = Admm::new(problem, options).unwrap();
    let (mut last, mut steps) = (Vector::zeros(admm.w().len()), Vec::<f64>::new());
    while steps.last().is_none_or(|step| *step > 1e-9 * steps[0]) {
        assert!(steps.len() < 1_000_000);
        admm.iterate();
        let v = Vector::from_column_slice(admm.w()) - Vector::from_column_slice(admm.lambda());
        steps.push((&v - last).norm());
        last = v;
    }
    steps
}

fn worst_factor(steps: &[f64]) -> f64 {
    steps
        .windows(2)
        .map(|pair| pair[1] / pair[0])
        .fold(0.0, f64::max)
}

#[test]
fn the_formulas_step_size_is_near_the_best_of_a_sweep() {
    // With no equalities the bound is tight (section 6.3 of the MERL report). It is of the
    // worst case, so each step size meets the slowest of many linear terms.
    for seed in 0..5 {
        let rng = &mut Rng::with_seed(seed);
        let p = rows(&hessian(rng, 6));
        let mut problem = |_| {
            let problem = Problem::new(&p, random(rng, 6, 1).as_slice()).unwrap();
            problem.with_bounds(&[0.0; 6], &[f64::INFINITY; 6]).unwrap()
        };
        let problems: Vec<_> = (0..100).map(&mut problem).collect();
        let formula = Admm::new(&problems[0], Options::default())
            .unwrap()
            .analysis()
            .step_size;
        assert!((formula - 10.0).abs() < 1e-9);
        let slowest = |quarters: i32| {
            let options =
                Options::default().with_step_size(formula * 10_f64.powf(f64::from(quarters) / 4.0));
            let options = options.unwrap();
            problems
                .iter()
                .map(|problem| steps(problem, options).len())
                .max()
                .unwrap()
        };
        let sweep: Vec<_> = (-4..=4).map(slowest).collect();
        let (best, at_formula) = (*sweep.iter().min().unwrap(), sweep[4]);
        println!("{sweep:?}");
        assert!(
            4 * at_formula <= 5 * best && 5 * at_formula < sweep[0].min(sweep[8]),
            "{sweep:?}"
        );
    }
}

/// Ghadimi et al.'s iteration (40) for `Ax <= 0`, written out, and the steps of its `z - u`.
fn ghadimis_steps(p: &Matrix, q: &Matrix, a: &Matrix, rho: f64, count: usize) -> Vec<f64> {
    let factor = (p + a.tr_mul(a) * rho).cholesky().unwrap();
    let (mut z, mut u) = (Matrix::zeros(a.nrows(), 1), Matrix::zeros(a.nrows(), 1));
    let step = |_| {
        let before = &z - &u;
        let ax = a * -factor.solve(&(q + a.tr_mul(&(&z + &u)) * rho));
        z = (-&ax - &u).map(|z| z.max(0.0));
        u += ax + &z;
        (&z - &u - before).norm()
    };
    (0..count).map(step).collect()
}

#[test]
fn ghadimis_theorem_4_gives_the_step_size_and_a_factor_that_is_reached() {
    let mut closest = 0.0_f64;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (p, q, a) = (hessian(rng, 5), random(rng, 5, 1), random(rng, 3, 5));
        let inverse = p.clone().try_inverse().unwrap();
        let response = &a * &inverse * a.transpose();
        let spectrum = response.symmetric_eigenvalues();
        let mean = (spectrum.min() * spectrum.max()).sqrt();
        let (rho, zeta) = (1.0 / mean, spectrum.max() / (spectrum.max() + mean));

        // In the variables `Ax`, the problem has the papers' form.
        let cost = response.try_inverse().unwrap();
        let problem = Problem::new(&rows(&cost), (&cost * &a * inverse * &q).as_slice()).unwrap();
        let problem = problem
            .with_bounds(&[f64::NEG_INFINITY; 3], &[0.0; 3])
            .unwrap();
        let analysis = Admm::new(&problem, Options::default()).unwrap().analysis();
        assert!((analysis.step_size / rho - 1.0).abs() < 1e-9);
        assert!((analysis.convergence_factor - zeta).abs() < 1e-9);

        let ours = steps(&problem, Options::default());
        let theirs = ghadimis_steps(&p, &q, &a, rho, ours.len());
        assert!(
            ours.iter()
                .zip(theirs)
                .all(|(a, b)| (a - b).abs() < 1e-9 * ours[0])
        );
        assert!(worst_factor(&ours) <= zeta + 1e-4, "seed {seed}");
        closest = closest.max(worst_factor(&ours) / zeta);
    }
    assert!(closest > 0.9999, "{closest}");
}

const AXIS: [f64; 6] = [0.0, 0.2, 0.4, 0.6, 0.8, 0.999];
/// Table 1 of the MERL report: a row per cosine and a column per norm.
const TABLE_1: [[f64; 6]; 6] = [
    [0.5000, 0.6000, 0.7000, 0.8000, 0.9000, 0.9995],
    [0.5363, 0.6233, 0.7153, 0.8091, 0.9042, 0.9995],
    [0.6265, 0.6910, 0.7624, 0.8373, 0.9166, 0.9996],
    [0.7404, 0.7830, 0.8292, 0.8809, 0.9382, 0.9997],
    [0.8674, 0.8875, 0.9103, 0.9362, 0.9661, 0.9998],
    [0.9993, 0.9994, 0.9995, 0.9997, 0.9998, 0.999_999],
];

#[test]
fn table_1_of_the_merl_report_is_reproduced() {
    for (cosine, row) in AXIS.into_iter().zip(TABLE_1) {
        let found = AXIS.map(|norm| rate_bound(norm, cosine, 100));
        println!("{cosine}: {found:.4?}");
        assert!(
            found
                .iter()
                .zip(row)
                .all(|(found, printed)| (found - printed).abs() <= 1e-4)
        );
    }
}

#[test]
fn the_iteration_keeps_that_bound() {
    for (cosine, row) in AXIS.into_iter().zip(TABLE_1).take(5) {
        // `Z'QZ` has the eigenvalues 1 and 16, so the norm is (4 - 1) / (4 + 1).
        let p = [[16.0, 0.0, 0.0], [0.0, 16.0, 0.0], [0.0, 0.0, 1.0]];
        let normal = [cosine, (1.0 - cosine * cosine).sqrt(), 0.0];
        let problem = Problem::new(&p, &[1.0, 0.0, 1.0])
            .unwrap()
            .with_equalities(&[normal], &[0.0]);
        let lower = [0.0, f64::NEG_INFINITY, f64::NEG_INFINITY];
        let problem = problem
            .unwrap()
            .with_bounds(&lower, &[f64::INFINITY; 3])
            .unwrap();
        let factor = worst_factor(&steps(&problem, Options::default()));
        assert!(
            (0.79..=row[3] + 1e-4).contains(&factor),
            "{cosine}: {factor}"
        );
    }
}
