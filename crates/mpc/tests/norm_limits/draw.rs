//! Random limits on inputs, built around two points that keep them.

use fastrand::Rng;
use recede_mpc::spec::{CostSpec, LimitsSpec, ModelSpec, NormSpec};
use recede_mpc::{Problem, Signal};

pub(crate) struct Draw {
    pub(crate) problem: Problem,
    /// On the edge of every norm, often at a cone's apex or at an input limit too.
    pub(crate) corner: Vec<f64>,
    /// Well inside all of them.
    pub(crate) inside: Vec<f64>,
    /// Per input, the most that it may change in a tick.
    pub(crate) rates: Vec<f64>,
    /// The size of the inputs.
    pub(crate) unit: f64,
}

pub(crate) fn noise(random: &mut Rng, around: &[f64], size: f64) -> Vec<f64> {
    Vec::from_iter((around.iter()).map(|it| it + size * (2.0 * random.f64() - 1.0)))
}

pub(crate) fn length(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|it| it * it).sum::<f64>().sqrt()
}

impl Draw {
    /// The norms overlap freely, so cones may depend on each other in a circle.
    pub(crate) fn new(random: &mut Rng) -> Self {
        let (inputs, unit) = (random.usize(2..=6), 10_f64.powi(random.i32(-4..=4)));
        let inside = noise(random, &vec![0.0; inputs], unit);
        let mut corner = noise(random, &vec![0.0; inputs], unit);
        (corner.iter_mut().filter(|_| random.u8(..3) == 0)).for_each(|it| *it = 0.0);
        let mut norms = Vec::new();
        for _ in 0..random.usize(1..=12) {
            norms.extend(norm(random, &corner, &inside, unit));
        }
        if norms.is_empty() {
            return Self::new(random);
        }
        let mut side = |outwards: f64| {
            let limit = |(&corner, &inside): (&f64, &f64)| match random.u8(..3) {
                0 => outwards * f64::INFINITY,
                1 if outwards * (corner - inside) > 0.1 * unit => corner,
                _ => outwards * unit * (1.1 + random.f64()),
            };
            Vec::from_iter(corner.iter().zip(&inside).map(limit))
        };
        let limits = LimitsSpec::default()
            .input_min(side(-1.0))
            .input_max(side(1.0));
        let rates = Vec::from_iter((0..inputs).map(|_| match random.u8(..3) {
            0 => f64::INFINITY,
            _ => unit * (0.02 + random.f64().powi(3)),
        }));
        let limits = (limits.norms(norms).input_rate_max(&rates[..]))
            .input_rate_min(Vec::from_iter(rates.iter().map(|it| -it)));
        let model = ModelSpec::discrete([[0.5]], vec![vec![1.0 / unit; inputs]]);
        let cost = CostSpec::default()
            .output(1.0)
            .input(vec![unit.powi(-2); inputs]);
        let problem = Problem::builder(1.0, 2, model).cost(cost).limits(limits);
        Self {
            problem: problem.build().unwrap(),
            corner,
            inside,
            rates,
            unit,
        }
    }

    /// With no tolerance, and by other arithmetic than the guard's.
    pub(crate) fn keeps_norms(&self, input: &[f64]) -> bool {
        self.problem.norms().iter().all(|norm| {
            let along = norm.along().map_or(0.0, |it| input[it.1]);
            length(norm.of().iter().map(|it| input[it.1])) <= norm.max() + norm.slope() * along
        })
    }

    pub(crate) fn allows(&self, input: &[f64]) -> bool {
        let limits = self.problem.limits(Signal::Input);
        let is_within = |(i, it)| (limits.min()[i]..=limits.max()[i]).contains(it);
        self.keeps_norms(input) && input.iter().enumerate().all(is_within)
    }

    pub(crate) fn keeps_rates(&self, input: &[f64], previous: &[f64]) -> bool {
        (0..input.len()).all(|i| (input[i] - previous[i]).abs() <= self.rates[i])
    }
}

/// A norm through `corner`, unless it leaves too little room around `inside`.
fn norm(random: &mut Rng, corner: &[f64], inside: &[f64], unit: f64) -> Option<NormSpec> {
    let mut inputs = Vec::from_iter(0..corner.len());
    random.shuffle(&mut inputs);
    let (along, of) = (inputs[0], &inputs[1..random.usize(2..=inputs.len())]);
    let slope = [0.0, 1.0, -1.0][random.usize(..3)] * 10_f64.powf(2.0 * random.f64() - 1.0);
    let value = |at: &[f64]| length(of.iter().map(|&i| at[i])) - slope * at[along];
    let name = |index: &usize| format!("u{index}");
    let norm = NormSpec::default()
        .of(of.iter().map(name))
        .max(value(corner));
    (value(inside) < value(corner) - 0.1 * unit).then(|| match slope {
        0.0 => norm,
        _ => norm.along(name(&along)).slope(slope),
    })
}
