//! The norm limits of inputs, as a board and its commands keep them.

use miette::{Result, bail};
use recede_design::NormStorage;
use recede_link::{self as link, Identity, Inputs, MAX_NORMS, Message, Setup};
use recede_mpc::{Config, Norm};

use super::rounding::narrow;

pub(super) struct Norms<'a> {
    config: &'a Config,
    rounded: NormStorage<f32>,
}

impl<'a> Norms<'a> {
    pub(super) fn new(config: &'a Config) -> Self {
        let rounded = NormStorage::new(config.norms());
        Self { config, rounded }
    }

    /// The request that gives them to a board, if there are any. The loop's inputs must fit the link.
    pub(super) fn request(&self) -> Result<Option<Message>> {
        let tables = self.rounded.tables();
        if tables.norms.len() > MAX_NORMS {
            bail!(
                "limits.norms has {} norms of inputs, but the serial link carries at most \
                 {MAX_NORMS}: remove some",
                tables.norms.len()
            );
        }
        let norms = tables.norms.iter().map(|norm| {
            let of = tables.of(norm).iter().map(|index| 1 << index);
            link::Norm::default()
                .of(of.sum())
                .along(norm.along as u8)
                .slope(norm.slope)
                .max(norm.max)
        });
        let request = link::Norms::default().norms(norms.collect());
        Ok((!request.norms.is_empty()).then_some(Message::Norms(request)))
    }

    /// `input` in f32, inside the input limits and the norms. `None` if f32 has no room for that.
    pub(super) fn round(&self, setup: &Setup, input: &[f64]) -> Option<Inputs> {
        let clamp = |i: usize, value: f32| value.max(setup.input_min[i]).min(setup.input_max[i]);
        let nearest = Inputs::from_iter(narrow(input).enumerate().map(|(i, it)| clamp(i, it)));
        let mut kept = nearest.clone();
        let has_room = self.rounded.tables().keep(&mut kept, &[&clamp], &nearest);
        has_room.then_some(kept)
    }

    /// Refuses a board that would leave a norm. One that knows none gets only inputs that keep
    /// them, so it can break one only by a clamp to the rate limits.
    pub(super) fn check_fit(&self, setup: &Setup, board: &Identity) -> Result<()> {
        let (count, most) = (
            self.rounded.tables().norms.len(),
            usize::from(board.max_norms),
        );
        if count <= most {
            return Ok(());
        }
        if most > 0 {
            bail!(
                "limits.norms has {count} norms of inputs, but this board keeps at most {most}: \
                 remove some"
            );
        }
        let has_rate_limit =
            |i: usize| setup.rate_min[i].is_finite() || setup.rate_max[i].is_finite();
        let limited = |norm: &Norm| {
            let mut inputs = norm.of().iter().copied().chain(norm.along()).map(|it| it.1);
            inputs.find(|&index| norm.is_of_inputs() && has_rate_limit(index))
        };
        for norm in self.config.norms() {
            if let Some(index) = limited(norm) {
                bail!(
                    "this board's firmware knows no norm limits, so its clamp to the rate limits \
                     of {:?} could break `{}`: update the firmware, or remove those rate limits",
                    self.config.model().inputs()[index],
                    norm.name()
                );
            }
        }
        Ok(())
    }
}
