//! What leaves a loop for its observers.

use std::sync::mpsc::{self, Receiver, SyncSender};

use super::*;
use crate::telemetry::{Collector, Event, Observer, Record};

/// Stalls the collector until the test takes each record.
struct Handover(SyncSender<Record>);

impl Observer for Handover {
    fn observe(&mut self, record: &Record) {
        let _ = self.0.send(record.clone());
    }
}

/// The receiver comes last, so that it is dropped first and frees the collector.
fn watched() -> (Loops, Collector, Receiver<Record>) {
    let (sender, records) = mpsc::sync_channel(0);
    let (collector, hub) = Collector::start(vec![Box::new(Handover(sender))]).unwrap();
    let loops = Loops::new([responder(CART).unwrap()]);
    loops.watch(hub);
    (loops, collector, records)
}

fn events(records: &Receiver<Record>) -> impl Iterator<Item = Event> {
    std::iter::repeat_with(|| records.recv_timeout(Duration::from_secs(60)).unwrap().event)
}

#[test]
fn messages_come_out_whole_and_the_phases_add_up() {
    let (loops, _collector, records) = watched();
    let mut rig = Rig::on(&loops, "");
    rig.pace = Duration::from_micros(1);
    let first = (rig.next.clone(), rig.tick());
    rig.held.change(|config| responder(config.text())).unwrap();
    let second = rig.tick_spoilt(blind);
    let mut ticks = events(&records).filter_map(|event| match event {
        Event::Tick(tick) => Some(tick),
        _ => None,
    });
    let (good, bad) = (ticks.next().unwrap(), ticks.next().unwrap());
    assert_eq!((&good.measurement, &good.command), (&first.0, &first.1));
    let plan = first.1.plan.iter().map(|stage| stage.input[0]);
    assert_eq!(good.plan[1..], plan.collect::<Vec<_>>());
    assert!(bad.measurement.state[0].is_nan());
    assert_eq!((&bad.command, bad.command.revision), (&second, 2));
    assert!(Arc::ptr_eq(&bad.config, &rig.held.config()));
    for (tick, fallback) in [(good, 0), (bad, 1000)] {
        let parts @ [estimate, update, solve, ..] = tick.timing.parts();
        assert_eq!((estimate, update, parts[3]), (1000, 1000, fallback));
        assert_eq!(estimate + update + solve + fallback, tick.command.solve_ns);
        assert_eq!(parts.iter().sum::<u64>(), tick.timing.total_ns);
    }
}

#[test]
fn a_stalled_observer_costs_only_records_and_each_loss_is_counted_in_its_place() {
    // Small ticks run out of entries, and large ones out of bytes.
    for (sent, width) in [(10_000, 2), (40, 20_000)] {
        let (loops, _collector, records) = watched();
        let mut rig = Rig::on(&loops, "");
        let (mut next, mut events) = (0, events(&records));
        // The second round wraps around the ring, and follows a loss.
        for round in 1..=2 {
            for _ in 0..sent {
                (rig.next.tick, rig.next.plan_ticks) = (rig.counts().ticks, 0);
                rig.next.state = vec![f64::INFINITY; width];
                rig.send(rig.next.clone());
            }
            let mut lost = 0;
            while next < round * sent {
                match events.next().unwrap() {
                    Event::Lost(count) => (lost, next) = (lost + count, next + count),
                    Event::Tick(tick) => {
                        assert_eq!((tick.number, tick.measurement.tick), (next, next));
                        assert_eq!(tick.measurement.state, rig.next.state);
                        next += 1;
                    }
                    _ => {}
                }
            }
            assert!(next == round * sent && lost > 0 && lost < sent, "{lost}");
        }
    }
}

#[test]
fn a_burst_moves_to_a_large_lane_and_loses_nothing_for_each_plant_in_turn() {
    let (loops, _collector, records) = watched();
    let mut numbers = events(&records).filter_map(|event| match event {
        Event::Tick(tick) => Some(tick.number),
        Event::Lost(count) => panic!("{count} ticks were lost"),
        _ => None,
    });
    // More plants than there are spare lanes.
    for plant in 0..8 {
        let mut rig = Rig::on(&loops, "");
        for _ in 0..1000 {
            // The collector would wait for a tick whose time is yet to come.
            rig.now.set(Instant::now());
            rig.tick();
        }
        drop(rig);
        assert!(
            (&mut numbers)
                .take(1000)
                .eq(plant * 1000..(plant + 1) * 1000)
        );
    }
}

#[test]
fn a_tick_with_every_feature_and_too_long_a_preview_allocates_nothing() {
    let loops =
        Loops::new([responder(include_str!("../../../../tests/cli/features/room.toml")).unwrap()]);
    let held = loops.find("").unwrap();
    let mut driver = held.driver.try_lock().unwrap();
    let mut message = Measurement::default();
    (message.measured, message.reference) = (vec![26.0], vec![21.0]);
    (message.disturbance, message.disturbance_preview) = (vec![5.0], vec![0.0; 1000]);
    message.limits.get_or_insert_default().input_max = vec![4.0];
    for tick in 0..10 {
        message.tick = tick;
        let ticking =
            allocation_counter::measure(|| driver.tick(&message, 0, &Instant::now).unwrap());
        assert_eq!(
            (ticking.count_total, driver.counts().optimal),
            (0, tick + 1)
        );
    }
}

#[test]
fn a_watched_tick_allocates_nothing_with_or_without_room() {
    let (loops, _collector, _records) = watched();
    let held = loops.find("").unwrap();
    let mut driver = held.driver.try_lock().unwrap();
    let mut measurement = Rig::new(CART).next;
    for tick in 0..40 {
        measurement.tick = tick;
        measurement.state = vec![0.0; [2, 100_000][tick as usize % 2]];
        let (start, clock) = (Instant::now(), &Instant::now);
        let ticking = allocation_counter::measure(|| driver.tick(&measurement, 0, clock).unwrap());
        let reply = driver.reply(&measurement);
        let reporting =
            allocation_counter::measure(|| driver.report(&measurement, &reply, start, clock));
        assert_eq!((ticking.count_total, reporting.count_total), (0, 0));
    }
}
