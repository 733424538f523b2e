//! One MCAP file that is being written.

use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    io::BufWriter,
    sync::Arc,
};

use mcap::{
    McapResult, WriteOptions,
    records::{MessageHeader, Metadata},
    write::NoSeek,
};
use prost::Message;
use prost_types::FileDescriptorSet;
use recede_proto::v1;

use super::{
    SCHEMA,
    label::{self, Label},
    message::{Encoded, Known, Role},
};

const CHUNK_BYTES: u64 = 256 << 10;
/// What MCAP adds to a message and to a chunk, their indexes included.
const MESSAGE_OVERHEAD: u64 = 47;
const CHUNK_OVERHEAD: u64 = 160;
/// The index of the chunks stays in memory until the file ends, so a file must end some time.
const MAX_CHUNKS: u64 = 100_000;

pub(super) struct Part {
    mcap: mcap::Writer<NoSeek<BufWriter<File>>>,
    schema: u16,
    /// By the two words of their topics.
    channels: HashMap<(Arc<str>, &'static str), Channel>,
    configs: HashMap<Arc<str>, Known>,
    bytes: u64,
    flushes: u64,
    has_ticks: bool,
}

struct Channel {
    id: u16,
    sequence: u32,
}

impl Part {
    pub(super) fn new(file: File, label: &Label) -> McapResult<Self> {
        // Without seeking, a chunk is written whole or is plainly cut off, and a pipe works too.
        let mut mcap = WriteOptions::new()
            .library(concat!("recede ", env!("CARGO_PKG_VERSION")))
            .chunk_size(Some(CHUNK_BYTES))
            .disable_seeking(true)
            .create(NoSeek::new(BufWriter::new(file)))?;
        mcap.write_metadata(&label.write())?;
        let descriptors = descriptors();
        let schema = mcap.add_schema(SCHEMA, "protobuf", &descriptors)?;
        mcap.flush()?;
        Ok(Self {
            mcap,
            schema,
            channels: HashMap::new(),
            configs: HashMap::new(),
            // The summary repeats the schema. The rest is room for metadata and channels.
            bytes: 2 * descriptors.len() as u64 + 2048,
            flushes: 0,
            has_ticks: false,
        })
    }

    /// Whether `next` belongs in another file. Each holds a tick, however large its config is.
    pub(super) fn is_full(&self, next: &Encoded, max_bytes: u64) -> bool {
        let chunks = self.flushes + self.bytes / CHUNK_BYTES;
        let bytes = self.bytes + chunks * CHUNK_OVERHEAD + next.bytes.len() as u64;
        (self.has_ticks && bytes > max_bytes) || chunks > MAX_CHUNKS
    }

    pub(super) fn write(&mut self, record: &Encoded) -> McapResult<()> {
        match &record.role {
            Role::Config(revision) => self.known(record).stated = Some(revision.clone()),
            Role::Tick(revision) => {
                let known = self.known(record).find(revision.number);
                if !known.is_some_and(|known| Arc::ptr_eq(&known.config, &revision.config)) {
                    self.write(&record.restate(revision))?;
                }
                self.known(record).enforce(revision.number);
                self.has_ticks = true;
            }
            Role::Truth | Role::Other => {}
        }
        let channel = self.channel(record)?;
        channel.sequence = channel.sequence.wrapping_add(1);
        let header = MessageHeader {
            channel_id: channel.id,
            sequence: channel.sequence,
            log_time: record.time_ns,
            publish_time: record.time_ns,
        };
        self.bytes += MESSAGE_OVERHEAD + record.bytes.len() as u64;
        self.mcap.write_to_known_channel(&header, &record.bytes)
    }

    fn known(&mut self, record: &Encoded) -> &mut Known {
        self.configs.entry(record.loop_name.clone()).or_default()
    }

    fn channel(&mut self, record: &Encoded) -> McapResult<&mut Channel> {
        use std::collections::hash_map::Entry;
        let kind = match record.role {
            Role::Tick(_) => "ticks",
            Role::Truth => "truth",
            Role::Config(_) | Role::Other => "events",
        };
        Ok(
            match self.channels.entry((record.loop_name.clone(), kind)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let topic = format!("/{}/{kind}", record.loop_name);
                    let id =
                        self.mcap
                            .add_channel(self.schema, &topic, "protobuf", &BTreeMap::new())?;
                    entry.insert(Channel { id, sequence: 0 })
                }
            },
        )
    }

    /// Hands all that was written to the operating system, where it outlives this process.
    pub(super) fn flush(&mut self) -> McapResult<()> {
        self.flushes += 1;
        self.mcap.flush()
    }

    pub(super) fn finish(&mut self, is_continued: bool) -> McapResult<()> {
        if is_continued {
            let (name, metadata) = (label::CONTINUED.into(), BTreeMap::new());
            self.mcap.write_metadata(&Metadata { name, metadata })?;
        }
        self.mcap.finish().map(drop)
    }
}

/// The schema: `recording.proto` and its import, without comments and services.
fn descriptors() -> Vec<u8> {
    let mut set = FileDescriptorSet::decode(v1::DESCRIPTORS).expect("the build wrote them");
    set.file
        .retain(|file| !file.name().ends_with("admin.proto"));
    for file in &mut set.file {
        (file.source_code_info, file.service) = (None, Vec::new());
    }
    set.encode_to_vec()
}
