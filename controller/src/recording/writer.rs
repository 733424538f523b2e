//! The thread that writes a recording: the only one that a slow disk holds up.

use std::{
    fs::{self, File},
    io::ErrorKind,
    path::PathBuf,
    sync::{
        Arc, OnceLock,
        mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender},
    },
    thread,
    time::{Duration, Instant},
};

use mcap::{McapError, McapResult};
use miette::{IntoDiagnostic, Result, bail, miette};

use super::{files::Files, label::Label, message::Encoded, part::Part, warn};

const QUEUED_BATCHES: usize = 512;
/// The longest that a record waits here, well within the second that a crash may cost.
const FLUSH_AFTER: Duration = Duration::from_millis(500);

/// Records travel in batches, so that this thread wakes seldom.
pub(super) type Batch = Vec<Encoded>;

/// The recorder's side of a writer.
pub(super) struct Queue {
    pub(super) batches: SyncSender<Batch>,
    /// Once the writer has begun, this holds a channel that closes when it ends.
    pub(super) done: Receiver<Receiver<()>>,
}

/// A writer that has touched no file yet. Records wait for it in its queue.
pub(super) struct Pending {
    files: Files,
    earlier: Vec<PathBuf>,
    batches: Receiver<Batch>,
    begun: Sender<Receiver<()>>,
}

/// Why a recording stopped early, if it did.
#[derive(Clone, Default)]
pub(crate) struct Outcome(Arc<OnceLock<String>>);

impl Outcome {
    /// Call it once the recorder is dropped.
    pub(crate) fn require_whole(&self) -> Result<()> {
        match self.0.get() {
            Some(cause) => bail!("the recording lacks the end of the run: {cause}"),
            None => Ok(()),
        }
    }
}

impl Pending {
    pub(super) fn new(files: Files, earlier: Vec<PathBuf>) -> (Queue, Self) {
        let ((sender, batches), (begun, done)) =
            (mpsc::sync_channel(QUEUED_BATCHES), mpsc::channel());
        let queue = Queue {
            batches: sender,
            done,
        };
        (
            queue,
            Self {
                files,
                earlier,
                batches,
                begun,
            },
        )
    }

    /// Removes the earlier recording, and writes until the queue closes or the disk fails.
    pub(super) fn begin(self) -> Result<Outcome> {
        let Self {
            files,
            earlier,
            batches,
            begun,
        } = self;
        survive_file_size_limit();
        for path in earlier {
            fs::remove_file(&path)
                .map_err(|error| miette!("cannot replace {}: {error}", path.display()))?;
        }
        // A pipe, which waits for its reader, and a full disk are left to the thread.
        let is_full = |kind| matches!(kind, ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
        let first = match (!files.is_stream()).then(|| files.create(0)) {
            Some(Err(error)) if !is_full(error.kind()) => {
                bail!("cannot record to {}: {error}", files.first.display())
            }
            created => created.and_then(Result::ok),
        };
        let (outcome, (running, done)) = (Outcome::default(), mpsc::channel());
        let failure = outcome.0.clone();
        let run = move || {
            let mut label = Label::first();
            if let Err(error) = write(&files, first, &mut label, &batches) {
                let cause = match error {
                    McapError::Io(error) => error.to_string(),
                    other => other.to_string(),
                };
                let cause = format!("cannot write {}: {cause}", files.path(label.part).display());
                warn(format_args!(
                    "the recording has stopped, and the control goes on: {cause}"
                ));
                let _ = failure.set(cause);
            }
            drop(running);
        };
        (thread::Builder::new().name("recorder".into()).spawn(run)).into_diagnostic()?;
        let _ = begun.send(done);
        Ok(outcome)
    }
}

fn write(
    files: &Files,
    first: Option<File>,
    label: &mut Label,
    queue: &Receiver<Batch>,
) -> McapResult<()> {
    let mut part = Part::new(first.map_or_else(|| files.create(0), Ok)?, label)?;
    let mut flush_at: Option<Instant> = None;
    let can_rotate = !files.is_stream();
    loop {
        let wait = flush_at.map_or(Duration::MAX, |at| {
            at.saturating_duration_since(Instant::now())
        });
        let batch = match queue.recv_timeout(wait) {
            Ok(batch) => batch,
            Err(RecvTimeoutError::Timeout) => Batch::new(),
            Err(RecvTimeoutError::Disconnected) => return part.finish(false),
        };
        for record in &batch {
            if can_rotate && part.is_full(record, files.max_bytes) {
                if label.part == 0 && part.is_mostly_config(files.max_bytes) {
                    warn(
                        "each part repeats the config, which takes over half of --record-max-size: parts may be larger than that",
                    );
                }
                part.finish(true)?;
                // Windows cannot delete a part that is open.
                drop(part);
                label.part += 1;
                part = Part::new(files.create(label.part)?, label)?;
            }
            part.write(record)?;
        }
        if Instant::now() >= *flush_at.get_or_insert_with(|| Instant::now() + FLUSH_AFTER) {
            part.flush()?;
            flush_at = None;
        }
    }
}

/// By default a write past `ulimit -f` ends the process, and its loops with it.
#[allow(unsafe_code)]
fn survive_file_size_limit() {
    #[cfg(target_os = "linux")]
    // SAFETY: an OS call. Ignoring a signal installs no code and touches no memory.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
