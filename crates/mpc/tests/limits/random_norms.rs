//! Random problems with norm limits in closed loop, judged by clarabel.
//!
//! `RECEDE_LIMITS_PROBLEMS` sets how many there are.

use std::fmt::Write;

use fastrand::Rng;
use nalgebra::DVector;
use recede_design::Export;
use recede_mpc::{Config, Controller, Measurement, Side, Signal, Source, Status};

use crate::Matrix;
use crate::problem::{Limit, Problem, Query, between};
use crate::qp::{Affine, Qp};
use crate::random::{Tally, assert_covers, planned, tick};
use crate::reference::{Signals, formulate};

/// The default, and as much for clarabel's own error.
const TOLERANCE: f64 = 2e-4;

type Member = (Signal, usize);

#[derive(Clone, Debug)]
struct Norm {
    of: Vec<Member>,
    along: Option<(Member, f64)>,
    max: f64,
    penalties: [f64; 2],
}

#[derive(Clone, Debug)]
struct Conic {
    problem: Problem,
    norms: Vec<Norm>,
}

impl Norm {
    /// Half of the cones have their apex at zero, where the cost draws the signals.
    fn draw(random: &mut Rng, problem: &Problem, of_inputs: bool) -> Self {
        let kinds: &[Signal] = if of_inputs {
            &[Signal::Input]
        } else {
            &[Signal::State, Signal::Output]
        };
        let all = kinds
            .iter()
            .flat_map(|&kind| (0..problem.limits[kind as usize].len()).map(move |i| (kind, i)));
        let mut of = Vec::from_iter(all);
        random.shuffle(&mut of);
        of.truncate(random.usize(2..=4));
        let slope = [-1.0, 1.0][random.usize(..2)] * 10_f64.powf(between(random, -0.7, 0.7));
        let along = (of.len() > 1 && random.bool()).then(|| (of.remove(0), slope));
        let is_pointed = along.is_some() && random.bool();
        let max = if is_pointed {
            0.0
        } else {
            between(random, 0.3, 1.5)
        };
        let is_soft = !of_inputs && random.u8(..3) == 0;
        let penalties = [(); 2].map(|()| match is_soft && random.u8(..3) > 0 {
            true => 10_f64.powf(between(random, -1.0, 3.0)),
            false => 0.0,
        });
        Self {
            of,
            along,
            max,
            penalties,
        }
    }

    fn stages(&self, problem: &Problem) -> std::ops::Range<usize> {
        let members = self.of.iter().chain(self.along.iter().map(|it| &it.0));
        let first = members
            .map(|&(kind, index)| problem.stages(kind, index).0)
            .min()
            .unwrap();
        first..first + problem.horizon
    }

    /// What the length may be, then the signals.
    fn cone(&self, signals: &Signals, stage: usize) -> Vec<Affine> {
        let mut radius = Affine::constant(self.max);
        if let Some((along, slope)) = self.along {
            radius = radius.plus(slope, signals.at(along, stage));
        }
        let of = self.of.iter().map(|&it| signals.at(it, stage).clone());
        [radius].into_iter().chain(of).collect()
    }

    fn excess(&self, signals: &Signals, stage: usize) -> f64 {
        let cone = self.cone(signals, stage);
        cone[1..]
            .iter()
            .fold(0.0, |sum: f64, it| sum.hypot(it.at(&[])))
            - cone[0].at(&[])
    }
}

impl Conic {
    /// Most boxes are taken away, so that the norms decide. A third input makes room for round cones.
    fn draw(random: &mut Rng) -> Self {
        let mut problem = Problem::draw(random);
        if random.bool() {
            let [_, b, _, d] = &mut problem.model;
            *b = b.clone().insert_column(b.ncols(), 0.0);
            *d = d.clone().insert_column(d.ncols(), 0.0);
            b.column_mut(b.ncols() - 1)
                .apply(|it| *it = between(random, -1.0, 1.0));
            problem.limits[..2]
                .iter_mut()
                .for_each(|it| it.push(Limit::NONE));
        }
        for limit in problem
            .limits
            .iter_mut()
            .flatten()
            .filter(|_| random.u8(..3) > 0)
        {
            *limit = Limit::NONE;
        }
        let norms = (0..random.usize(1..=3)).map(|_| {
            let of_inputs = random.bool();
            Norm::draw(random, &problem, of_inputs)
        });
        let norms = norms.collect();
        Self { problem, norms }
    }

