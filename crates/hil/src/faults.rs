//! A bad serial line, the same for the same seed.

use std::{mem, time::Duration};

/// The longest pause, which is what an FTDI adapter adds.
const LONGEST_PAUSE: Duration = Duration::from_millis(16);

/// Damages a stream of frames that each begin and end with a zero. It has no clock and no port.
#[derive(Debug)]
pub(crate) struct Injector {
    random: fastrand::Rng,
    share: f64,
    frame: Vec<u8>,
    counts: Counts,
}

/// Bytes to pass on, after a pause.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Burst {
    /// How long to wait first.
    pub(crate) pause: Duration,
    /// What to send then.
    pub(crate) bytes: Vec<u8>,
}

/// How many frames an injector has seen, and what it did to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// All frames.
    pub frames: u64,
    /// Frames that lost a byte.
    pub dropped: u64,
    /// Frames with a flipped bit.
    pub flipped: u64,
    /// Frames with a byte sent twice.
    pub repeated: u64,
    /// Frames sent in two parts, with a pause between.
    pub split: u64,
    /// Frames held back.
    pub delayed: u64,
}

impl Counts {
    /// The frames whose bytes were changed.
    pub fn spoiled(&self) -> u64 {
        self.dropped + self.flipped + self.repeated
    }
}

impl Injector {
    /// Spoils each frame with the probability `share`. Apart from that, and each as often, it
    /// splits frames and delays them.
    pub(crate) fn new(seed: u64, share: f64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            share,
            frame: Vec::new(),
            counts: Counts::default(),
        }
    }

    /// What has happened so far.
    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    /// Takes the next bytes, and returns what becomes of the frames that they complete.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Vec<Burst> {
        let mut bursts = Vec::new();
        for &byte in bytes {
            let ends_frame = byte == 0 && self.frame.last().is_some_and(|&last| last != 0);
            self.frame.push(byte);
            if ends_frame {
                let mut frame = mem::take(&mut self.frame);
                self.counts.frames += 1;
                // A generator per frame keeps its fate independent of the lengths before it.
                let mut random = self.random.fork();
                self.spoil(&mut frame, &mut random);
                self.schedule(frame, &mut random, &mut bursts);
            }
        }
        bursts
    }

    fn spoil(&mut self, frame: &mut Vec<u8>, random: &mut fastrand::Rng) {
        if random.f64() >= self.share {
            return;
        }
        let kind = random.u8(0..3);
        // A lost or doubled delimiter would leave the frame whole.
        let start = frame.iter().take_while(|&&byte| byte == 0).count();
        let inside = random.usize(start..frame.len() - 1);
        match kind {
            0 => {
                frame.remove(inside);
                self.counts.dropped += 1;
            }
            1 => {
                let anywhere = random.usize(start.saturating_sub(1)..frame.len());
                frame[anywhere] ^= 1 << random.u8(0..8);
                self.counts.flipped += 1;
            }
            _ => {
                frame.insert(inside, frame[inside]);
                self.counts.repeated += 1;
            }
        }
    }

    fn schedule(&mut self, mut bytes: Vec<u8>, random: &mut fastrand::Rng, out: &mut Vec<Burst>) {
        let mut pause = Duration::ZERO;
        if random.f64() < self.share {
            pause = LONGEST_PAUSE.mul_f64(random.f64());
            self.counts.delayed += 1;
        }
        if random.f64() < self.share && bytes.len() > 1 {
            let rest = bytes.split_off(random.usize(1..bytes.len()));
            out.push(Burst { pause, bytes });
            (pause, bytes) = (LONGEST_PAUSE.mul_f64(random.f64()), rest);
            self.counts.split += 1;
        }
        out.push(Burst { pause, bytes });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 0];

    fn joined(bursts: Vec<Burst>) -> Vec<u8> {
        bursts.into_iter().flat_map(|burst| burst.bytes).collect()
    }

    #[test]
    fn counts_exactly_the_frames_that_it_changes() {
        let mut injector = Injector::new(1, 0.05);
        let changed = (0..20_000).filter(|_| joined(injector.push(&FRAME)) != FRAME);
        let changed = changed.count() as u64;
        assert_eq!(changed, injector.counts().spoiled());
        assert!((900..1100).contains(&changed), "{changed}");
    }

    #[test]
    fn faults_depend_on_the_seed_and_not_on_how_the_bytes_arrive() {
        let stream = FRAME.repeat(100);
        let run = |seed, size| {
            let mut injector = Injector::new(seed, 0.3);
            let bursts = stream.chunks(size).flat_map(|chunk| injector.push(chunk));
            bursts.collect::<Vec<_>>()
        };
        assert_eq!(run(1, 800), run(1, 3));
        assert_ne!(run(1, 800), run(2, 800));
    }

    #[test]
    fn share_of_zero_changes_and_delays_nothing() {
        let stream = FRAME.repeat(100);
        let bursts = Injector::new(1, 0.0).push(&stream);
        assert!(bursts.iter().all(|burst| burst.pause.is_zero()));
        assert_eq!(joined(bursts), stream);
    }
}
