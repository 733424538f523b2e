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
/// Damage costs a whole chunk. So the first ones are small, and none is over a 16th of the file.
const LEAST_CHUNK_BYTES: u64 = 4 << 10;
const CHUNK_SHARE: u64 = 16;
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
    /// The loops whose config stands only once, and the chunk that holds it.
    stated_once: HashMap<Arc<str>, u64>,
    bytes: u64,
    config_bytes: u64,
    tick_bytes: u64,
    chunks: u64,
    /// The bytes before the current chunk.
    flushed_bytes: u64,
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
            .chunk_size(None)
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
            stated_once: HashMap::new(),
            config_bytes: 0,
            tick_bytes: 0,
            chunks: 0,
            flushed_bytes: 0,
        })
    }

    /// Whether `next` belongs in another file. Each holds at least as many bytes of ticks as of
    /// configs, or a large config would make a file of every tick.
    pub(super) fn is_full(&self, next: &Encoded, max_bytes: u64) -> bool {
        let bytes = self.bytes + (self.chunks + 2) * CHUNK_OVERHEAD + next.bytes.len() as u64;
        (self.tick_bytes > self.config_bytes && bytes > max_bytes) || self.chunks > MAX_CHUNKS
    }

    pub(super) fn is_mostly_config(&self, max_bytes: u64) -> bool {
        self.config_bytes > max_bytes / 2
    }

    pub(super) fn write(&mut self, record: &Encoded) -> McapResult<()> {
        let (name, bytes) = (
            &record.loop_name,
            MESSAGE_OVERHEAD + record.bytes.len() as u64,
        );
        match &record.role {
            Role::Config(revision) => {
                self.known(record).stated = Some(revision.clone());
                self.stated_once.insert(name.clone(), self.chunks);
                self.config_bytes += bytes;
            }
            Role::Tick(revision) => {
                let known = self.known(record).find(revision.number);
                let is_known = known.is_some_and(|it| Arc::ptr_eq(&it.config, &revision.config));
                // No tick can be read without its config, so a later chunk holds a second copy.
                let wants_copy = self
                    .stated_once
                    .get(name)
                    .is_some_and(|&it| it < self.chunks);
                if !is_known || wants_copy {
                    self.write(&record.restate(revision))?;
                }
                if is_known && wants_copy {
                    self.stated_once.remove(name);
                }
                self.known(record).enforce(revision.number);
                self.tick_bytes += bytes;
            }
            Role::Truth => self.tick_bytes += bytes,
            Role::Other => {}
        }
        let channel = self.channel(record)?;
        channel.sequence = channel.sequence.wrapping_add(1);
        let header = MessageHeader {
            channel_id: channel.id,
            sequence: channel.sequence,
            log_time: record.time_ns,
            publish_time: record.time_ns,
        };
        self.bytes += bytes;
        self.mcap.write_to_known_channel(&header, &record.bytes)?;
        let chunk = (self.bytes / CHUNK_SHARE).clamp(LEAST_CHUNK_BYTES, CHUNK_BYTES);
        if self.bytes - self.flushed_bytes >= chunk {
            self.flush()?;
        }
        Ok(())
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
        (self.chunks, self.flushed_bytes) = (self.chunks + 1, self.bytes);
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
