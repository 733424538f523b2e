//! Runs random plants in closed loop, with kicks and reference steps, and hands each tick to a check.
//!
//! `RECEDE_TEST_SEEDS=17` repeats one seed, and `RECEDE_TEST_SEEDS=0..10000` runs more of them.

use std::ops::Range;

use fastrand::Rng;
use recede_mpc::{Signal, Status};

use super::case::{Query, keep};
use super::generate::{Family, chance, uniform, vector};
use super::judge::{Reply, Standard, check_safe};
use super::plant::Plant;
use super::problem::Problem;
use super::reference::{Reference, Verdict};
use super::units::Units;
use super::{largest, try_controller};

const TICKS: usize = 20;

/// One tick, in well-scaled units.
pub(crate) struct Tick<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) plant: &'a Plant,
    pub(crate) reference: &'a Reference<'a>,
    pub(crate) query: &'a Query,
    pub(crate) reply: &'a Reply,
}

/// Runs each seed with `sections` appended to its config. Every command must be safe and pass
/// `check`. A failure lists the seeds that failed.
pub(crate) fn run(
    family: &Family,
    seeds: Range<u64>,
    sections: &str,
    mut check: impl FnMut(&Tick) -> Result<(), String>,
) {
    let seeds = chosen_seeds().unwrap_or(seeds);
    let failures: Vec<String> = seeds
        .clone()
        .filter_map(|seed| run_seed(family, seed, sections, &mut check).err())
        .collect();
    assert!(
        failures.is_empty(),
        "{} of the seeds {seeds:?} failed:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

fn chosen_seeds() -> Option<Range<u64>> {
    let text = std::env::var("RECEDE_TEST_SEEDS").ok()?;
    let number = |text: &str| text.parse::<u64>().expect("RECEDE_TEST_SEEDS is N or N..M");
    Some(match text.split_once("..") {
        Some((start, end)) => number(start)..number(end),
        None => number(&text)..number(&text) + 1,
    })
}

fn run_seed(
    family: &Family,
    seed: u64,
    sections: &str,
    check: &mut impl FnMut(&Tick) -> Result<(), String>,
) -> Result<(), String> {
    let rng = &mut Rng::with_seed(seed);
    let problem = family.problem(rng);
    let plant = &problem.plant;
    let reference = &Reference::new(&problem).expect("the generator tried it");
    let units = Units::random(rng, plant, family.unit_decades);
    let scaled = units.scale_problem(&problem);
    let (toml, mut queries) = (scaled.toml(sections), Vec::new());
    let mut controller = try_controller(&toml).map_err(|error| {
        format!(
            "seed {seed} is refused: {error}, {}",
            keep(&seed.to_string(), &toml, &[])
        )
    })?;

    let mut query = start(rng, plant);
    for tick in 0..TICKS {
        let sent = units.scale_query(&query);
        queries.push(sent.clone());
        let received = Reply::of(&mut controller, &sent.measurement());
        let safe = check_safe(&scaled.plant, &sent.previous_input, &received);
        let reply = units.unscale_reply(received);
        safe.and_then(|()| {
            check(&Tick {
                problem: &problem,
                plant,
                reference,
                query: &query,
                reply: &reply,
            })
        })
        .map_err(|error| {
            format!(
                "seed {seed}, tick {tick}: {error}, {}",
                keep(&seed.to_string(), &toml, &queries)
            )
        })?;
        query = next(rng, plant, query, reply.input);
    }
    Ok(())
}

fn start(rng: &mut Rng, plant: &Plant) -> Query {
    let (n, _, p) = plant.sizes();
    let limits = plant.limits[Signal::Input].iter();
    let previous_input = limits
        .map(|l| uniform(rng, -0.3..=0.3).clamp(l.min, l.max))
        .collect();
    Query {
        state: vector(rng, n, 0.7),
        reference: vector(rng, p, 1.5),
        previous_input,
    }
}

fn next(rng: &mut Rng, plant: &Plant, query: Query, input: Vec<f64>) -> Query {
    let (n, m, p) = plant.sizes();
    let mut state = plant.advance(&query.state, &input);
    if largest(state.iter().copied()) > 6.0 {
        // Limited inputs cannot catch an unstable plant that has got away.
        return start(rng, plant);
    }
    if chance(rng, 0.15) {
        state
            .iter_mut()
            .zip(vector(rng, n, 1.2))
            .for_each(|(value, kick)| *value += kick);
    }
    Query {
        state,
        reference: if chance(rng, 0.15) {
            vector(rng, p, 2.5)
        } else {
            query.reference
        },
        // Now and then something else drove the plant, perhaps from outside the limits.
        previous_input: if chance(rng, 0.04) {
            vector(rng, m, 1.5)
        } else {
            input
        },
    }
}

/// What kinds of tick a run had.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) ticks: usize,
    /// Optimal, with no limit active.
    pub(crate) free: usize,
    /// Optimal, with a limit active.
    pub(crate) constrained: usize,
    pub(crate) infeasible: usize,
    /// `deadline` or `inaccurate`.
    pub(crate) gave_up: usize,
    /// The reference has no answer to compare with.
    pub(crate) unsolved: usize,
    pub(crate) edge: usize,
}

/// Compares every tick with the reference solver.
pub(crate) fn compare(
    family: &Family,
    seeds: Range<u64>,
    sections: &str,
    standard: Standard,
) -> Tally {
    let mut tally = Tally::default();
    run(family, seeds, sections, |tick| {
        let verdict = tick.reference.solve(tick.query);
        tally.ticks += 1;
        *match (&verdict, tick.reply.status) {
            (Verdict::Edge, _) => &mut tally.edge,
            (Verdict::Feasible | Verdict::Unknown, _) => &mut tally.unsolved,
            (_, Status::Deadline | Status::Inaccurate) => &mut tally.gave_up,
            (Verdict::Infeasible, _) => &mut tally.infeasible,
            (
                Verdict::Optimal {
                    constrained: true, ..
                },
                _,
            ) => &mut tally.constrained,
            (
                Verdict::Optimal {
                    constrained: false, ..
                },
                _,
            ) => &mut tally.free,
        } += 1;
        standard.check_verdict(tick.plant, tick.query, tick.reply, &verdict)
    });
    println!("{tally:?}");
    assert!(
        100 * (tally.edge + tally.unsolved) <= tally.ticks,
        "too many unjudged: {tally:?}"
    );
    tally
}
