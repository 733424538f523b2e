//! Loops on virtual time, with no sockets. The rig checks every input against the limits in force.

mod changes;
mod deadlines;
mod faults;
mod telemetry;

use std::{
    cell::Cell,
    time::{Duration, Instant},
};

use recede_mpc::{Config, Signal};
use recede_proto::v1::{Command, Measurement};
use tokio::sync::mpsc;

use super::*;

const CART: &str = "name = 'cart'\nsample_time = 0.01\nhorizon = 20\n\
    model = { time = 'discrete', a = [[1, 0.1], [0, 1]], b = [[0], [0.1]], c = [[1, 0]] }\n\
    cost = { output = [10], input = [0.1] }\n\
    limits = { input_min = [-1], input_max = [1], input_rate_min = [-0.25], input_rate_max = [0.25] }\n";

fn responder(text: &str) -> Result<Responder, Status> {
    let built = Config::parse(text, "test.toml").and_then(Responder::new);
    built.map_err(|error| Status::invalid_argument(error.to_string()))
}

fn claim(loops: &Loops, name: &str) -> Result<(Lease, mpsc::Receiver<Status>), Status> {
    let (dismissal, dismissed) = mpsc::channel(1);
    let peer = "rig".into();
    Ok((loops.claim(name, Plant { peer, dismissal })?, dismissed))
}

/// A real-time plant that is its loop's model.
struct Rig {
    lease: Lease,
    dismissed: mpsc::Receiver<Status>,
    held: Arc<Loop>,
    next: Measurement,
    input: Vec<f64>,
    now: Cell<Instant>,
    /// How much time passes between two looks at the clock.
    pace: Duration,
}

impl Rig {
    fn new(text: &str) -> Self {
        Self::on(&Loops::new([responder(text).unwrap()]), "")
    }

    fn on(loops: &Loops, name: &str) -> Self {
        let (lease, dismissed) = claim(loops, name).unwrap();
        let held = loops.find(name).unwrap();
        let config = held.config();
        let mut next = Measurement::default();
        next.state = vec![0.0; config.model().states().len()];
        next.reference = vec![1.0; config.model().outputs().len()];
        (next.real_time, next.plan_ticks) = (true, u32::MAX);
        Self {
            input: vec![0.0; config.model().inputs().len()],
            lease,
            dismissed,
            held,
            next,
            now: Instant::now().into(),
            pace: Duration::ZERO,
        }
    }

    fn send(&mut self, measurement: Measurement) -> Command {
        self.lease.receive(measurement).unwrap();
        let clock = || self.now.replace(self.now.get() + self.pace);
        self.lease.answer(&clock).unwrap().unwrap()
    }

    fn tick(&mut self) -> Command {
        self.tick_spoilt(|_| {})
    }

    fn tick_spoilt(&mut self, spoil: impl FnOnce(&mut Measurement)) -> Command {
        let mut measurement = self.next.clone();
        spoil(&mut measurement);
        let command = self.send(measurement);
        assert_eq!(command.tick, self.next.tick);
        let config = self.held.config();
        let [range, rate] = [Signal::Input, Signal::InputRate].map(|kind| config.limits(kind));
        let mut previous = &self.input;
        let plan = command.plan.iter().map(|stage| &stage.input);
        for input in [&command.input].into_iter().chain(plan) {
            assert_eq!(input.len(), previous.len());
            for (i, (value, before)) in input.iter().zip(previous).enumerate() {
                assert!(
                    (range.min()[i]..=range.max()[i]).contains(value),
                    "{command:?}"
                );
                let step = value - before;
                assert!(
                    (rate.min()[i]..=rate.max()[i]).contains(&step),
                    "{command:?}"
                );
            }
            previous = input;
        }
        self.input.clone_from(&command.input);
        self.coast(1);
        command
    }

    /// The plant moves on with the input that it has.
    fn coast(&mut self, ticks: u64) {
        let config = self.held.config();
        for _ in 0..ticks {
            let state = self.next.state.clone();
            config
                .model()
                .advance(&state, &self.input, &mut self.next.state);
            self.next.tick += 1;
            *self.now.get_mut() += Duration::from_secs_f64(config.sample_time());
        }
    }

    fn counts(&self) -> Counts {
        self.held.snapshot().counts
    }
}

fn blind(measurement: &mut Measurement) {
    measurement.state[0] = f64::NAN;
}

fn assert_goes_safe(status: &Status, code: Code) {
    assert_eq!(status.code(), code, "{status:?}");
    assert!(status.metadata().contains_key(v1::GO_SAFE));
}
