//! A plant's modes, and which of them the sensors cannot see.

use nalgebra::{Complex, DVector};

use super::{Matrix, columns_scaled, rows_scaled, spectral_radius, split};
use crate::abridged;

/// What is left of a vector near 1 counts as rounding below this.
const UNSEEN: f64 = 1e-10;
/// A pole this near the unit circle does not decay.
pub(crate) const MARGINAL: f64 = 1.0 - 1e-9;
/// Rounding moves a double pole by the root of itself, so poles this near are not told apart.
const SAME_POLE: f64 = 1e-6;
const MAX_ITERATIONS: usize = 100_000;

/// A plant in units that make each state as visible as any other, whatever the user's are.
pub(crate) struct Balanced {
    /// `(A - I) / speed`, with no entry above 1. Fast sampling would hide all else beside the `I`.
    pub(crate) change: Matrix,
    /// `C`, with rows of length 1.
    pub(crate) sensors: Matrix,
    pub(crate) speed: f64,
    /// What each state was multiplied by. Zero if no chain of entries leads from it to a sensor.
    pub(crate) by_state: Vec<f64>,
    pub(crate) by_sensor: Vec<f64>,
}

impl Balanced {
    pub(crate) fn new(a: &Matrix, c: &Matrix, noise: &[f64]) -> Self {
        let size = a.nrows();
        let change = a - Matrix::identity(size, size);
        // No cycle of entries gains more than this radius, so the search for the strongest chain
        // from each state to a sensor ends.
        let speed = Some(spectral_radius(change.abs()))
            .filter(|&radius| radius > UNSEEN)
            .unwrap_or(1.0);
        let strongest = |links: &Matrix, weights: &[f64]| -> Vec<f64> {
            let weighted = rows_scaled(links, weights);
            weighted.column_iter().map(|link| link.amax()).collect()
        };
        let change = change / speed;
        let mut by_state = strongest(c, &inverses(noise.iter().copied()));
        for _ in 0..size {
            let further = strongest(&change, &by_state);
            (by_state.iter_mut().zip(further)).for_each(|(known, new)| *known = known.max(new));
        }
        let back = inverses(by_state.iter().copied());
        let sensors = columns_scaled(c, &back);
        let lengths = sensors.row_iter().zip(noise).map(|(row, &noise)| {
            // A sensor that reads no state may still read a load.
            Some(row.norm()).filter(|&it| it > 0.0).unwrap_or(noise)
        });
        let by_sensor = inverses(lengths);
        Self {
            change: rows_scaled(&columns_scaled(&change, &back), &by_state),
            sensors: rows_scaled(&sensors, &by_sensor),
            speed,
            by_state,
            by_sensor,
        }
    }

    /// An orthonormal basis of the states that no sensor ever sees.
    fn unseen(&self) -> Matrix {
        let mut seen = Span::default();
        for row in self.sensors.row_iter() {
            seen.extend(row.transpose());
        }
        let mut next = 0;
        while let Some(direction) = seen.0.get(next) {
            seen.extend(self.change.tr_mul(direction));
            next += 1;
        }
        let size = self.change.nrows();
        split(&Matrix::from_fn(next, size, |i, state| seen.0[i][state])).1
    }
}

fn inverses(sizes: impl Iterator<Item = f64>) -> Vec<f64> {
    let inverse = |size: f64| if size > 0.0 { size.recip() } else { 0.0 };
    sizes.map(inverse).collect()
}

/// A growing orthonormal basis.
#[derive(Default)]
pub(crate) struct Span(Vec<DVector<f64>>);

impl Span {
    /// The part of `vector` outside the span. A second pass removes the rounding of the first.
    pub(crate) fn rest(&self, mut vector: DVector<f64>) -> DVector<f64> {
        for known in self.0.iter().chain(&self.0) {
            vector.axpy(-known.dot(&vector), known, 1.0);
        }
        vector
    }

