//! Limits on the length of a vector of signals.

use std::ops::RangeInclusive;

use recede_solver::Signal;

use crate::keys::{Names, measurable, suggest};
use crate::model::Model;
use crate::{Result, abridged, keys};

/// The sizes of a slope whose square, and its inverse, `f32` still holds.
const SLOPES: RangeInclusive<f64> = 1e-12..=1e12;

keys! {
    /// A limit on the Euclidean length of some signals, `|of| <= max + slope * along`: an entry of
    /// `limits.norms`.
    pub struct NormSpec {
        /// The names of some inputs, or of some states and outputs. Required.
        of: Names,
        /// The most that their length may be. Required without `along`, and else 0 by default.
        max: f64,
        /// The name of a signal with which the limit grows, which makes it a cone.
        along: String,
        /// By how much it grows per unit of `along`. Not zero. Required with `along`.
        slope: f64,
    }
}

/// A kind of signal, and which one of that kind.
pub(super) type Member = (Signal, usize);

/// A limit on the Euclidean length of some signals: `|of| - slope * along <= max`.
#[derive(Clone, Debug, PartialEq)]
pub struct Norm {
    name: String,
    of: Vec<Member>,
    along: Option<Member>,
    slope: f64,
    max: f64,
    first_stage: usize,
    pub(super) penalties: [f64; 2],
}

impl Norm {
    /// What is at most [`Norm::max`], such as `|fx, fy| - 0.4 fz`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The kind and index of each signal in the vector: all inputs, or all states and outputs.
    pub fn of(&self) -> &[(Signal, usize)] {
        &self.of
    }

    /// The signal with which the limit grows, if it is a cone.
    pub fn along(&self) -> Option<(Signal, usize)> {
        self.along
    }

    /// By how much the limit grows per unit of [`Norm::along`]. Zero without one.
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// The limit where [`Norm::along`] is zero.
    pub fn max(&self) -> f64 {
        self.max
    }

    /// The cost of the excess at one stage, and of its square. Zeros for a hard limit.
    pub fn penalties(&self) -> [f64; 2] {
        self.penalties
    }

    /// Whether it is an actuator's limit, which every command keeps.
    pub fn is_of_inputs(&self) -> bool {
        self.of[0].0 == Signal::Input
    }

    /// 0 if it holds for `k = 0..N-1`, as an input moves it within the tick. 1 for `k = 1..N`.
    pub fn first_stage(&self) -> usize {
        self.first_stage
    }

    /// `|of| - slope * along`, where `signal` gives the value of each kind and index.
    pub fn value(&self, signal: impl Fn(Signal, usize) -> f64) -> f64 {
        let value = |(kind, index): Member| signal(kind, index);
        let length = self.of.iter().copied().map(value).fold(0.0, f64::hypot);
        length - self.slope * self.along.map_or(0.0, value)
    }

    pub(crate) fn is_soft(&self) -> bool {
        self.penalties != [0.0; 2]
    }

    /// Those of [`Norm::of`], then [`Norm::along`].
    pub(crate) fn members(&self) -> impl Iterator<Item = Member> {
        self.of.iter().copied().chain(self.along)
    }
}

impl NormSpec {
    pub(super) fn check(&self, model: &Model) -> Result<Norm> {
        const NAMES: &str = "list the signals whose length is limited, such as [\"fx\", \"fy\"]";
        let Names(names) = self.of.require(NAMES)?;
        if names.is_empty() {
            return Err(self.of.error(format!("is empty: {NAMES}")));
        }
        let mut of = self.members(names, model)?;
        let starts_now = |&(signal, index): &Member| model.first_stage(signal, index) == 0;
        let first_stage = usize::from(!of.iter().any(starts_now));
        let along = of.drain(names.len()..).next();
        let slope = self.check_slope()?;
        let term = self.along.value.as_ref().map(|along| {
            let sign = if slope > 0.0 { '-' } else { '+' };
            match slope.abs() {
                1.0 => format!(" {sign} {along}"),
                size => format!(" {sign} {size} {along}"),
            }
        });
        Ok(Norm {
            name: format!("|{}|{}", names.join(", "), term.unwrap_or_default()),
            of,
            along,
            slope,
            max: self.check_max()?,
            first_stage,
            penalties: [0.0; 2],
        })
    }