    fn toml(&self) -> String {
        let name = |(kind, index): Member| match kind {
            Signal::Input => format!("u{index}"),
            Signal::State => format!("x{index}"),
            _ => format!("y{index}"),
        };
        let [linear, quadratic] =
            [0, 1].map(|i| Vec::from_iter(self.norms.iter().map(|it| it.penalties[i])));
        let soft =
            format!("[limits.soft]\nnorm_linear = {linear:?}\nnorm_quadratic = {quadratic:?}\n");
        let outputs =
            Vec::from_iter((0..self.problem.limits[3].len()).map(|it| name((Signal::Output, it))));
        let mut text = self.problem.toml().replace("[limits.soft]\n", &soft);
        text = text.replace("[model]\n", &format!("[model]\noutputs = {outputs:?}\n"));
        for norm in &self.norms {
            let of = Vec::from_iter(norm.of.iter().copied().map(name));
            writeln!(text, "[[limits.norms]]\nof = {of:?}\nmax = {:?}", norm.max).unwrap();
            if let Some((along, slope)) = norm.along {
                writeln!(text, "along = '{}'\nslope = {slope:?}", name(along)).unwrap();
            }
        }
        text
    }

    /// The same problem with its inputs and its states in other units, and its outputs in the states'.
    fn in_units(&self, [input, state]: [f64; 2]) -> Self {
        let unit = |kind| {
            if matches!(kind, Signal::Input | Signal::InputRate) {
                input
            } else {
                state
            }
        };
        let (mut scaled, scale) = (self.clone(), |pair: &mut [f64; 2], by: f64| {
            *pair = pair.map(|it| it * by)
        });
        let penalise = |[linear, quadratic]: [f64; 2]| [linear / state, quadratic / state / state];
        let problem = &mut scaled.problem;
        problem.model[1] *= state / input;
        problem.model[3] *= state / input;
        let [on_output, on_input, on_rate] = problem.weights;
        problem.weights = [
            on_output / state / state,
            on_input / input / input,
            on_rate / input / input,
        ];
        for (kind, limits) in Signal::ALL.into_iter().zip(&mut problem.limits) {
            for limit in limits {
                scale(&mut limit.plain, unit(kind));
                scale(&mut limit.terminal, unit(kind));
                limit
                    .staged
                    .iter_mut()
                    .for_each(|it| scale(&mut it.2, unit(kind)));
                limit.penalties = penalise(limit.penalties);
            }
        }
        for norm in &mut scaled.norms {
            (norm.max, norm.penalties) = (norm.max * unit(norm.of[0].0), penalise(norm.penalties));
        }
        scaled
    }

    /// The problem within the limits that `counts` accepts, each wider by `room`.
    fn formulate(
        &self,
        query: &Query,
        room: f64,
        counts: impl Fn(Member, usize, Side) -> bool,
    ) -> (Qp, Signals) {
        let (mut qp, signals) = formulate(&self.problem, query, &counts);
        for limit in &mut qp.inequalities {
            *limit = limit.clone().plus(-1.0, &Affine::constant(room));
        }
        for (index, norm) in self.norms.iter().enumerate() {
            for stage in norm
                .stages(&self.problem)
                .filter(|&k| counts((Signal::Norm, index), k, Side::Max))
            {
                let mut cone = norm.cone(&signals, stage);
                cone[0] = cone[0].clone().plus(1.0, &Affine::constant(room));
                if let [linear, quadratic] = norm.penalties
                    && linear + quadratic > 0.0
                {
                    let slack = qp.variable();
                    qp.add_linear_cost(linear / 2.0, &slack);
                    qp.add_square_cost(
                        std::slice::from_ref(&slack),
                        &Matrix::from_element(1, 1, quadratic),
                    );
                    qp.inequalities.push(Affine::default().plus(-1.0, &slack));
                    cone[0] = cone[0].clone().plus(1.0, &slack);
                }
                qp.cones.push(cone);
            }
        }
        (qp, signals)
    }

    /// Clarabel's first input, `Some(None)` if there is none, or `None` if it cannot tell.
    fn solve(&self, query: &Query, room: f64) -> Option<Option<Vec<f64>>> {
        let (qp, signals) = self.formulate(query, room, |_, _, _| true);
        let first = |point: Vec<f64>| {
            (0..query.previous.len())
                .map(|i| signals.at((Signal::Input, i), 0).at(&point))
                .collect()
        };
        qp.solve_conic().map(|point| point.map(first))
    }

    /// As a share of each input's range, or else of its size, or else of 1.
    fn error(&self, found: &[f64], wanted: &[f64]) -> f64 {
        let errors = found.iter().zip(wanted).zip(&self.problem.limits[0]).map(
            |((found, wanted), limit)| {
                let range = Some(limit.plain[1] - limit.plain[0]).filter(|it| it.is_finite());
                (found - wanted).abs() / range.unwrap_or(wanted.abs().max(1.0))
            },
        );
        errors.fold(0.0, f64::max)
    }

