//! The records of an MCAP file that may be damaged. The library's reader ends at the first damage,
//! so this one frames the records itself, and searches for the next sound chunk.

use std::{
    collections::VecDeque,
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
    ops::Range,
};

use crc32fast::Hasher;
use mcap::{
    MAGIC, McapError, McapResult,
    read::ChunkReader,
    records::{Record, op},
};

/// Far above any chunk that is written, so that a damaged length cannot take all memory.
const MAX_RECORD_BYTES: u64 = 256 << 20;
/// A record starts with its opcode and its length.
const HEAD: usize = 9;
/// That, and the fields before the records of a chunk with no compression.
const CHUNK_HEAD: usize = HEAD + 40;
const SEARCH_BYTES: u64 = 1 << 20;

pub(super) struct Framing {
    file: BufReader<File>,
    position: u64,
    /// The file's size when it was opened. A live one grows.
    size: u64,
    /// Of all bytes so far.
    checksum: Hasher,
    ready: VecDeque<Record<'static>>,
    has_ended: bool,
    /// The bytes that were skipped, in order.
    pub(super) damage: Vec<Range<u64>>,
    /// Whether the file stops before its end, perhaps with zeros after that.
    pub(super) is_cut_off: bool,
    /// Whether the checksum of the whole shows damage that no chunk has.
    pub(super) has_other_damage: bool,
}

impl Framing {
    pub(super) fn new(file: File) -> McapResult<Self> {
        let mut framing = Self {
            size: file.metadata()?.len(),
            file: BufReader::new(file),
            position: MAGIC.len() as u64,
            checksum: Hasher::new(),
            ready: VecDeque::new(),
            has_ended: false,
            damage: Vec::new(),
            is_cut_off: false,
            has_other_damage: false,
        };
        let start = framing.read(0, MAGIC.len() as u64)?;
        framing.checksum.update(&start);
        let wrong = start
            .iter()
            .zip(MAGIC)
            .filter(|(is, due)| is != due)
            .count();
        // One wrong byte of the eight is damage, and more are another format.
        match wrong > usize::from(start.len() == MAGIC.len()) {
            true => Err(McapError::BadMagic),
            false => Ok(framing),
        }
    }

    /// The next sound record of the data, with chunks unpacked.
    pub(super) fn next_record(&mut self) -> McapResult<Option<Record<'static>>> {
        while self.ready.is_empty() && !self.has_ended {
            if !self.take_record()? {
                self.skip_damage()?;
            }
        }
        Ok(self.ready.pop_front())
    }

    /// Queues the record at the position. False if there is no sound one.
    fn take_record(&mut self) -> McapResult<bool> {
        let mut bytes = self.read(self.position, HEAD as u64)?;
        let Some(length) = number(&bytes, 1).filter(|&length| length <= MAX_RECORD_BYTES) else {
            return Ok(false);
        };
        (&mut self.file).take(length).read_to_end(&mut bytes)?;
        // No checksum covers a chunk's opcode, and nothing else looks like a chunk.
        let opcode = if is_chunk(&bytes) {
            op::CHUNK
        } else {
            bytes[0]
        };
        let is_whole = bytes.len() as u64 == HEAD as u64 + length;
        // A damaged length must not swallow the chunks after it.
        let may_hold_chunks = [op::CHUNK, op::ATTACHMENT].contains(&opcode);
        if opcode == 0 || !is_whole || (!may_hold_chunks && find_chunk(&bytes).is_some()) {
            return Ok(false);
        }
        match unpack(opcode, &bytes[HEAD..]) {
            Ok(records) => self.ready.extend(records),
            Err(error @ McapError::UnsupportedCompression(_)) if self.damage.is_empty() => {
                return Err(error);
            }
            Err(_) => return Ok(false),
        }
        if let Some(Record::DataEnd(end)) = self.ready.back() {
            let is_wrong = ![0, self.checksum.clone().finalize()].contains(&end.data_section_crc);
            self.has_other_damage = is_wrong && self.damage.is_empty();
            self.has_ended = true;
            self.is_cut_off = !self.has_end()?;
        }
        self.checksum.update(&bytes);
        self.position += bytes.len() as u64;
        Ok(true)
    }

    /// Moves on to what looks like a chunk, or else ends.
    fn skip_damage(&mut self) -> io::Result<()> {
        let start = self.position;
        let mut from = start + 1;
        while from < self.size {
            let window = self.read(from, SEARCH_BYTES + CHUNK_HEAD as u64)?;
            if let Some(offset) = find_chunk(&window) {
                self.position = from + offset as u64;
                self.mark(start..self.position);
                return Ok(());
            }
            from += SEARCH_BYTES;
        }
        self.has_ended = true;
        if self.has_end()? {
            self.mark(start..self.size);
        } else {
            self.is_cut_off = true;
        }
        Ok(())
    }

    fn has_end(&mut self) -> io::Result<bool> {
        let tail = self.size.saturating_sub(MAGIC.len() as u64);
        Ok(tail > 0 && self.read(tail, MAGIC.len() as u64)? == MAGIC)
    }

    fn mark(&mut self, bytes: Range<u64>) {
        match self.damage.last_mut() {
            Some(last) if last.end == bytes.start => last.end = bytes.end,
            _ => self.damage.push(bytes),
        }
    }

    /// Fewer bytes than `count` at the end of the file.
    fn read(&mut self, from: u64, count: u64) -> io::Result<Vec<u8>> {
        // Seeking empties the buffer.
        if self.file.stream_position()? != from {
            self.file.seek(SeekFrom::Start(from))?;
        }
        let mut bytes = Vec::new();
        (&mut self.file).take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// A record, or all those of a chunk whose checksum is right.
fn unpack(opcode: u8, body: &[u8]) -> McapResult<Vec<Record<'static>>> {
    match mcap::parse_record(opcode, body)? {
        Record::Chunk { header, data } => {
            let is_plain = header.compression.is_empty();
            if !is_plain && !["zstd", "lz4"].contains(&&*header.compression) {
                return Err(McapError::BadMagic);
            }
            let (saved, calculated) = (header.uncompressed_crc, crc32fast::hash(&data));
            let fits = header.uncompressed_size == data.len() as u64;
            if is_plain && !(fits && [0, calculated].contains(&saved)) {
                return Err(McapError::BadChunkCrc { saved, calculated });
            }
            ChunkReader::new(header, &data)?
                .map(|it| it.map(Record::into_owned))
                .collect()
        }
        record => Ok(vec![record.into_owned()]),
    }
}

fn find_chunk(bytes: &[u8]) -> Option<usize> {
    bytes.windows(CHUNK_HEAD).position(is_chunk)
}

/// An uncompressed chunk states its size three times.
fn is_chunk(bytes: &[u8]) -> bool {
    let size = number(bytes, CHUNK_HEAD - 8).filter(|size| (1..MAX_RECORD_BYTES).contains(size));
    size.is_some_and(|size| {
        number(bytes, HEAD + 16) == Some(size)
            && number(bytes, 1) == Some(size + (CHUNK_HEAD - HEAD) as u64)
    })
}

fn number(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}
