//! The `Admin` service: shows and changes loops while they run.

mod change;
mod files;
mod report;
mod service;
mod set_up;

use std::{path::PathBuf, sync::Arc};

use recede_proto::v1;
use tokio::sync::{Mutex, Notify, Semaphore};
use tonic::Status;

use self::files::Files;
pub(crate) use self::files::load;
use super::loops::Loops;

const MAX_LOOPS: usize = 1024;
/// Each holds its request in memory, even if its client has hung up.
const MAX_WAITING_CHANGES: usize = 128;

#[derive(Clone)]
pub(crate) struct Admin {
    loops: Arc<Loops>,
    files: Arc<Files>,
    /// Held from reading a config to swapping its successor in. So no change is lost to another,
    /// and set-up takes one core and one problem's scratch memory however many clients ask.
    turn: Arc<Mutex<()>>,
    waiting: Arc<Semaphore>,
}

impl Admin {
    /// `files` has the name and the path of each loop that came from a file.
    pub(crate) fn new(loops: Arc<Loops>, files: &[(String, PathBuf)]) -> Self {
        Self {
            files: Arc::new(Files::new(&loops, files)),
            loops,
            turn: Arc::default(),
            waiting: Arc::new(Semaphore::new(MAX_WAITING_CHANGES)),
        }
    }

    /// Reloads all files at each notice, for ever.
    pub(crate) async fn reload_on(self, hangups: Arc<Notify>) {
        loop {
            hangups.notified().await;
            // The outcome is in the log, and there is nobody else to tell.
            let _ = self.reload_files("SIGHUP".into(), String::new()).await;
        }
    }

    async fn reload_files(&self, by: String, name: String) -> Result<v1::ReloadResponse, Status> {
        let files = self.files.clone();
        self.in_turn(by, move |loops, by| files.reload(loops, &name, by))
            .await
    }

    /// Runs work that builds a controller, once those before it are done.
    async fn in_turn<T: Send + 'static>(
        &self,
        by: String,
        work: impl FnOnce(&Loops, &str) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let _place = self.waiting.try_acquire().map_err(|_| {
            let reason = format!("{MAX_WAITING_CHANGES} changes are waiting: try again later");
            tracing::warn!(by, reason, "refused");
            Status::resource_exhausted(reason)
        })?;
        let turn = self.turn.clone().lock_owned().await;
        self.at_once(by, move |loops, by| {
            let _turn = turn;
            work(loops, by)
        })
        .await
    }

    /// Runs work for the client `by` on a thread that serves no connection, and logs a refusal.
    async fn at_once<T: Send + 'static>(
        &self,
        by: String,
        work: impl FnOnce(&Loops, &str) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let loops = self.loops.clone();
        let logged = move || {
            work(&loops, &by)
                .inspect_err(|status| tracing::warn!(by, reason = status.message(), "refused"))
        };
        (tokio::task::spawn_blocking(logged).await)
            .unwrap_or_else(|_| Err(Status::internal("the request failed: see the daemon's log")))
    }
}
