//! Telemetry records as protobuf messages, and back.

use std::sync::Arc;

use prost::Message;
use recede_mpc::Config;
use recede_proto::v1::{self, record::Event as Kind};

use crate::telemetry::{Event, Record, Tick, Timing};

/// Fills in a message that is `non_exhaustive`.
macro_rules! message {
    ($kind:ident { $($field:ident: $value:expr),* $(,)? }) => {{
        let mut message = v1::$kind::default();
        $(message.$field = $value;)*
        message
    }};
}

/// A config, and its number among those of its loop.
#[derive(Clone)]
pub(super) struct Revision {
    pub(super) number: u64,
    pub(super) config: Arc<Config>,
}

/// The configs of a loop that a tick may refer to. The writer keeps the same two as the reader,
/// and so knows when to restate one.
#[derive(Default)]
pub(super) struct Known {
    pub(super) stated: Option<Revision>,
    in_force: Option<Revision>,
}

impl Known {
    pub(super) fn find(&self, number: u64) -> Option<&Revision> {
        let mut both = self.stated.iter().chain(&self.in_force);
        both.find(|revision| revision.number == number)
    }

    /// The config of a tick.
    pub(super) fn enforce(&mut self, number: u64) -> Option<Arc<Config>> {
        self.in_force = self.find(number).cloned();
        Some(self.in_force.as_ref()?.config.clone())
    }
}

/// A record on its way to the file.
pub(super) struct Encoded {
    pub(super) loop_name: Arc<str>,
    pub(super) time_ns: u64,
    pub(super) bytes: Vec<u8>,
    pub(super) role: Role,
}

pub(super) enum Role {
    Tick(Revision),
    Config(Revision),
    Truth,
    Other,
}

impl Encoded {
    pub(super) fn of(record: &Record) -> Self {
        let revision = |number, config: &Arc<Config>| Revision {
            number,
            config: config.clone(),
        };
        let (kind, role) = match &record.event {
            Event::Tick(tick) => (
                Kind::Tick(write_tick(tick).into()),
                Role::Tick(revision(tick.command.revision, &tick.config)),
            ),
            Event::Configured {
                revision: number,
                config,
            } => {
                let revision = revision(*number, config);
                (write_config(&revision, false), Role::Config(revision))
            }
            Event::Reference(values) => {
                let values = values.clone().unwrap_or_default();
                (
                    Kind::Reference(message!(ReferenceRecord { values: values })),
                    Role::Other,
                )
            }
            Event::Plant(peer) => (
                Kind::Plant(message!(PlantRecord { peer: peer.clone() })),
                Role::Other,
            ),
            Event::Lost(ticks) => return Self::loss(&record.loop_name, record.time_ns, *ticks, 0),
            Event::Removed => (Kind::Removal(v1::RemovalRecord::default()), Role::Other),
            Event::Simulation(start) => (Kind::Simulation(*start), Role::Other),
            Event::Truth(truth) => (Kind::Truth(truth.clone()), Role::Truth),
            Event::Verdict(verdict) => (Kind::Verdict(verdict.clone()), Role::Other),
        };
        Self::new(&record.loop_name, record.time_ns, kind, role)
    }

    pub(super) fn loss(loop_name: &Arc<str>, time_ns: u64, ticks: u64, events: u64) -> Self {
        let loss = message!(LossRecord {
            ticks: ticks,
            events: events
        });
        Self::new(loop_name, time_ns, Kind::Loss(loss), Role::Other)
    }

    /// The config of this tick, to go before it.
    pub(super) fn restate(&self, revision: &Revision) -> Self {
        let (kind, role) = (write_config(revision, true), Role::Config(revision.clone()));
        Self::new(&self.loop_name, self.time_ns, kind, role)
    }

    fn new(loop_name: &Arc<str>, time_ns: u64, kind: Kind, role: Role) -> Self {
        let record = message!(Record {
            loop_name: loop_name.to_string(),
            event: Some(kind)
        });
        Self {
            loop_name: loop_name.clone(),
            time_ns,
            bytes: record.encode_to_vec(),
            role,
        }
    }
}

fn write_config(revision: &Revision, is_restated: bool) -> Kind {
    Kind::Config(message!(ConfigRecord {
        revision: revision.number,
        text: revision.config.text().into(),
        is_restated: is_restated,
    }))
}

fn write_tick(tick: &Tick) -> v1::TickRecord {
    let timing = message!(TickTiming {
        estimate_ns: tick.timing.estimate_ns,
        update_ns: tick.timing.update_ns,
        solve_ns: tick.timing.solve_ns,
        fallback_ns: tick.timing.fallback_ns,
        reply_ns: tick.timing.reply_ns,
        total_ns: tick.timing.total_ns,
    });
    message!(TickRecord {
        number: tick.number,
        connection: tick.connection,
        measurement: Some(tick.measurement.clone()),
        command: Some(tick.command.clone()),
        is_repeat: tick.is_repeat,
        timing: Some(timing),
        convergence: tick.convergence,
    })
}

/// `None` if the record lacks a part, or does not fit its config.
pub(super) fn read_tick(tick: v1::TickRecord, known: &mut Known) -> Option<Tick> {
    let (command, timing) = (tick.command?, tick.timing?);
    let config = known.enforce(command.revision)?;
    (command.input.len() == config.model().inputs().len()).then_some(Tick {
        number: tick.number,
        connection: tick.connection,
        config,
        measurement: tick.measurement?,
        command,
        is_repeat: tick.is_repeat,
        timing: Timing {
            estimate_ns: timing.estimate_ns,
            update_ns: timing.update_ns,
            solve_ns: timing.solve_ns,
            fallback_ns: timing.fallback_ns,
            reply_ns: timing.reply_ns,
            total_ns: timing.total_ns,
        },
        convergence: tick.convergence,
        plan: Vec::new(),
    })
}

/// `None` if it does not fit the loop's config, or if that is yet to be stated in this part.
pub(super) fn read_truth(truth: Box<v1::TruthRecord>, known: &Known) -> Option<Event> {
    let model = known.stated.as_ref()?.config.model();
    let fits = truth.state.len() == model.states().len()
        && truth.input.len() == model.inputs().len()
        && truth.output.len() == model.outputs().len()
        && truth.reference.len() == model.outputs().len();
    fits.then_some(Event::Truth(truth))
}
