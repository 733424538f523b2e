//! The way out of a loop. A tick that finds no room is dropped, and its number shows the gap.
//!
//! Messages travel encoded, so that any field that they gain travels too.
//!
//! Most loops tick too slowly to need much room. Each has a small lane of its own, and one that
//! fills it takes a spare large one, until its plant leaves.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering, fence},
    },
    time::Instant,
};

use prost::{
    Message,
    bytes::{Buf, BufMut},
};
use recede_mpc::Config;
use recede_proto::v1::{Command, Measurement, TickConvergence};
use rtrb::{Consumer, Producer, RingBuffer};

use super::{Event, Tick, Timing, lock, record::unix_ns};

/// The ticks and the bytes of a lane.
const SMALL: (usize, usize) = (64, 24 << 10);
/// Its bytes are twice those of the largest measurement.
const LARGE: (usize, usize) = (4096, 2 << 20);
/// As many loops can outgrow their lanes in one round of the collector, and lose nothing.
const SPARES: usize = 4;

/// The part of a [`Tick`] whose size is fixed.
pub(crate) struct Head {
    pub(crate) arrived: Instant,
    pub(crate) connection: u64,
    pub(crate) config: Arc<Config>,
    pub(crate) is_repeat: bool,
    pub(crate) timing: Timing,
    pub(crate) convergence: TickConvergence,
}

struct Entry {
    number: u64,
    head: Head,
    /// The bytes of the measurement, the command and the plan.
    lengths: [usize; 3],
}

struct Entrance {
    /// `None` only while the memory is first touched.
    entries: Producer<Option<Entry>>,
    bytes: Producer<u8>,
}

struct Exit {
    entries: Consumer<Option<Entry>>,
    bytes: Consumer<u8>,
}

type Lane = (Entrance, Exit);

/// The large lanes that no loop has taken.
#[derive(Clone, Default)]
pub(super) struct Spares(Arc<[Mutex<Option<Lane>>; SPARES]>);

/// The loop's end.
pub(crate) struct Tap {
    small: Entrance,
    large: Option<Entrance>,
    spares: Spares,
    /// Takes a large lane's exit to the collector.
    exits: Producer<Exit>,
    offered: Arc<AtomicU64>,
}

/// The collector's end.
pub(super) struct Drain {
    lanes: Vec<Exit>,
    exits: Consumer<Exit>,
    offered: Arc<AtomicU64>,
    next: u64,
    time_ns: u64,
}

pub(super) fn ring(spares: Spares) -> (Tap, Drain) {
    let ((small, exit), exits, offered) = (lane(SMALL), RingBuffer::new(SPARES), Arc::default());
    let tap = Tap {
        small,
        large: None,
        spares,
        exits: exits.0,
        offered: Arc::clone(&offered),
    };
    let drain = Drain {
        lanes: vec![exit],
        exits: exits.1,
        offered,
        next: 0,
        time_ns: 0,
    };
    (tap, drain)
}

fn lane((ticks, bytes): (usize, usize)) -> Lane {
    let (entries, bytes) = (touched(ticks), touched(bytes));
    let entrance = Entrance {
        entries: entries.0,
        bytes: bytes.0,
    };
    let exit = Exit {
        entries: entries.1,
        bytes: bytes.1,
    };
    (entrance, exit)
}

/// A ring that has gone round once, so that no tick waits for a page of it.
fn touched<T: Default>(slots: usize) -> (Producer<T>, Consumer<T>) {
    let (mut producer, mut consumer) = RingBuffer::new(slots);
    (producer.write_chunk(slots).expect("it is empty")).commit_all();
    (consumer.read_chunk(slots).expect("it is full")).commit_all();
    (producer, consumer)
}

impl Spares {
    pub(super) fn restock(&self) {
        for place in self.0.iter().filter(|place| lock(place).is_none()) {
            let spare = lane(LARGE);
            *lock(place) = Some(spare);
        }
    }

    /// Never waits: a place that another thread holds is passed over.
    fn take(&self) -> Option<Lane> {
        self.0
            .iter()
            .find_map(|place| place.try_lock().ok()?.take())
    }
}

impl Entrance {
    fn has_room(&self, bytes: usize) -> bool {
        !self.entries.is_full() && self.bytes.slots() >= bytes
    }
}

