//! The firmware's logic in a thread, behind a pseudo-terminal.

use std::{
    convert::Infallible,
    fs,
    io::{Read, Write},
    os::{fd::AsRawFd, unix::fs::symlink},
    path::Path,
    sync::{Arc, Mutex, MutexGuard},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use embedded_hal_nb::{nb, serial};
use nix::{fcntl::OFlag, pty, sys::termios};
use recede_firmware::{Io, Port};
use recede_link::{Decoder, Encoder, Limit, LimitedMeasurement, Message};

/// What a test sees of a board, and does to it.
#[derive(Default)]
pub(super) struct Bench {
    /// The first actuator's level. Each sensor always reads a quarter.
    pub(super) level: Option<f32>,
    /// So many more of the bridge's frames, or fewer, arrive damaged.
    pub(super) spoilings: usize,
    pub(super) must_reset: bool,
    /// Sent with each measurement, as another firmware would.
    pub(super) limit: Option<Limit>,
    /// Whether it says that it keeps no norms, as the first firmware does.
    pub(super) ignores_norms: bool,
    pub(super) was_sent_norms: bool,
    listener: Decoder,
    recoder: (Decoder, Encoder),
    is_unplugged: bool,
}

/// Dropping it unplugs it.
pub(super) struct Board {
    bench: Arc<Mutex<Bench>>,
    thread: Option<JoinHandle<()>>,
}

impl Board {
    /// Makes `path` a link to the port, as `/dev/serial/by-id` has.
    pub(super) fn plug(path: &Path) -> Self {
        // No child process may inherit it, or it could not be unplugged.
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC;
        let master = pty::posix_openpt(flags).unwrap();
        pty::grantpt(&master).unwrap();
        pty::unlockpt(&master).unwrap();
        let mut settings = termios::tcgetattr(master.as_raw_fd()).unwrap();
        termios::cfmakeraw(&mut settings);
        termios::tcsetattr(master.as_raw_fd(), termios::SetArg::TCSANOW, &settings).unwrap();
        symlink(pty::ptsname_r(&master).unwrap(), path).unwrap();

        let bench = Arc::<Mutex<Bench>>::default();
        let (shared, path) = (bench.clone(), path.to_owned());
        let thread = Some(thread::spawn(move || {
            run(&master, &shared);
            // The terminal's number may go to another test next.
            let _ = fs::remove_file(path);
        }));
        Self { bench, thread }
    }

    pub(super) fn bench(&self) -> MutexGuard<'_, Bench> {
        self.bench.lock().unwrap()
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.bench().is_unplugged = true;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn run(master: &pty::PtyMaster, bench: &Mutex<Bench>) {
    let pins = Pins { master, bench };
    let boot = || recede_firmware::Board::new(Port::new(pins, pins), pins);
    let (mut board, start) = (boot(), Instant::now());
    let now_ns = || start.elapsed().as_nanos() as u64;
    loop {
        let mut bench = bench.lock().unwrap();
        if bench.is_unplugged {
            return;
        }
        if std::mem::take(&mut bench.must_reset) {
            (board, bench.level) = (boot(), None);
        }
        drop(bench);
        if board.poll(now_ns()) > now_ns() {
            thread::sleep(Duration::from_micros(300));
        }
    }
}

#[derive(Clone, Copy)]
struct Pins<'a> {
    master: &'a pty::PtyMaster,
    bench: &'a Mutex<Bench>,
}

impl serial::ErrorType for Pins<'_> {
    type Error = Infallible;
}

impl serial::Read for Pins<'_> {
    fn read(&mut self) -> nb::Result<u8, Infallible> {
        let mut byte = [0];
        self.master
            .read_exact(&mut byte)
            .or(Err(nb::Error::WouldBlock))?;
        let mut bench = self.bench.lock().unwrap();
        let heard = bench.listener.push(byte[0]).and_then(Result::ok);
        bench.was_sent_norms |= heard.is_some_and(|it| matches!(it.message, Message::Norms(_)));
        // Every frame has this byte at least once.
        if bench.spoilings > 0 && byte[0] == recede_link::VERSION {
            bench.spoilings -= 1;
            return Ok(0xff);
        }
        Ok(byte[0])
    }
}

impl serial::Write for Pins<'_> {
    /// Like a UART, it sends whether or not anyone listens.
    fn write(&mut self, byte: u8) -> nb::Result<(), Infallible> {
        let bench = &mut *self.bench.lock().unwrap();
        let (decoder, encoder) = &mut bench.recoder;
        if bench.limit.is_none() && !bench.ignores_norms {
            let _ = self.master.write(&[byte]);
            return Ok(());
        }
        if let Some(Ok(frame)) = decoder.push(byte) {
            let message = match (frame.message, bench.limit.clone()) {
                (Message::Identity(it), _) if bench.ignores_norms => {
                    Message::Identity(it.max_norms(0))
                }
                (Message::Measurement(measurement), Some(limit)) => Message::LimitedMeasurement(
                    LimitedMeasurement::default()
                        .limits([limit].into())
                        .measurement(measurement),
                ),
                (other, _) => other,
            };
            let _ = self.master.write(encoder.encode(&message));
        }
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Infallible> {
        Ok(())
    }
}

impl Io for Pins<'_> {
    const SENSORS: u8 = 2;
    const ACTUATORS: u8 = 1;

    fn read(&mut self, _sensor: usize) -> Option<f32> {
        Some(0.25)
    }

    fn write(&mut self, mut levels: impl Iterator<Item = f32>) {
        self.bench.lock().unwrap().level = levels.next();
    }
}
