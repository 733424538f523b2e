//! A serial line between bridge and board, which records its messages and may damage them.

use std::{
    io::{self, ErrorKind, Read, Write},
    sync::{Arc, Mutex, Weak},
    thread,
    time::Duration,
};

use miette::{IntoDiagnostic, Result, WrapErr};
use recede_link::{Decoder, Message};

use crate::faults::{Counts, Injector};
use serialport::{SerialPort, TTYPort};

/// What has gone one way along a [`Wire`].
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    /// The messages that went in.
    pub sent: Vec<Message>,
    /// The messages that a decoder finds in what came out.
    pub delivered: Vec<Message>,
    /// What was done to them.
    pub faults: Counts,
}

/// Relays bytes both ways until it is dropped.
pub struct Wire {
    /// Held open, since the other end of a pseudo-terminal fails while nobody has this one.
    bridge_end: TTYPort,
    to_board: Arc<Mutex<Traffic>>,
    to_bridge: Arc<Mutex<Traffic>>,
}

impl Wire {
    /// A line to the board at `port`, which spoils a `share` of the frames each way.
    pub fn open(port: &str, seed: u64, share: f64) -> Result<Self> {
        let board = serialport::new(port, 115_200).open_native();
        let board = board.into_diagnostic();
        Self::attach(board.wrap_err(format!("cannot open {port}"))?, seed, share)
    }

    /// As [`Wire::open`], on a port that is open already.
    pub fn attach(board: TTYPort, seed: u64, share: f64) -> Result<Self> {
        let (bridge, bridge_end) = TTYPort::pair().into_diagnostic()?;
        Ok(Self {
            bridge_end,
            to_board: spawn_relay(&bridge, &board, Injector::new(seed, share))?,
            to_bridge: spawn_relay(&board, &bridge, Injector::new(!seed, share))?,
        })
    }

    /// The path of the port for the bridge.
    pub fn port(&self) -> String {
        self.bridge_end.name().expect("this end has a path")
    }

    /// What the bridge has sent so far.
    pub fn to_board(&self) -> Traffic {
        self.to_board.lock().unwrap().clone()
    }

    /// What the board has sent so far.
    pub fn to_bridge(&self) -> Traffic {
        self.to_bridge.lock().unwrap().clone()
    }
}

fn spawn_relay(from: &TTYPort, to: &TTYPort, injector: Injector) -> Result<Arc<Mutex<Traffic>>> {
    let share = |port: &TTYPort, timeout| -> serialport::Result<TTYPort> {
        let mut port = port.try_clone_native()?;
        port.set_timeout(timeout)?;
        Ok(port)
    };
    let from = share(from, Duration::from_millis(100)).into_diagnostic()?;
    let to = share(to, Duration::from_secs(60)).into_diagnostic()?;
    let traffic = Arc::default();
    let record = Arc::downgrade(&traffic);
    // An error means that one end has gone, which that end's owner reports.
    thread::spawn(move || relay(from, to, injector, record));
    Ok(traffic)
}

fn relay(
    mut from: TTYPort,
    mut to: TTYPort,
    mut injector: Injector,
    record: Weak<Mutex<Traffic>>,
) -> io::Result<()> {
    let (mut before, mut after) = (Decoder::new(), Decoder::new());
    let mut buffer = [0; 1024];
    while let Some(traffic) = record.upgrade() {
        let bytes = match from.read(&mut buffer) {
            Ok(0) => break,
            Ok(count) => &buffer[..count],
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                continue;
            }
            Err(error) => return Err(error),
        };
        let bursts = injector.push(bytes);
        // Record first, so that the record never lacks the cause of what it shows.
        {
            let mut traffic = traffic.lock().unwrap();
            traffic.faults = injector.counts();
            traffic.sent.extend(messages(&mut before, bytes));
            for burst in &bursts {
                traffic.delivered.extend(messages(&mut after, &burst.bytes));
            }
        }
        for burst in bursts {
            thread::sleep(burst.pause);
            to.write_all(&burst.bytes)?;
        }
    }
    Ok(())
}

fn messages(decoder: &mut Decoder, bytes: &[u8]) -> impl Iterator<Item = Message> {
    let frames = bytes.iter().filter_map(|&byte| decoder.push(byte)?.ok());
    frames.map(|frame| frame.message)
}
