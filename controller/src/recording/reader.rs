//! A recording's files, read back as the records that were observed.

use std::{
    collections::HashMap,
    mem,
    path::{Path, PathBuf},
    sync::Arc,
    vec,
};

use miette::{Report, Result, bail, miette};
use recede_mpc::Config;
use recede_proto::v1::{self, record::Event as Kind};

use super::{
    label::{self, Label},
    message::{Known, Revision, read_tick, read_truth},
    source::Source,
};
use crate::telemetry::{Event, Record};

/// It holds one chunk, and two configs per loop.
pub(crate) struct Reader {
    path: PathBuf,
    source: Source,
    later: vec::IntoIter<PathBuf>,
    loops: HashMap<String, Known>,
    /// The number that each loop's next tick should have.
    due: HashMap<Arc<str>, u64>,
    /// A tick that waits behind the news of those that damage took.
    held: Option<Record>,
    /// Whether the recording is read from its start, where ticks count from 0.
    has_start: bool,
    is_damaged: bool,
    /// Those that damage took, or left without their config.
    ruined_ticks: u64,
    warnings: Vec<String>,
}

impl Reader {
    /// Opens one file, or successive parts of one recording in any order.
    pub(crate) fn open(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let label = |path: &Path| Ok((open(path)?.label, path.to_owned()));
        let parts = paths.iter().map(|path| label(path.as_ref()));
        let mut parts: Vec<(Label, PathBuf)> = parts.collect::<Result<_>>()?;
        parts.sort_by_key(|(label, _)| label.part);
        for ((before, one), (after, other)) in parts.iter().zip(parts.iter().skip(1)) {
            let (one, other) = (one.display(), other.display());
            if before.run != after.run {
                bail!("{one} and {other} are different recordings: give one at a time");
            }
            if after.part - before.part != 1 {
                bail!(
                    "{one} is part {} and {other} is part {}: give parts that follow each other",
                    before.part,
                    after.part
                );
            }
        }
        let mut later = Vec::from_iter(parts.into_iter().map(|(_, path)| path)).into_iter();
        let path = later.next().ok_or_else(|| miette!("give a recording"))?;
        let source = open(&path)?;
        Ok(Self {
            has_start: source.label.part == 0 && !source.label.run.is_empty(),
            due: HashMap::new(),
            held: None,
            is_damaged: false,
            ruined_ticks: 0,
            source,
            path,
            later,
            loops: HashMap::new(),
            warnings: Vec::new(),
        })
    }

    /// What made the recording, if that may round otherwise than this program does here.
    pub(crate) fn foreign_platform(&self) -> Option<&str> {
        Some(&*self.source.label.platform).filter(|theirs| *theirs != label::platform())
    }

    /// What the files lack. Complete once the records have ended.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether some of it could not be read. Certain once the records have ended.
    pub(crate) fn is_damaged(&self) -> bool {
        self.is_damaged
    }

    /// The next record. Not to be called again after `None`.
    pub(crate) fn next_record(&mut self) -> Result<Option<Record>> {
        if let Some(tick) = self.held.take() {
            return Ok(Some(tick));
        }
        loop {
            let message = self.source.records.next_message();
            let Some((time_ns, record)) = message.map_err(|why| failure(&self.path, &why))? else {
                if self.next_part()? {
                    continue;
                }
                return Ok(None);
            };
            self.is_damaged |= !self.source.records.framing.damage.is_empty();
            let loop_name = record.loop_name.as_str().into();
            if let Some(event) = self
                .event(record)
                .map_err(|why| failure(&self.path, &why))?
            {
                return Ok(Some(self.after_any_loss(Record {
                    loop_name,
                    time_ns,
                    event,
                })));
            }
        }
    }

