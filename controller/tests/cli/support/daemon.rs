//! `recede serve` as a child process, on a free loopback port.

use std::{
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
};

use super::{recede, recede_sim};

pub(crate) struct Daemon {
    pub(crate) address: String,
    /// Empty without `--http`.
    pub(crate) http: String,
    pub(crate) process: Child,
}

impl Daemon {
    pub(crate) fn serve(configs: &[&Path]) -> Self {
        Self::serve_at(configs, "127.0.0.1:0")
    }

    pub(crate) fn serve_at(configs: &[&Path], address: &str) -> Self {
        Self::start(recede("serve").args(configs).args(["--listen", address]))
    }

    /// Runs a `recede serve` command, and waits for its first address.
    pub(crate) fn start(command: &mut Command) -> Self {
        let process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut daemon = Self {
            address: String::new(),
            http: String::new(),
            process,
        };
        let mut lines = BufReader::new(daemon.process.stdout.take().unwrap()).lines();
        let mut address_after = |prefix| {
            let line = lines
                .next()
                .expect("the daemon prints its address")
                .unwrap();
            let (_, address) = line.split_once(prefix).expect(&line);
            address.trim_end_matches('/').to_owned()
        };
        daemon.address = address_after("listening on ");
        if command.get_args().any(|argument| argument == "--http") {
            daemon.http = address_after("://");
        }
        daemon
    }

    /// The log, up to the first line with `phrase`.
    pub(crate) fn log_until(mut self, phrase: &str) -> String {
        self.wait_for_log(phrase)
    }

    /// The same, with a daemon that runs on. Only once.
    pub(crate) fn wait_for_log(&mut self, phrase: &str) -> String {
        let lines = BufReader::new(self.process.stderr.take().unwrap()).lines();
        let (sender, received) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        let mut log = String::new();
        while !log.contains(phrase) {
            let line = received.recv_timeout(std::time::Duration::from_secs(60));
            log += &line.unwrap_or_else(|_| panic!("{phrase:?} is not in:\n{log}"));
            log += "\n";
        }
        log
    }

    /// `recede-sim`, pointed at this daemon.
    pub(crate) fn plant(&self, config: &Path) -> Command {
        let mut command = recede_sim();
        command.arg(config).args(["--connect", &self.address]);
        command
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