    /// What kind of tick it was, unless clarabel shows the answer to be wrong. Where its verdict or
    /// its input hangs on the last digits of the limits, it shows nothing.
    fn judge(
        &self,
        query: &Query,
        status: Status,
        input: &[f64],
        tolerance: f64,
    ) -> Result<&'static str, String> {
        let agrees = |found: &Option<Vec<f64>>| match found {
            Some(wanted) => status == Status::Optimal && self.error(input, wanted) <= tolerance,
            None => status == Status::Infeasible,
        };
        let answer = self.solve(query, 0.0);
        if answer.as_ref().is_some_and(agrees) {
            return Ok(status.name());
        }
        let others = [1e-7, -1e-7].map(|room| self.solve(query, room));
        let is_firm = others.iter().all(|other| match (&answer, other) {
            (Some(Some(one)), Some(Some(other))) => self.error(one, other) < 0.1 * TOLERANCE,
            (one, other) => one.is_some() && one == other,
        });
        match status {
            _ if !is_firm => Ok("undecided"),
            Status::Inaccurate => Ok("gave up"),
            _ => Err(format!(
                "{status:?} with {input:?}, but clarabel has {answer:?}"
            )),
        }
    }

    /// An optimal plan breaks only the soft norms that its reply lists, and a proof's limits
    /// conflict by themselves.
    fn check_reply(&self, controller: &Controller, query: &Query) -> Result<(), String> {
        let command = controller.last_command().unwrap();
        if command.status == Status::Infeasible {
            let names = |which, stage, side| {
                (command.conflicts.iter())
                    .any(|it| ((it.signal, it.index), it.stage, it.side) == (which, stage, side))
            };
            if let Some(Some(_)) = self.formulate(query, -1e-7, names).0.solve_conic() {
                return Err(format!("these can hold together: {:?}", command.conflicts));
            }
        }
        if command.status != Status::Optimal {
            return Ok(());
        }
        let signals = planned(controller, &self.problem, query);
        for (index, norm) in self.norms.iter().enumerate() {
            for stage in norm.stages(&self.problem) {
                let mut all = command.violations.iter();
                let listed =
                    all.find(|it| (it.signal, it.index, it.stage) == (Signal::Norm, index, stage));
                let (excess, reported) = (
                    norm.excess(&signals, stage).max(0.0),
                    listed.map_or(0.0, |it| it.excess),
                );
                let is_allowed =
                    listed.is_none_or(|it| norm.penalties != [0.0; 2] && it.limit == norm.max);
                if !(is_allowed && (excess - reported).abs() < 1e-5 * (1.0 + excess)) {
                    return Err(format!(
                        "norm {index} at {stage} is broken by {excess}, not {reported}"
                    ));
                }
            }
        }
        Ok(())
    }
}