impl Tap {
    /// Allocates nothing, and never waits.
    pub(crate) fn offer(&mut self, head: Head, asked: &Measurement, reply: &Command, plan: &[f64]) {
        let number = self.offered.load(Ordering::Relaxed);
        let lengths = [asked.encoded_len(), reply.encoded_len(), size_of_val(plan)];
        if let Some(lane) = self.lane_for(lengths.iter().sum())
            && let Ok(mut chunk) = lane.bytes.write_chunk(lengths.iter().sum())
        {
            let (first, second) = chunk.as_mut_slices();
            let mut room = first.chain_mut(second);
            (asked.encode(&mut room).and(reply.encode(&mut room))).expect("it was measured");
            plan.iter().for_each(|&value| room.put_f64_le(value));
            chunk.commit_all();
            let _ = lane.entries.push(Some(Entry {
                number,
                head,
                lengths,
            }));
        }
        self.offered.store(number + 1, Ordering::Release);
    }

    /// Gives up the large lane, which the collector frees once it is empty.
    pub(crate) fn shrink(&mut self) {
        self.large = None;
    }

    fn lane_for(&mut self, bytes: usize) -> Option<&mut Entrance> {
        if self.small.has_room(bytes) {
            return Some(&mut self.small);
        }
        if self.large.is_none() && !self.exits.is_full() {
            let (entrance, exit) = self.spares.take()?;
            let _ = self.exits.push(exit);
            self.large = Some(entrance);
        }
        self.large.as_mut().filter(|lane| lane.has_room(bytes))
    }
}

impl Drain {
    /// Passes on what the lanes hold now, and what they lost, in order and with their times.
    pub(super) fn empty(&mut self, mut pass: impl FnMut(u64, Event)) {
        // Read first: each of these ticks is then either in a lane or lost.
        let offered = self.offered.load(Ordering::Acquire);
        self.lanes
            .extend(std::iter::from_fn(|| self.exits.pop().ok()));
        while let Some((time_ns, tick)) = self.oldest(offered) {
            self.time_ns = time_ns;
            self.skip_to(tick.number, &mut pass);
            self.next += 1;
            pass(time_ns, Event::Tick(Box::new(tick)));
        }
        self.skip_to(offered, &mut pass);
        self.lanes.retain(|lane| {
            let is_abandoned = lane.entries.is_abandoned();
            // `is_abandoned` alone does not show the last writes of the other side.
            fence(Ordering::Acquire);
            !(is_abandoned && lane.entries.is_empty())
        });
    }

    /// The first tick of all lanes, if its number is below `end`, and its time.
    fn oldest(&mut self, end: u64) -> Option<(u64, Tick)> {
        let numbered = self.lanes.iter_mut().filter_map(|lane| {
            let number = lane.entries.peek().ok()?.as_ref()?.number;
            (number < end).then_some((number, lane))
        });
        let (_, lane) = numbered.min_by_key(|(number, _)| *number)?;
        let entry = lane.entries.pop().ok()??;
        Some((unix_ns(entry.head.arrived), lane.read(entry)))
    }

    fn skip_to(&mut self, number: u64, pass: &mut impl FnMut(u64, Event)) {
        if number > self.next {
            pass(self.time_ns, Event::Lost(number - self.next));
            self.next = number;
        }
    }
}

impl Exit {
    fn read(&mut self, entry: Entry) -> Tick {
        const WHOLE: &str = "the bytes went in before their entry";
        let (head, [asked, reply, plan]) = (entry.head, entry.lengths);
        let chunk = self.bytes.read_chunk(asked + reply + plan).expect(WHOLE);
        let (first, second) = chunk.as_slices();
        let mut bytes = first.chain(second);
        let tick = Tick {
            number: entry.number,
            connection: head.connection,
            config: head.config,
            measurement: Measurement::decode((&mut bytes).take(asked)).expect(WHOLE),
            command: Command::decode((&mut bytes).take(reply)).expect(WHOLE),
            is_repeat: head.is_repeat,
            timing: head.timing,
            convergence: Some(head.convergence),
            plan: (0..plan / 8).map(|_| bytes.get_f64_le()).collect(),
        };
        chunk.commit_all();
        tick
    }
}
