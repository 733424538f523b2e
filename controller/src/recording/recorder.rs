//! The observer that feeds the writer's thread, and counts what that thread has no room for.

use std::{
    collections::BTreeMap,
    mem,
    sync::{
        Arc,
        mpsc::{Receiver, RecvTimeoutError, SyncSender, TrySendError},
    },
    thread,
    time::Duration,
};

use super::{
    message::Encoded,
    warn,
    writer::{Batch, Queue},
};
use crate::telemetry::{Event, Observer, Record};

/// A batch ends at this size, or at a flush. The queue so holds 8 MiB, or about 10 s.
const BATCH_BYTES: usize = 16 << 10;
/// How long a daemon that stops waits for a stalled disk.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// Records are lost if the disk falls behind.
    Live,
    /// The caller waits for the disk.
    Lossless,
}

/// Dropping it completes the file.
pub(super) struct Recorder {
    /// `None` once the writer has ended.
    queue: Option<SyncSender<Batch>>,
    done: Receiver<Receiver<()>>,
    pace: Pace,
    /// What the queue has yet to take.
    batch: Batch,
    batch_bytes: usize,
    unmarked: BTreeMap<Arc<str>, Loss>,
    lost_ticks: u64,
}

#[derive(Default)]
struct Loss {
    time_ns: u64,
    ticks: u64,
    events: u64,
}

impl Recorder {
    pub(super) fn new(Queue { batches, done }: Queue, pace: Pace) -> Self {
        Self {
            queue: Some(batches),
            done,
            pace,
            batch: Batch::new(),
            batch_bytes: 0,
            unmarked: BTreeMap::new(),
            lost_ticks: 0,
        }
    }

    fn lose(&mut self, record: &Record) {
        if self.unmarked.is_empty() && self.lost_ticks == 0 {
            warn("the disk is too slow for the recording, which is losing ticks");
        }
        let loss = self.unmarked.entry(record.loop_name.clone()).or_default();
        loss.time_ns = record.time_ns;
        let (ticks, events) = match record.event {
            Event::Tick(_) => (1, 0),
            Event::Lost(ticks) => (ticks, 0),
            _ => (0, 1),
        };
        loss.ticks += ticks;
        loss.events += events;
        self.lost_ticks += ticks;
    }

    fn marks(&mut self) -> Batch {
        let mark =
            |(name, loss): (_, Loss)| Encoded::loss(&name, loss.time_ns, loss.ticks, loss.events);
        mem::take(&mut self.unmarked)
            .into_iter()
            .map(mark)
            .collect()
    }
}

impl Observer for Recorder {
    fn observe(&mut self, record: &Record) {
        if self.batch_bytes >= BATCH_BYTES {
            self.flush();
        }
        if self.queue.is_none() {
            return;
        }
        if self.batch_bytes >= BATCH_BYTES {
            return self.lose(record);
        }
        if let Event::Lost(ticks) = record.event {
            self.lost_ticks += ticks;
        }
        let encoded = Encoded::of(record);
        self.batch_bytes += encoded.bytes.len();
        self.batch.push(encoded);
    }

    fn flush(&mut self) {
        let Some(queue) = self.queue.as_ref().filter(|_| !self.batch.is_empty()) else {
            return;
        };
        let batch = mem::take(&mut self.batch);
        let sent = match self.pace {
            Pace::Live => queue.try_send(batch),
            Pace::Lossless => queue.send(batch).map_err(TrySendError::from),
        };
        match sent {
            Ok(()) => (self.batch, self.batch_bytes) = (self.marks(), 0),
            Err(TrySendError::Full(batch)) => self.batch = batch,
            Err(TrySendError::Disconnected(_)) => self.queue = None,
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let mut rest = mem::take(&mut self.batch);
        rest.append(&mut self.marks());
        if let Some(queue) = self.queue.take() {
            // Sending may block for as long as the disk does.
            let _ = thread::Builder::new().spawn(move || drop(queue.send(rest)));
        }
        let patience = match self.pace {
            Pace::Live => PATIENCE,
            Pace::Lossless => Duration::MAX,
        };
        let ended = self.done.try_recv().map(|done| done.recv_timeout(patience));
        if ended == Ok(Err(RecvTimeoutError::Timeout)) {
            warn("the disk does not answer, so the recording lacks its end");
        }
        if self.lost_ticks > 0 {
            warn(format_args!(
                "the recording lacks {} ticks, and marks where",
                self.lost_ticks
            ));
        }
    }
}