    /// `record`, or first a loss in the place of the ticks that damage took before it.
    fn after_any_loss(&mut self, record: Record) -> Record {
        let name = record.loop_name.clone();
        let due = self.due.get(&name).copied().or(self.has_start.then_some(0));
        let (next, missing) = match &record.event {
            Event::Tick(tick) => (
                Some(tick.number.saturating_add(1)),
                due.map_or(0, |due| tick.number.saturating_sub(due)),
            ),
            Event::Lost(ticks) => (due.map(|due| due.saturating_add(*ticks)), 0),
            Event::Removed => (Some(0), 0),
            _ => (None, 0),
        };
        self.due.extend(next.map(|next| (name.clone(), next)));
        if missing == 0 || !self.is_damaged {
            return record;
        }
        self.ruined_ticks = self.ruined_ticks.saturating_add(missing);
        let time_ns = self.held.insert(record).time_ns;
        Record {
            loop_name: name,
            time_ns,
            event: Event::Lost(missing),
        }
    }

    fn warn_of_damage(&mut self) {
        let (name, framing) = (self.path.display(), &self.source.records.framing);
        if let [first, rest @ ..] = &framing.damage[..] {
            let others = match rest.len() {
                0 => String::new(),
                count => format!(", and in {count} more places"),
            };
            let ticks = match mem::take(&mut self.ruined_ticks) {
                0 => "whatever they held is".into(),
                count => format!("at least {count} ticks are"),
            };
            self.warnings.push(format!(
                "{name} is damaged in bytes {} to {}{others}: {ticks} left out",
                first.start, first.end
            ));
        } else if framing.has_other_damage {
            (self.warnings).push(format!(
                "{name} is damaged outside its ticks, which are sound"
            ));
        }
        self.is_damaged |= framing.has_other_damage || !framing.damage.is_empty();
        if framing.is_cut_off {
            self.warnings.push(format!(
                "{name} has no end: its writer still runs, was killed, lost power or found the disk full"
            ));
        }
    }

    fn next_part(&mut self) -> Result<bool> {
        self.warn_of_damage();
        let (name, records) = (self.path.display(), &self.source.records);
        let Some(path) = self.later.next() else {
            if records.is_continued {
                let next = self.source.label.part.saturating_add(1);
                self.warnings.push(format!(
                    "{name} is continued in part {next}, which was not given"
                ));
            }
            return Ok(false);
        };
        (self.source, self.path) = (open(&path)?, path);
        Ok(true)
    }

    fn event(&mut self, record: v1::Record) -> Result<Option<Event>, String> {
        let known = self.loops.entry(record.loop_name.clone()).or_default();
        Ok(Some(match record.event {
            Some(Kind::Tick(tick)) => match read_tick(*tick, known) {
                Some(tick) => Event::Tick(tick.into()),
                None if self.is_damaged => return Ok(None),
                None => return Err("is damaged: a tick fits no config".into()),
            },
            Some(Kind::Config(config)) => return configure(known, &record.loop_name, &config),
            Some(Kind::Reference(set)) => {
                Event::Reference(Some(set.values).filter(|r| !r.is_empty()))
            }
            Some(Kind::Plant(plant)) => Event::Plant(plant.peer),
            Some(Kind::Loss(loss)) => Event::Lost(loss.ticks),
            Some(Kind::Removal(_)) => Event::Removed,
            Some(Kind::Simulation(start)) => Event::Simulation(start),
            Some(Kind::Truth(truth)) => return Ok(read_truth(truth, known)),
            Some(Kind::Verdict(verdict)) => Event::Verdict(verdict),
            _ => return Ok(None),
        }))
    }
}

/// A config that is only restated is no event, and stays the same `Arc`.
fn configure(
    known: &mut Known,
    name: &str,
    record: &v1::ConfigRecord,
) -> Result<Option<Event>, String> {
    let number = record.revision;
    let is_same = |old: &&Revision| record.is_restated && old.config.text() == record.text;
    if let Some(old) = known.find(number).filter(is_same) {
        known.stated = Some(old.clone());
        return Ok(None);
    }
    let config = Config::parse(&record.text, &format!("{name}.toml"))
        .map_err(|error| format!("holds a config that this recede refuses: {error}"))?;
    let config = Arc::new(config);
    known.stated = Some(Revision {
        number,
        config: config.clone(),
    });
    Ok(Some(Event::Configured {
        revision: number,
        config,
    }))
}

fn open(path: &Path) -> Result<Source> {
    Source::open(path).map_err(|why| failure(path, &why))
}

fn failure(path: &Path, why: &str) -> Report {
    miette!("{} {why}", path.display())
}
