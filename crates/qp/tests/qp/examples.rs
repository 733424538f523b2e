//! The worked examples of the sources that `docs/explanation/papers.md` lists.

use recede_qp::textbook::{self, Admm, Options};
use recede_qp::{Problem, Solution, Status};

fn nonnegative(problem: Problem, size: usize) -> Problem {
    problem
        .with_bounds(&vec![0.0; size], &vec![f64::INFINITY; size])
        .unwrap()
}

fn by_textbook(problem: &Problem, options: Options) -> Solution {
    textbook::solve(problem, options, None, |_| ()).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = expected
        .iter()
        .enumerate()
        .all(|(i, x)| (found[i] - x).abs() <= tolerance);
    assert!(near, "{found:?} is not {expected:?}");
}

/// Solves by both methods, and gives their iterations.
#[track_caller]
fn both_find(problem: &Problem, expected: &[f64]) -> [u32; 2] {
    let solutions = [
        (problem.solve(None), 1e-12),
        (by_textbook(problem, Options::default()), 2e-4),
    ];
    let iterations = solutions.map(|(solution, tolerance)| {
        assert_eq!(solution.status, Status::Optimal);
        assert_near(&solution.x.unwrap(), expected, tolerance);
        solution.iterations
    });
    println!("{expected:?}: {iterations:?} iterations");
    iterations
}

/// Boley's resource allocation LP (10).
fn boley(raw_material: f64) -> Problem {
    let problem = Problem::new(&[[0.0; 4]; 4], &[-2.0, -30.0, 0.0, 0.0]).unwrap();
    let rows = [[1.0, 1.0, 1.0, 0.0], [2.0, 50.0, 0.0, 1.0]];
    nonnegative(
        problem
            .with_equalities(&rows, &[raw_material, 200.0])
            .unwrap(),
        4,
    )
}

/// Boley's single vector, `w + λ` in our terms, after so many iterations.
fn boleys_iterate(problem: &Problem, iterations: u32) -> Vec<f64> {
    let mut admm = Admm::new(problem, Options::default()).unwrap();
    for _ in 0..iterations {
        admm.iterate();
    }
    admm.w()
        .iter()
        .zip(admm.lambda())
        .map(|(w, lambda)| w + lambda)
        .collect()
}

#[test]
fn boleys_first_lp_takes_constant_steps_and_then_converges_fast() {
    let problem = boley(99.9);
    let [_, iterations] = both_find(&problem, &[99.9 - 0.2 / 48.0, 0.2 / 48.0]);
    assert!((150..200).contains(&iterations));
    let [before, after] = [50, 51].map(|count| boleys_iterate(&problem, count));
    let step: Vec<_> = after.iter().zip(before).map(|(a, b)| a - b).collect();
    assert_near(&step, &[0.4160, -0.0166, -0.3993, 0.0], 1e-4);
    assert_near(
        &boleys_iterate(&problem, 200),
        &[99.8958, 0.0042, 0.8334, 0.5833],
        1e-4,
    );
}