/// Runs `each` on every problem that leaves room, and fails with all that it finds wrong.
fn each_problem(
    problems: u64,
    mut each: impl FnMut(&Conic, &mut Rng, &mut Tally) -> Result<(), String>,
) -> Tally {
    let asked = std::env::var("RECEDE_LIMITS_PROBLEMS").map(|count| count.parse().unwrap());
    let (mut tally, mut failures) = (Tally::new(), Vec::new());
    for seed in 0..asked.unwrap_or(problems) {
        let random = &mut Rng::with_seed(seed);
        let conic = Conic::draw(random);
        match Config::parse(&conic.toml(), "random") {
            Ok(_) => failures.extend(
                each(&conic, random, &mut tally)
                    .err()
                    .map(|it| format!("seed {seed}: {it}")),
            ),
            Err(error) => assert!(error.to_string().contains("room"), "{error}"),
        }
    }
    println!("{tally:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    tally
}

fn controller(conic: &Conic) -> Controller {
    Controller::new(&Config::parse(&conic.toml(), "random").unwrap()).unwrap()
}

/// Eight ticks, each with the input that `answer` gives.
fn close_loop(
    conic: &Conic,
    random: &mut Rng,
    mut answer: impl FnMut(&mut Query) -> Result<Vec<f64>, String>,
) -> Result<(), String> {
    let (problem, mut query) = (&conic.problem, Query::at_rest(&conic.problem));
    for tick in 0..8 {
        query.disturb(problem, random);
        query.previous =
            DVector::from_vec(answer(&mut query).map_err(|it| format!("tick {tick}: {it}"))?);
        query.state = &problem.model[0] * &query.state + &problem.model[1] * &query.previous;
    }
    Ok(())
}

#[track_caller]
fn assert_rare(tally: &Tally, kind: &str, one_in: usize) {
    assert!(
        one_in * tally.get(kind).unwrap_or(&0) <= tally.values().sum(),
        "{tally:?}"
    );
}

#[test]
fn hard_and_soft_norms_agree_with_clarabel() {
    let mut tally = each_problem(250, |conic, random, tally| {
        let mut controller = controller(conic);
        close_loop(conic, random, |query| {
            tick(&mut controller, query);
            let command = controller.last_command().unwrap();
            let kind = match conic.judge(query, command.status, command.input, TOLERANCE)? {
                "optimal"
                    if command
                        .violations
                        .iter()
                        .any(|it| it.signal == Signal::Norm) =>
                {
                    "gave way"
                }
                "infeasible" if command.conflicts.iter().any(|it| it.signal == Signal::Norm) => {
                    match command.source {
                        Source::LeastViolation => "norms in conflict",
                        _ => "no plan of least violation",
                    }
                }
                kind => kind,
            };
            *tally.entry(kind).or_default() += 1;
            conic
                .check_reply(&controller, query)
                .map(|()| command.input.to_vec())
        })
    });
    assert_rare(&tally, "gave up", 1000);
    assert_rare(&tally, "no plan of least violation", 50);
    assert_rare(&tally, "undecided", 50);
    tally.remove("undecided");
    assert_covers(&tally, &["optimal", "gave way", "norms in conflict"]);
}

#[test]
fn units_do_not_matter() {
    let tally = each_problem(100, |conic, random, tally| {
        let [input, state] = [(); 2].map(|()| 10_f64.powf(between(random, -5.0, 5.0)));
        let mut controller = controller(&conic.in_units([input, state]));
        close_loop(conic, random, |query| {
            query.sent = Default::default();
            let scaled = Query {
                state: &query.state * state,
                previous: &query.previous * input,
                reference: query.reference.iter().map(|it| it * state).collect(),
                sent: Default::default(),
            };
            let command = tick(&mut controller, &scaled);
            let found = Vec::from_iter(command.input.iter().map(|it| it / input));
            *tally
                .entry(conic.judge(query, command.status, &found, TOLERANCE)?)
                .or_default() += 1;
            Ok(found)
        })
    });
    assert_rare(&tally, "gave up", 200);
    assert_rare(&tally, "undecided", 50);
}

/// Bisects between a feasible state and an infeasible one, so that the last are a millionth apart.
#[test]
fn no_verdict_is_false_near_the_edge_of_feasibility() {
    let tally = each_problem(100, |conic, random, tally| {
        let (mut controller, mut query) = (controller(conic), Query::at_rest(&conic.problem));
        query.reference.fill_with(|| between(random, -3.0, 3.0));
        let (mut inside, mut outside) = (
            query.state.clone(),
            query.state.map(|_| between(random, -8.0, 8.0)),
        );
        for _ in 0..20 {
            query.state = (&inside + &outside) / 2.0;
            let command = tick(&mut controller, &query);
            *tally
                .entry(conic.judge(&query, command.status, command.input, TOLERANCE)?)
                .or_default() += 1;
            *(if command.status == Status::Optimal {
                &mut inside
            } else {
                &mut outside
            }) = query.state.clone();
        }
        Ok(())
    });
    assert_rare(&tally, "gave up", 200);
    assert_rare(&tally, "undecided", 10);
    assert!(
        tally["infeasible"] > 200 && tally["optimal"] > 200,
        "{tally:?}"
    );
}

#[test]
fn single_precision_may_give_up_but_is_never_wrong() {
    let tally = each_problem(150, |conic, random, tally| {
        let export =
            Export::new(Config::parse(&conic.toml(), "random").unwrap().problem()).unwrap();
        let mut memory = export.memory();
        let mut controller = export.controller(&mut memory);
        close_loop(conic, random, |query| {
            query.sent = Default::default();
            query.state.apply(|it| *it = f64::from(*it as f32));
            let [state, reference, previous] = [
                query.state.as_slice(),
                &query.reference,
                query.previous.as_slice(),
            ]
            .map(|values| Vec::from_iter(values.iter().map(|&it| it as f32)));
            let command = controller
                .tick(&Measurement::new(&state, &reference).with_previous_input(&previous));
            let found = Vec::from_iter(command.input.iter().map(|&it| f64::from(it)));
            *tally
                .entry(conic.judge(query, command.status, &found, 1e-3)?)
                .or_default() += 1;
            Ok(found)
        })
    });
    assert_rare(&tally, "gave up", 20);
    assert_rare(&tally, "undecided", 50);
}
