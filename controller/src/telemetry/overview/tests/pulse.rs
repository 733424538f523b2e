//! A plant's state and rate.

use super::*;

const SECOND: u64 = 1_000_000_000;

fn connected() -> Overview {
    let (mut overview, config) = (Overview::new(Window::Recent), cart("", ""));
    tell(
        &mut overview,
        0,
        Event::Configured {
            revision: 1,
            config,
        },
    );
    tell(&mut overview, 0, Event::Plant(Some("here".into())));
    overview
}

fn state_and_rate(overview: &Overview, seconds: u64) -> Value {
    let summary = json!(overview.views["cart"].summary(Some(seconds * SECOND)));
    json!([summary["state"], summary["rate"]])
}

#[test]
fn a_new_plant_runs_until_it_is_overdue_and_is_then_lost() {
    let mut overview = connected();
    feed(&mut overview, 0..1, |_, _| {});
    assert_eq!(state_and_rate(&overview, 2), json!(["running", 0.0]));
    assert_eq!(state_and_rate(&overview, 3), json!(["silent", 0.0]));
    tell(&mut overview, 5 * SECOND, Event::Plant(None));
    assert_eq!(state_and_rate(&overview, 5), json!(["plant lost", 0.0]));
}

#[test]
fn a_plant_that_left_has_no_rate() {
    let mut overview = connected();
    feed(&mut overview, 0..11, |_, _| {});
    assert_eq!(state_and_rate(&overview, 5), json!(["running", 2.0]));
    tell(&mut overview, 5 * SECOND, Event::Plant(None));
    assert_eq!(state_and_rate(&overview, 5), json!(["no plant", 0.0]));
}

#[test]
fn a_stall_neither_spoils_the_rate_nor_excuses_the_next() {
    let mut overview = connected();
    let stalled = |tick: &mut Tick, time: &mut u64| {
        tick.measurement.real_time = false;
        *time += 100 * SECOND * u64::from(tick.number >= 10);
    };
    feed(&mut overview, 0..11, stalled);
    assert_eq!(state_and_rate(&overview, 110)[0], "silent");
    feed(&mut overview, 11..12, stalled);
    assert_eq!(state_and_rate(&overview, 106), json!(["running", 2.0]));
}