#[test]
fn boleys_second_lp_takes_plain_admm_100_000_iterations_and_the_default_a_handful() {
    let problem = boley(3.9);
    let [exact, plain] = both_find(&problem, &[0.0, 3.9, 0.0, 5.0]);
    assert!(exact <= 8 && (80_000..160_000).contains(&plain));
    let limit = [28.0, 3.9, 30.0, 5.0];
    let error = |count| {
        let iterate = boleys_iterate(&problem, count);
        iterate
            .iter()
            .zip(limit)
            .map(|(a, b)| (a - b).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let per_digit = 100_000.0 / (error(10_000) / error(110_000)).log10();
    println!("{per_digit} iterations per digit");
    assert!((per_digit / 22_135.0 - 1.0).abs() < 0.01);
}

#[test]
fn balancing_rescues_a_bad_step_size_and_relaxation_speeds_up_a_good_one() {
    let iterations = |options| {
        let solution = by_textbook(&chapter(4), options);
        assert_near(
            &solution.x.unwrap(),
            &[28.0 / 31.0, 0.0, 28.0 / 31.0, 24.0 / 31.0],
            1e-4,
        );
        solution.iterations
    };
    let (plain, stiff) = (
        Options::default(),
        Options::default().with_step_size(1e4).unwrap(),
    );
    let counts = [
        plain,
        plain.with_relaxation(1.5).unwrap(),
        stiff,
        stiff.with_balancing(true),
    ]
    .map(iterations);
    println!("{counts:?}");
    assert!(
        counts[1] < counts[0] && 20 * counts[3] < counts[2],
        "{counts:?}"
    );
}

/// The chapter's examples 52.11 and 52.12.
fn chapter(size: usize) -> Problem {
    let entry = |i: usize, j: usize| [4.0, 1.0, 0.0, 0.0][i.abs_diff(j)];
    let p: Vec<Vec<f64>> = (0..size)
        .map(|i| (0..size).map(|j| entry(i, j)).collect())
        .collect();
    let rows = [
        &[1.0, 1.0, -1.0, 0.0][..size],
        &[1.0, -1.0, -1.0, 0.0][..size],
    ];
    let problem = Problem::new(&p, &vec![-4.0; size]).unwrap();
    nonnegative(problem.with_equalities(&rows, &[0.0; 2]).unwrap(), size)
}

#[test]
fn the_chapters_qps_have_its_answers() {
    both_find(&chapter(3), &[1.0, 0.0, 1.0]);
    both_find(&chapter(4), &[28.0 / 31.0, 0.0, 28.0 / 31.0, 24.0 / 31.0]);
}

/// The chapter's dual of the hard-margin SVM, for points with their labels.
fn svm_dual(points: &[([f64; 2], f64)]) -> Problem {
    let product =
        |(u, s): ([f64; 2], f64), (v, t): ([f64; 2], f64)| s * t * (u[0] * v[0] + u[1] * v[1]);
    let p: Vec<Vec<f64>> = points
        .iter()
        .map(|&u| points.iter().map(|&v| product(u, v)).collect())
        .collect();
    let labels: Vec<f64> = points.iter().map(|point| point.1).collect();
    let problem = Problem::new(&p, &vec![-1.0; points.len()]).unwrap();
    nonnegative(
        problem.with_equalities(&[labels], &[0.0]).unwrap(),
        points.len(),
    )
}

#[test]
fn the_svm_dual_finds_the_support_vectors_and_is_unbounded_without_a_margin() {
    // (2, 2) is nearest to the middle of the segment from (1, -1) to (-1, 1), so w = (1/2, 1/2).
    let mut points = vec![
        ([2.0, 2.0], 1.0),
        ([4.0, 1.0], 1.0),
        ([3.0, 5.0], 1.0),
        ([1.0, -1.0], -1.0),
        ([-1.0, 1.0], -1.0),
        ([-2.0, -1.0], -1.0),
    ];
    both_find(&svm_dual(&points), &[0.25, 0.0, 0.0, 0.125, 0.125, 0.0]);
    points.push(([3.0, 3.0], -1.0));
    assert_eq!(svm_dual(&points).solve(None).status, Status::Unbounded);
}

#[test]
fn a_budget_that_runs_out_is_a_deadline() {
    let problem = boley(3.9);
    let plain = textbook::solve(&problem, Options::default(), Some(1), |_| ()).unwrap();
    for solution in [problem.solve(Some(1)), plain] {
        assert_eq!(
            (solution.status, solution.iterations, solution.x),
            (Status::Deadline, 1, None)
        );
    }
}

#[test]
fn a_wrong_suggestion_of_the_papers_tests_is_not_reported() {
    // Two nearly parallel constraints meet far away, so at first they seem not to.
    let problem = Problem::new(&[[1.0, 0.0], [0.0, 1.0]], &[0.0; 2]).unwrap();
    let problem = problem.with_equalities(&[[1.0, 1e-4]], &[1.0]).unwrap();
    let problem = problem
        .with_bounds(&[f64::NEG_INFINITY; 2], &[0.0, f64::INFINITY])
        .unwrap();
    let mut misled = false;
    let observe =
        |progress: &textbook::Progress| misled |= progress.suggestion == Some(Status::Infeasible);
    let solution = textbook::solve(&problem, Options::default(), Some(5000), observe).unwrap();
    assert!(misled && solution.status == Status::Deadline);
    assert_near(&problem.solve(None).x.unwrap(), &[0.0, 1e4], 1e-8);
}

#[test]
fn a_row_of_zeros_is_infeasible_only_beyond_rounding() {
    for (limit, status) in [(-1e-17, Status::Optimal), (-1e-10, Status::Infeasible)] {
        let problem = Problem::new(&[[1.0]], &[1.0]).unwrap();
        let problem = problem
            .with_inequalities(&[[0.0], [-1.0]], &[limit, -1e6])
            .unwrap();
        assert_eq!(problem.solve(None).status, status);
    }
}
