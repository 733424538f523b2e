//! Seeded problems whose answers are known, or Clarabel's. `RECEDE_QP_SEEDS` sets how many.

use fastrand::Rng;
use recede_qp::textbook::{self, Options};
use recede_qp::{Solution, Status};

use crate::generate::{Qp, Vector, signed, with_status};
use crate::reference::clarabel;

const STATUSES: [Status; 3] = [Status::Optimal, Status::Infeasible, Status::Unbounded];

fn seeds() -> u64 {
    std::env::var("RECEDE_QP_SEEDS").map_or(3000, |count| count.parse().unwrap())
}

/// Runs `trial` on each seed. It gives the true status and objective, and what was found. None may
/// be wrong, and at most the share `unsure` may lack a verdict.
fn run(
    count: u64,
    tolerance: f64,
    unsure: f64,
    trial: impl Fn(&mut Rng) -> Option<(Qp, Status, f64, Solution)>,
) {
    let (mut wrong, mut open, mut seen) = (Vec::new(), Vec::new(), [0; 3]);
    for seed in 0..count {
        let Some((qp, status, objective, found)) = trial(&mut Rng::with_seed(seed)) else {
            continue;
        };
        if matches!(found.status, Status::Inaccurate | Status::Deadline) {
            open.push((seed, status));
        } else if found.status != status {
            wrong.push(format!("seed {seed}: {:?}, not {status:?}", found.status));
        } else if let Some(x) = found.x.map(Vector::from_vec) {
            let errors = [
                (qp.objective(&x) - objective).abs() / (1.0 + objective.abs()),
                qp.violation(&x) / (1.0 + x.amax()),
            ];
            if !errors.iter().all(|&error| error <= tolerance) {
                wrong.push(format!("seed {seed}: off by {errors:?}"));
            }
        }
        seen[STATUSES.iter().position(|&s| s == status).unwrap()] += 1;
    }
    println!("{seen:?} of {STATUSES:?}; {} without a verdict", open.len());
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(
        open.len() as f64 <= unsure * count as f64,
        "no verdict: {open:?}"
    );
    assert!(seen.iter().all(|&seen| seen > count / 20), "{seen:?}");
}

fn known(rng: &mut Rng, most: usize) -> (Qp, Status, f64) {
    let status = STATUSES[rng.usize(..4) % 3];
    let (qp, objective) = with_status(rng, status, most);
    (qp, status, objective)
}

#[test]
fn degenerate_and_rank_deficient_problems_get_their_known_answer() {
    for (count, most) in [(seeds(), 10), (seeds() / 10, 50)] {
        run(count, 1e-8, 1e-4, |rng| {
            let (qp, status, objective) = known(rng, most);
            let found = qp.problem().solve(None);
            Some((qp, status, objective, found))
        });
    }
}

#[test]
fn units_do_not_change_the_answer() {
    for decades in [3.0, 6.0] {
        run(seeds(), 1e-7, 1e-3, |rng| {
            let (qp, status, objective) = known(rng, 10);
            let (scaled, units) = qp.in_other_units(rng, decades);
            let mut found = scaled.problem().solve(None);
            found
                .x
                .iter_mut()
                .flatten()
                .zip(&units)
                .for_each(|(x, unit)| *x *= unit);
            Some((qp, status, objective, found))
        });
    }
}

#[test]
fn a_huge_limit_in_place_of_none_does_not_change_the_answer() {
    run(seeds(), 1e-7, 1e-3, |rng| {
        let (qp, status, objective) = known(rng, 10);
        let mut boxed = qp.clone();
        if status != Status::Unbounded {
            let huge = [1e6, 1e10, 1e20, 1e30][rng.usize(..4)];
            for limits in [&mut boxed.h, &mut boxed.lb, &mut boxed.ub] {
                limits.apply(|limit| *limit = limit.clamp(-huge, huge));
            }
        }
        Some((qp, status, objective, boxed.problem().solve(None)))
    });
}

#[test]
fn clarabel_agrees_where_the_answer_was_not_chosen() {
    run(seeds(), 1e-5, 1e-4, |rng| {
        let (mut qp, ..) = known(rng, 10);
        qp.q.apply(|q| *q += signed(rng));
        qp.h.apply(|h| *h += signed(rng) + 0.9);
        let (status, objective) = clarabel(&qp)?;
        let found = qp.problem().solve(None);
        // Clarabel may report the ray of a problem that is also infeasible.
        if (status, found.status) == (Status::Unbounded, Status::Infeasible) {
            qp.q.fill(0.0);
            return clarabel(&qp).map(|(status, objective)| (qp, status, objective, found));
        }
        Some((qp, status, objective, found))
    });
}

#[test]
fn the_textbook_method_is_never_wrong_with_any_options() {
    run(seeds() / 5, 1e-4, 0.15, |rng| {
        let (qp, status, objective) = known(rng, 6);
        let options = Options::default().with_balancing(rng.bool());
        let options = options.with_relaxation([1.0, 1.6][rng.usize(..2)]).unwrap();
        let found = textbook::solve(&qp.problem(), options, Some(20_000), |_| ()).unwrap();
        Some((qp, status, objective, found))
    });
}
