//! The daemon or the echo, as a child process on a free loopback port.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use crate::Result;

pub(crate) struct Server {
    pub(crate) address: String,
    pub(crate) http: String,
    process: Child,
    folder: Option<tempfile::TempDir>,
}

impl Server {
    /// `recede serve` with its defaults, for the given config texts.
    pub(crate) fn daemon(configs: &[String]) -> Result<Self> {
        Self::serve(configs, &[])
    }

    /// One that also records, and serves the dashboard.
    pub(crate) fn watched(configs: &[String]) -> Result<Self> {
        let options = ["--http", "127.0.0.1:0", "--record", "run.mcap"];
        Self::serve(configs, &options)
    }

    fn serve(configs: &[String], options: &[&str]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_recede"));
        command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(options);
        for (index, text) in configs.iter().enumerate() {
            let path = folder.path().join(format!("{index}.toml"));
            fs::write(&path, text)?;
            command.arg(path);
        }
        let mut server = Self::start(command.current_dir(&folder).stderr(Stdio::null()))?;
        server.folder = Some(folder);
        Ok(server)
    }

    pub(crate) fn start(command: &mut Command) -> Result<Self> {
        let mut server = Self {
            address: String::new(),
            http: String::new(),
            process: command.stdout(Stdio::piped()).spawn()?,
            folder: None,
        };
        let mut lines = BufReader::new(server.process.stdout.as_mut().ok_or("no pipe")?).lines();
        let mut address_after = |prefix| -> Result<String> {
            let line = lines.next().transpose()?.unwrap_or_default();
            let address = line
                .strip_prefix(prefix)
                .ok_or("the server did not start")?;
            Ok(address.trim_end_matches('/').into())
        };
        server.address = address_after("listening on ")?;
        if command.get_args().any(|argument| argument == "--http") {
            server.http = address_after("dashboard at http://")?;
        }
        Ok(server)
    }

    /// The resident memory, as Linux tells it.
    pub(crate) fn resident_kib(&self) -> Result<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        let size = line.and_then(|line| line.split_whitespace().next());
        Ok(size.ok_or("the server has ended")?.parse()?)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
