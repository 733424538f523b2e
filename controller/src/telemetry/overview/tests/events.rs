//! Gaps, reconnections, overrides and soft limits.

use recede_proto::v1::{Side, Violation};

use super::*;

const WHEN: [&str; 5] = ["status", "start", "end", "first_tick", "last_tick"];

#[test]
fn no_span_and_no_line_covers_ticks_that_never_came() {
    let view = view(Window::Whole, 4, |tick, time| {
        tick.command.set_status(Status::Infeasible);
        tick.command.skipped = u64::from(tick.number == 2);
        recount(tick, time, [0, 1, 10, 11][tick.number as usize]);
    });
    let spans = json!([
        ["infeasible", 0.0, 1.0, 0, 1],
        ["infeasible", 5.0, 6.0, 10, 11]
    ]);
    assert_eq!(fields(&view["spans"], &WHEN), spans);
    assert_eq!(
        fields(&view["events"], &WHEN),
        json!([["gap", 1.0, 5.0, 2, 9]])
    );
    let text = "7 measurements never arrived and 1 measurement gave way to a newer one.";
    assert_eq!(view["events"][0]["text"], text);
    let places = &view["signals"]["inputs"][0]["places"];
    assert_eq!(places["values"]["breaks"], json!([2]));
}

#[test]
fn dropped_telemetry_is_a_gap_even_if_the_plant_does_not_count() {
    let mut overview = Overview::new(Window::Whole);
    let uncounted = |tick: &mut Tick, _: &mut u64| tick.measurement.tick = 0;
    feed(&mut overview, 0..2, uncounted);
    tell(&mut overview, 0, Event::Lost(3));
    feed(&mut overview, 5..6, uncounted);
    let view = json!(overview.detail("cart"));
    assert_eq!(view["signals"]["time"], json!([0.0, 0.5, 2.5]));
    assert_eq!(view["summary"]["counts"]["missed"], 0);
    let text = "3 measurements had an answer that telemetry dropped.";
    assert_eq!(view["events"][0]["text"], text);
}

#[test]
fn a_real_time_plant_comes_back_at_the_time_that_it_came_back() {
    // One that ran on and is a little late, a new one, and one whose count means nothing.
    for (count, arrival_ms) in [(21, 10_800), (0, 10_500), (9000, 10_500)] {
        let view = view(Window::Whole, 3, |tick, time| {
            if tick.number == 2 {
                (tick.connection, tick.measurement.tick) = (2, count);
                *time = arrival_ms * 1_000_000;
            }
        });
        let expected = json!([["reconnection", 1.0, 10.5, count, count]]);
        assert_eq!(fields(&view["events"], &WHEN), expected);
        let places = &view["signals"]["states"][0]["places"];
        assert_eq!(places["values"]["breaks"], json!([2]));
    }
}

#[test]
fn overrides_and_soft_limits_that_gave_way_are_told() {
    let view = view(Window::Whole, 10, |tick, _| match tick.number {
        1 | 2 => tick.command.operator_reference = vec![-0.5],
        3 => tick.command.operator_reference = vec![2.0],
        6..9 => {
            let mut violation = Violation::default();
            (violation.name, violation.limit) = ("level".into(), 0.1 + 0.2);
            violation.excess = [0.25, 0.75, 0.5][tick.number as usize - 6];
            violation.set_side(Side::Max);
            tick.command.violations.push(violation);
        }
        _ => {}
    });
    let expected = json!([
        ["override", 0.5, 1.5, 1, 2],
        ["override", 1.5, 2.0, 3, 3],
        ["soft limit", 3.0, 4.5, 6, 8]
    ]);
    assert_eq!(fields(&view["events"], &WHEN), expected);
    let text = |at: usize| view["events"][at]["text"].as_str().unwrap();
    assert!(text(0).ends_with(" to -0.5."), "{}", text(0));
    assert_eq!(text(2), "The plan passed level ≤ 0.3 by up to 0.75.");
    let output = &view["signals"]["outputs"][0];
    assert_eq!(
        json!([output["reference"][1], output["overridden"][0]]),
        json!([-0.5, 4.0])
    );
}
