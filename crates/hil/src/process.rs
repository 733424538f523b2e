//! Child processes that end with their owner, and waiting for them.

use std::{
    fs,
    io::{self, Write},
    process::{Child, Command, ExitCode, Stdio},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use miette::{IntoDiagnostic, Result, WrapErr, bail, miette};
use nix::{sys::signal, unistd::Pid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tempfile::NamedTempFile;

/// Only something that hangs takes this long, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Makes a signal end the current wait with an error, so that no child is left behind.
pub fn catch_signals() -> Result<()> {
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, INTERRUPTED.clone()).into_diagnostic()?;
    }
    Ok(())
}

pub(crate) fn check_signals() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) {
        bail!("interrupted");
    }
    Ok(())
}

/// 0 for a run that passed, 1 for one that failed, and 2 for an error, which it prints.
pub fn exit_code(passed: Result<bool>) -> ExitCode {
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Asks `probe` until it has an answer. `what` completes "waiting for".
pub fn wait_until<T>(what: &str, probe: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    wait_at_most(PATIENCE, what, probe)
}

fn wait_at_most<T>(
    patience: Duration,
    what: &str,
    mut probe: impl FnMut() -> Result<Option<T>>,
) -> Result<T> {
    let start = Instant::now();
    loop {
        check_signals()?;
        if let Some(answer) = probe()? {
            return Ok(answer);
        }
        if start.elapsed() > patience {
            bail!("gave up waiting for {what} after {patience:.0?}");
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// A running program, which is killed when this is dropped.
pub struct Process {
    name: &'static str,
    child: Child,
    // Files, because a pipe that nobody reads would stall the child.
    output: NamedTempFile,
    log: NamedTempFile,
    is_judge: bool,
}

impl Process {
    /// Starts `command`. `name` stands for it in errors.
    pub fn start(name: &'static str, command: &mut Command) -> Result<Self> {
        let file = || NamedTempFile::new().into_diagnostic();
        let (output, log) = (file()?, file()?);
        let child = command
            .stdin(Stdio::piped())
            .stdout(output.reopen().into_diagnostic()?)
            .stderr(log.reopen().into_diagnostic()?)
            .spawn()
            .map_err(|error| miette!("cannot run {:?}: {error}", command.get_program()))?;
        Ok(Self {
            name,
            child,
            output,
            log,
            is_judge: false,
        })
    }

    /// Takes the exit code 1 after a summary for a verdict, and not for an error.
    pub(crate) fn judging(mut self) -> Self {
        self.is_judge = true;
        self
    }

    /// Whether it has ended with the exit code 0.
    pub fn has_passed(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(Some(status)) if status.success())
    }

    /// Its standard output so far.
    pub fn output(&self) -> String {
        read(&self.output)
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        read(&self.log)
    }

    /// Waits for a whole line with `phrase` on either stream, and returns the rest of that line.
    pub fn wait_for(&mut self, phrase: &str) -> Result<String> {
        wait_until(&format!("{} to say {phrase:?}", self.name), || {
            let running = self.check_running();
            let said = self.output() + &self.log();
            let line = said
                .split_once(phrase)
                .and_then(|(_, rest)| rest.split_once('\n'));
            match line {
                Some((rest, _)) => Ok(Some(rest.trim().to_owned())),
                None => running.map(|()| None),
            }
        })
    }

    /// An error, with its log, if it has ended.
    pub fn check_running(&mut self) -> Result<()> {
        if self.has_finished()? {
            bail!("{} ended early:\n{}", self.name, self.log().trim_end());
        }
        Ok(())
    }

    /// Waits for it to end well. It may take as long as it likes while `progress` keeps changing,
    /// which it should do every `period`.
    pub fn finish(
        &mut self,
        period: Duration,
        mut progress: impl FnMut() -> Result<u64>,
    ) -> Result<()> {
        let what = format!("{} to make progress", self.name);
        loop {
            let before = progress()?;
            let finished = wait_at_most(PATIENCE.saturating_add(period), &what, || {
                let finished = self.has_finished()?;
                Ok((finished || progress()? != before).then_some(finished))
            })?;
            if finished {
                return Ok(());
            }
        }
    }

    /// Asks it to end, and waits until it has ended well.
    pub fn stop(&mut self) -> Result<()> {
        self.check_running()?;
        signal::kill(Pid::from_raw(self.child.id() as i32), signal::SIGTERM).into_diagnostic()?;
        self.finish(Duration::ZERO, || Ok(0))
    }

    pub(crate) fn tell(&mut self, line: &str) -> Result<()> {
        let input = self.child.stdin.as_mut().expect("it was piped");
        writeln!(input, "{line}")
            .into_diagnostic()
            .wrap_err_with(|| format!("cannot write to {}", self.name))
    }

    fn has_finished(&mut self) -> Result<bool> {
        match self.child.try_wait().into_diagnostic()? {
            Some(status)
                if self.is_judge && status.code() == Some(1) && !self.output().is_empty() =>
            {
                Ok(true)
            }
            Some(status) if !status.success() => {
                bail!(
                    "{} failed ({status}):\n{}",
                    self.name,
                    self.log().trim_end()
                )
            }
            status => Ok(status.is_some()),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if thread::panicking() {
            eprintln!("The log of {}:\n{}", self.name, self.log());
        }
    }
}

fn read(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}
