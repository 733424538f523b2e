//! One MCAP file that is being read, a chunk at a time.

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    path::Path,
};

use mcap::{McapError, records::Record};
use prost::Message;
use recede_proto::v1;

use super::{
    SCHEMA,
    framing::Framing,
    label::{self, Label},
};

pub(super) struct Source {
    pub(super) label: Label,
    pub(super) records: Records,
}

impl Source {
    /// An error completes a sentence that starts with the file's name.
    pub(super) fn open(path: &Path) -> Result<Self, String> {
        let file = File::open(path).map_err(|error| explain(error.into()))?;
        let mut records = Records {
            framing: Framing::new(file).map_err(explain)?,
            schemas: HashSet::new(),
            channels: HashMap::new(),
            first: None,
            is_continued: false,
        };
        let label = match records.next_item()? {
            Some(Item::Label(Some(label))) => label,
            Some(Item::Label(None)) => Label::unknown(),
            // Only damage takes the label from a file with our messages.
            Some(Item::Message(time_ns, record)) => {
                records.first = Some((time_ns, record));
                Label::unknown()
            }
            None if records.framing.is_cut_off => {
                return Err("is empty, or too short to be a recording".into());
            }
            None => return Err("is an MCAP file, but recede did not record it".into()),
        };
        Ok(Self { label, records })
    }
}

pub(super) struct Records {
    pub(super) framing: Framing,
    /// Those of our messages. Other tools may have added their own.
    schemas: HashSet<u16>,
    /// Whether each is one of ours.
    channels: HashMap<u16, bool>,
    /// A message that was read in search of the label.
    first: Option<(u64, v1::Record)>,
    pub(super) is_continued: bool,
}

enum Item {
    /// `None` if it is damaged.
    Label(Option<Label>),
    Message(u64, v1::Record),
}

impl Records {
    /// The next message and its time.
    pub(super) fn next_message(&mut self) -> Result<Option<(u64, v1::Record)>, String> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        match self.next_item()? {
            Some(Item::Message(time_ns, record)) => Ok(Some((time_ns, record))),
            Some(Item::Label(_)) => {
                Err("holds several recordings: give them as files of their own".into())
            }
            None => Ok(None),
        }
    }

    fn next_item(&mut self) -> Result<Option<Item>, String> {
        while let Some(record) = self.framing.next_record().map_err(explain)? {
            // What declared a schema or a channel may be gone.
            let is_damaged = !self.framing.damage.is_empty();
            match record {
                Record::Metadata(found) if found.name == label::NAME => {
                    return Ok(Some(Item::Label(Label::read(&found.metadata)?)));
                }
                Record::Metadata(found) => self.is_continued |= found.name == label::CONTINUED,
                Record::Schema { header, .. } if header.name == SCHEMA => {
                    self.schemas.insert(header.id);
                }
                Record::Channel(channel) => {
                    let is_ours = self.schemas.contains(&channel.schema_id)
                        || (is_damaged && self.schemas.is_empty());
                    self.channels.insert(channel.id, is_ours);
                }
                Record::Message { header, data }
                    if *self.channels.get(&header.channel_id).unwrap_or(&is_damaged) =>
                {
                    let record = v1::Record::decode(&*data);
                    let record = record.map_err(|error| format!("is damaged: {error}"))?;
                    return Ok(Some(Item::Message(header.log_time, record)));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}

fn explain(error: McapError) -> String {
    match error {
        McapError::BadMagic => "is not an MCAP file: give one that --record wrote".into(),
        McapError::Io(error) => format!("cannot be read: {error}"),
        McapError::UnsupportedCompression(kind) => {
            format!("is compressed with {kind:?}: decompress it first")
        }
        error => format!("is damaged: {error}"),
    }
}
