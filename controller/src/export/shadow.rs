//! The scenario in `f64`, with the exported controller answering every measurement beside it.

use miette::{IntoDiagnostic, Result};
use recede_client::Link;
use recede_design::Export;
use recede_mpc::{Config, Measurement};
use recede_proto::v1;
use recede_sim::Simulation;

use super::comparison::{Comparison, Tally};
use crate::responder::{Arrival, Responder};

pub(super) fn compare(config: &Config, export: &Export) -> Result<Comparison> {
    let mut memory = export.memory();
    let (mut single, mut tally) = (export.controller(&mut memory), Tally::new(config));
    let mut link = Shadowed {
        responder: Responder::new(config.clone())?,
        shadow: |message: &v1::Measurement, gap, responder: &Responder| {
            single.skip_ticks(gap);
            // A scenario sends no limits.
            let vectors =
                (message.vectors()).map(|it| Vec::from_iter(it.iter().map(|&it| it as f32)));
            let command = single.tick(&Measurement::from_vectors(
                vectors.each_ref().map(Vec::as_slice),
            ));
            tally.record(message.tick, &responder.command(), &command);
        },
    };
    let simulation = Simulation::new(config).into_diagnostic()?;
    simulation.run(&mut link, |_| ()).into_diagnostic()?;
    Ok(tally.finish(config))
}

struct Shadowed<F> {
    responder: Responder,
    /// Sees each new measurement, and how many ticks were lost before it.
    shadow: F,
}

impl<F: FnMut(&v1::Measurement, u64, &Responder)> Link for Shadowed<F> {
    fn exchange(&mut self, message: &v1::Measurement) -> Result<v1::Command, recede_client::Error> {
        let arrival = self.responder.place(message);
        // With no time budget, the result is the same on every run.
        self.responder.step_granted(message, None, u64::MAX);
        match arrival {
            Arrival::Next { gap } => (self.shadow)(message, gap, &self.responder),
            Arrival::Restart => (self.shadow)(message, u64::MAX, &self.responder),
            Arrival::Repeat => {}
        }
        Ok(self.responder.reply(message.tick, message.plan_ticks))
    }

    fn is_remote(&self) -> bool {
        false
    }
}
