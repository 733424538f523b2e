use recede_proto::v1::Source;

use super::*;

#[test]
fn of_measurements_that_pile_up_the_newest_is_served_and_the_rest_are_counted() {
    let mut rig = Rig::new(CART);
    rig.tick();
    for _ in 0..5 {
        rig.lease.receive(rig.next.clone()).unwrap();
        assert!(rig.lease.wants_newer());
        rig.coast(1);
    }
    let newest = rig.tick();
    assert_eq!((newest.tick, newest.skipped, rig.tick().skipped), (6, 5, 0));
    let counts = rig.counts();
    assert_eq!((counts.ticks, counts.skipped, counts.missed), (3, 5, 0));
}

#[test]
fn a_lockstep_measurement_and_a_flood_get_their_answer() {
    for (real_time, expected) in [(false, 1), (true, 10_001)] {
        let mut rig = Rig::new(CART);
        rig.next.real_time = real_time;
        let taken = (1..20_000).find(|_| {
            rig.lease.receive(rig.next.clone()).unwrap();
            !rig.lease.wants_newer()
        });
        assert_eq!(taken, Some(expected));
    }
}

#[test]
fn a_gap_moves_the_plan_on_by_its_length() {
    // Without rate limits, a fallback's input is the plan's own.
    let free = CART.replace("0.25", "9");
    for gap in [0, 1, 7, 18] {
        let mut rig = Rig::new(&free);
        let plan = rig.tick().plan;
        rig.coast(gap);
        let command = rig.tick_spoilt(blind);
        assert_eq!(command.source(), Source::PreviousPlan);
        assert_eq!(command.input, plan[gap as usize].input);
        assert_eq!(command.plan, plan[gap as usize + 1..]);
        assert_eq!(rig.counts().missed, gap);
    }
}

#[test]
fn a_gap_moves_the_warm_start_on_by_its_length() {
    let iterations = |tells_the_gap: bool| {
        let mut rig = Rig::new(&CART.replace("0.25", "9"));
        let command = rig.tick();
        for stage in &command.plan[..4] {
            rig.input.clone_from(&stage.input);
            rig.coast(1);
        }
        rig.next.tick = if tells_the_gap { 5 } else { 1 };
        rig.tick().iterations
    };
    assert!(iterations(true) < iterations(false));
}

#[test]
fn a_restarted_count_or_a_gap_past_the_horizon_leaves_only_the_last_input() {
    for (tick, restarts) in [(0, 1), (30, 0), (u64::MAX - 2, 0)] {
        let mut rig = Rig::new(CART);
        for _ in 0..3 {
            rig.tick();
        }
        rig.next.tick = tick;
        let command = rig.tick_spoilt(blind);
        // From 0.75 towards the safe input, at the rate limit.
        assert_eq!(command.source(), Source::SafeInput);
        assert!((command.input[0] - 0.5).abs() < 1e-9, "{command:?}");
        assert_eq!(rig.tick().source(), Source::Solver);
        assert_eq!(rig.counts().restarts, restarts);
    }
}

#[test]
fn a_repeat_gets_the_same_command_even_across_a_change() {
    let mut rig = Rig::new(CART);
    let first = rig.next.clone();
    let command = rig.tick();
    assert_eq!(rig.send(first.clone()), command);
    rig.held.change(|_| responder(CART)).unwrap();
    assert_eq!(rig.send(first), command);
    assert_eq!(rig.tick().revision, 2);
    assert_eq!((rig.counts().ticks, rig.counts().repeats), (2, 2));
}

#[test]
fn a_stuck_counter_does_not_freeze_the_input() {
    let mut rig = Rig::new(CART);
    for expected in [0.25, 0.5, 0.75] {
        rig.next.tick = 7;
        assert!((rig.tick().input[0] - expected).abs() < 1e-9);
    }
}

#[test]
fn only_a_real_time_plant_is_lost_by_silence() {
    for (sample_time, patience) in [("0.01", 2), ("3", 30)] {
        let mut rig = Rig::new(&CART.replace("0.01", sample_time));
        let almost = rig.now.get() + Duration::from_millis(patience * 1000 - 1);
        rig.tick();
        let ends = |rig: &mut Rig, millis: [u64; 2]| {
            let times = millis.map(|millis| almost + Duration::from_millis(millis));
            times.map(|now| rig.lease.check_silence(now).err().map(|end| end.code()))
        };
        let lost = Some(Code::DeadlineExceeded);
        assert_eq!(ends(&mut rig, [0, 0]), [None, None]);
        assert_eq!(ends(&mut rig, [1, 101]), [None, lost]);
        rig.tick();
        assert_eq!(ends(&mut rig, [1, 1]), [None, None]);
        // After a stall of its own, the daemon first reads what is waiting.
        assert_eq!(ends(&mut rig, [99_000, 99_099]), [None, None]);
        rig.tick_spoilt(|measurement| measurement.real_time = false);
        assert_eq!(ends(&mut rig, [200_000, 300_000]), [None, None]);
    }
}

#[test]
fn a_panic_ends_one_stream_and_its_loop_is_rebuilt() {
    let loops = Loops::new([CART, &CART.replace("cart", "other")].map(|t| responder(t).unwrap()));
    let (mut broken, mut other) = (Rig::on(&loops, "cart"), Rig::on(&loops, "other"));
    let first = other.tick();
    let held = broken.held.clone();
    // The rebuild waits for this change, which is refused.
    let refused = held.change(|_| {
        broken.lease.receive(broken.next.clone()).unwrap();
        let (looks, now) = (Cell::new(0), broken.now.get());
        let end = broken.lease.answer(&|| {
            assert!(looks.replace(looks.get() + 1) < 2, "in mid-solve");
            now
        });
        assert_goes_safe(&end.unwrap().unwrap_err(), Code::Internal);
        drop(broken);
        assert_goes_safe(&claim(&loops, "cart").err().unwrap(), Code::Unavailable);
        responder("")
    });
    assert!(refused.is_err());
    assert_eq!(other.tick().source(), Source::Solver);
    let start = Instant::now();
    while held.snapshot().revision == 1 {
        assert!(start.elapsed().as_secs() < 60, "never rebuilt");
        std::thread::yield_now();
    }
    assert_eq!(Rig::on(&loops, "cart").tick().plan, first.plan);
}