    pub(crate) fn extend(&mut self, vector: DVector<f64>) {
        self.0.extend(self.rest(vector).try_normalize(UNSEEN));
    }
}

/// A pole, and a real direction in which its mode moves.
pub(crate) struct Mode {
    pole: Complex<f64>,
    pub(crate) shape: DVector<f64>,
}

impl Mode {
    /// The mode whose pole has the largest magnitude.
    pub(crate) fn largest(a: Matrix) -> Option<Self> {
        let identity = Matrix::identity(a.nrows(), a.nrows());
        let &[real, imaginary] = poles(a.clone()).first()?;
        let mut vanishing = a - &identity * real;
        if imaginary != 0.0 {
            vanishing = &vanishing * &vanishing + identity * imaginary.powi(2);
        }
        let directions = (vanishing.try_svd(false, true, f64::EPSILON, MAX_ITERATIONS)?).v_t?;
        Some(Self {
            pole: Complex::new(real, imaginary.abs()),
            shape: directions.row_iter().last()?.transpose(),
        })
    }

    /// Whether it does not decay, as far as rounding lets that be told.
    pub(crate) fn lasts(&self) -> bool {
        self.radius() >= 1.0 - SAME_POLE
    }

    pub(crate) fn radius(&self) -> f64 {
        self.pole.norm_sqr().sqrt()
    }

    pub(crate) fn has_pole_of(&self, other: &Self) -> bool {
        (self.pole - other.pole).norm_sqr().sqrt() <= SAME_POLE
    }

    /// Says which of the states with these `names` it moves, and with what pole.
    pub(crate) fn describe<'n>(&self, names: impl Iterator<Item = &'n String>) -> String {
        let involved: Vec<_> = (names.zip(&self.shape))
            .filter(|(_, share)| share.abs() > 0.01 * self.shape.amax())
            .map(|(name, _)| abridged(name))
            .collect();
        if involved.is_empty() {
            return "a mode".into();
        }
        let involved = involved.join("`, `");
        format!("the mode of `{involved}` with {}", describe(self.pole))
    }
}

/// The eigenvalues as real and imaginary parts, by falling magnitude. Empty if the QR algorithm
/// does not converge.
pub(crate) fn poles(a: Matrix) -> Vec<[f64; 2]> {
    let Some(schur) = a.try_schur(f64::EPSILON, MAX_ITERATIONS) else {
        return Vec::new();
    };
    let mut poles: Vec<_> = schur.complex_eigenvalues().data.into();
    poles.sort_by(|a: &Complex<f64>, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
    poles.iter().map(|pole| [pole.re, pole.im]).collect()
}

/// The fastest-growing mode of `a` that no row of `c` sees, unless all such modes decay. It has no
/// shape if it could not be computed.
pub(crate) fn lasting_unseen(a: &Matrix, c: &Matrix, noise: &[f64]) -> Option<Mode> {
    let plant = Balanced::new(a, c, noise);
    let unseen = plant.unseen();
    if unseen.is_empty() {
        return None;
    }
    let units: Vec<_> = (plant.by_state.iter())
        .map(|&factor| if factor > 0.0 { factor } else { 1.0 })
        .collect();
    let a = a.map_with_location(|i, j, entry| entry * units[i] / units[j]);
    let hidden = unseen.tr_mul(&a) * &unseen;
    let radius = spectral_radius(hidden.clone());
    if radius < MARGINAL {
        return None;
    }
    Some(match Mode::largest(hidden) {
        Some(Mode { pole, shape }) => Mode {
            pole,
            shape: unseen * shape,
        },
        None => Mode {
            pole: radius.into(),
            shape: DVector::zeros(0),
        },
    })
}

fn describe(pole: Complex<f64>) -> String {
    let [real, imaginary] = [pole.re, pole.im.abs()].map(|part| (part * 1e5).round() / 1e5);
    if imaginary == 0.0 {
        format!("the discrete pole {real}")
    } else {
        format!("the discrete poles {real} ± {imaginary}i")
    }
}