    /// The signals that `of` names, then that of `along`.
    fn members(&self, of: &[String], model: &Model) -> Result<Vec<Member>> {
        let names = Vec::from_iter(of.iter().chain(&self.along.value));
        let error = |place: usize, message: String| match place < of.len() {
            true => self.of.error_at(place, message),
            false => self.along.error(message),
        };
        let mut all = Vec::new();
        for (place, name) in names.iter().enumerate() {
            if names[..place].contains(name) {
                let way_out = match place < of.len() {
                    true => "appears twice: list it once",
                    false => "is in `of` too: name it in only one of them",
                };
                return Err(error(place, format!("`{}` {way_out}", abridged(name))));
            }
            all.push(meanings(name, model).map_err(|message| error(place, message))?);
        }
        let is_input = |meanings: &Vec<Member>| meanings[0].0 == Signal::Input;
        if all.iter().all(is_input) {
            return Ok(all.iter().map(|meanings| meanings[0]).collect());
        }
        let members = all.iter().enumerate().map(|(place, meanings)| {
            let found = meanings.iter().find(|it| it.0 != Signal::Input);
            found.copied().ok_or_else(|| {
                let name = abridged(names[place]);
                let cause = format!("`{name}` is an input, in a norm of states or outputs");
                let way_out = "add an output that equals it, with a 1 in model.d, and name that";
                error(place, format!("{cause}: {way_out}"))
            })
        });
        members.collect()
    }

    fn check_slope(&self) -> Result<f64> {
        if !self.along.is_given() {
            let way_out = "name the signal with which the limit grows, or remove `slope`";
            (self.slope).forbid(format!("has no `along`: {way_out}"))?;
            return Ok(0.0);
        }
        self.slope.number(|slope| match slope.abs() {
            0.0 => Err("is zero, so `along` does nothing: give a slope, or remove both".into()),
            size if size.is_infinite() => Err("is infinite: give a finite slope".into()),
            size if SLOPES.contains(&size) => Ok(()),
            _ => Err(format!(
                "{slope:e} is out of range: choose units in which its size is from {:e} to {:e}",
                SLOPES.start(),
                SLOPES.end()
            )),
        })?;
        let way_out = "give by how much the limit grows per unit of `along`";
        self.slope.require(way_out).copied()
    }

    fn check_max(&self) -> Result<f64> {
        const LENGTH: &str = "give the greatest length, above zero, or `along` for a cone";
        let is_cone = self.along.is_given();
        let max = self.max.number(|max| match max {
            _ if max.is_infinite() => {
                Err("is infinite: give a finite number, or remove this norm".into())
            }
            ..=0.0 if !is_cone => Err(format!("{max:?} leaves no room: {LENGTH}")),
            _ => measurable(max),
        })?;
        match is_cone {
            true => Ok(max.unwrap_or(0.0)),
            false => self.max.require(LENGTH).copied(),
        }
    }
}

/// The input or state of this name, then the output. Where there are two, they are always equal.
fn meanings(name: &str, model: &Model) -> Result<Vec<Member>, String> {
    const KINDS: [Signal; 3] = [Signal::Input, Signal::State, Signal::Output];
    let find = |signal| Some(signal).zip(model.names(signal).iter().position(|it| it == name));
    let found = Vec::from_iter(KINDS.into_iter().filter_map(find));
    let name = abridged(name);
    match found[..] {
        [] => {
            let mut known = Vec::new();
            for other in KINDS.iter().flat_map(|&signal| model.names(signal)) {
                known.extend(Some(other.as_str()).filter(|it| !known.contains(it)));
            }
            let cause = format!("no input, state or output is called `{name}`");
            Err(format!("{cause}: {}", suggest(&name, &known)))
        }
        [first, (_, output)] if !equals(model, output, first) => Err(format!(
            "`{name}` names both an output and a different {}: rename one",
            first.0.name()
        )),
        _ => Ok(found),
    }
}

/// Whether an output is that input or state, and nothing else.
pub(super) fn equals(model: &Model, output: usize, member: Member) -> bool {
    let terms = [(Signal::State, &model.c), (Signal::Input, &model.d)];
    let picks_it = terms.into_iter().all(|(signal, matrix)| {
        (0..matrix.ncols()).all(|i| matrix[(output, i)] == f64::from((signal, i) == member))
    });
    picks_it
        && model.output_offset[output] == 0.0
        && model.f.row(output).iter().all(|&it| it == 0.0)
}
