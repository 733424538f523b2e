use recede_proto::v1::Source;

use super::*;

fn set(held: &Loop, text: &str) -> Result<u64, Code> {
    held.change(|_| responder(text))
        .map_err(|status| status.code())
}

/// The cart with other weights, limits, model and horizon.
fn variant(n: u64) -> String {
    CART.replace("[10]", &format!("[{}]", 1 + n % 17))
        .replace(
            "input_max = [1]",
            &format!("input_max = [{}]", 0.8 + 0.05 * (n % 5) as f64),
        )
        .replace("[0.1]]", &format!("[{}]]", 0.1 + 0.01 * (n % 3) as f64))
        .replace("= 20", &format!("= {}", 15 + n % 11))
}

#[test]
fn a_hundred_changes_lose_no_tick_and_each_holds_from_the_next() {
    let mut rig = Rig::new(CART);
    for n in 0..100 {
        rig.next.reference[0] = if n % 20 < 10 { 2.0 } else { -2.0 };
        assert_eq!(set(&rig.held, &variant(n)), Ok(n + 2));
        assert_eq!(set(&rig.held, "horizon = 0"), Err(Code::InvalidArgument));
        let (state, reference) = (&rig.next.state, &rig.next.reference);
        let fresh = responder(&variant(n))
            .unwrap()
            .tick(&recede_mpc::Measurement::new(state, reference).with_previous_input(&rig.input));
        let command = rig.tick();
        assert!(
            (command.input[0] - fresh.input[0]).abs() < 1e-9,
            "change {n}"
        );
        assert_eq!((command.revision, rig.tick().revision), (n + 2, n + 2));
    }
    let counts = rig.counts();
    assert_eq!((counts.ticks, counts.optimal, counts.missed), (200, 200, 0));
}

#[test]
fn the_loop_ticks_while_a_change_is_built_and_the_new_controller_inherits_its_plan() {
    let mut rig = Rig::new(CART);
    let mut plan = Vec::new();
    let change = rig.held.clone().change(|_| {
        plan = rig.tick().plan;
        responder(&CART.replace("= 20", "= 30").replace("[10]", "[1]"))
    });
    assert_eq!(change.unwrap(), 2);
    for stage in plan {
        let command = rig.tick_spoilt(blind);
        assert_eq!(
            (command.revision, command.source()),
            (2, Source::PreviousPlan)
        );
        assert!((command.input[0] - stage.input[0]).abs() < 1e-12);
    }
    assert_ne!(rig.tick_spoilt(blind).source(), Source::PreviousPlan);
}

#[test]
fn what_a_plant_relies_on_changes_only_without_it() {
    let loops = Loops::new([responder(CART).unwrap()]);
    let mut rig = Rig::on(&loops, "");
    let held = rig.held.clone();
    held.set_reference(Some(vec![3.0])).unwrap();
    let two_outputs = CART
        .replace(", c = [[1, 0]]", "")
        .replace("[10]", "[10, 1]");
    for text in [&two_outputs, &CART.replace("0.01", "0.02")] {
        assert_eq!(set(&held, text), Err(Code::FailedPrecondition));
    }
    assert_eq!(
        set(&held, &CART.replace("cart", "x")),
        Err(Code::InvalidArgument)
    );
    assert_eq!(rig.tick().revision, 1);
    drop(rig);
    assert_eq!(set(&held, &two_outputs), Ok(2));

    let mut rig = Rig::on(&loops, "");
    let command = rig.tick();
    assert!(command.source() == Source::Solver && command.operator_reference.is_empty());
    // As if the plant had connected just after the change was checked.
    held.plant.store(None);
    assert_eq!(set(&held, CART), Ok(3));
    rig.lease.receive(rig.next.clone()).unwrap();
    assert_goes_safe(
        &rig.lease.answer(&Instant::now).unwrap().unwrap_err(),
        Code::Aborted,
    );
}

#[test]
fn an_operators_reference_overrides_the_plants_until_cleared() {
    let mut rig = Rig::new(CART);
    rig.held.set_reference(Some(vec![-4.0])).unwrap();
    for bad in [vec![], vec![1.0, 2.0], vec![f64::NAN], vec![1e13]] {
        assert!(rig.held.set_reference(Some(bad)).is_err());
    }
    let command = rig.tick();
    assert!(command.input[0] < 0.0 && command.operator_reference == [-4.0]);
    let last = rig.held.snapshot().last.unwrap();
    assert_eq!(
        (last.reference, last.plan[0]),
        (vec![-4.0], command.input[0])
    );
    assert!(
        last.plan[1..]
            .iter()
            .eq(command.plan.iter().map(|stage| &stage.input[0]))
    );
    rig.held.set_reference(None).unwrap();
    assert!(rig.tick().input[0] > command.input[0]);
}

#[test]
fn a_removed_loop_sends_its_plant_safe_and_frees_its_name() {
    let loops = Loops::new([]);
    let add = |text: &str| {
        loops
            .add(responder(text).unwrap(), 1)
            .err()
            .map(|e| e.code())
    };
    assert_eq!(add(CART), None);
    assert_eq!(add(CART), Some(Code::AlreadyExists));
    assert_eq!(
        add(&CART.replace("cart", "x")),
        Some(Code::ResourceExhausted)
    );
    let mut rig = Rig::on(&loops, "cart");
    loops.remove("cart").unwrap();
    assert_goes_safe(&rig.dismissed.try_recv().unwrap(), Code::Aborted);
    assert_eq!(loops.remove("cart").unwrap_err().code(), Code::NotFound);
    assert_eq!(add(CART), None);
}

#[test]
fn a_tick_neither_allocates_nor_frees_whatever_has_changed() {
    let held = Loop::new(responder(CART).unwrap());
    let mut driver = held.driver.try_lock().unwrap();
    let mut measurement = Rig::new(CART).next;
    let now = Cell::new(Instant::now());
    for n in 0..120 {
        if n % 4 == 0 {
            let limited = variant(n).replace("input_min", "state_max = [9, 1], input_min");
            set(&held, &limited).unwrap();
            held.set_reference((n % 8 == 0).then(|| vec![2.0])).unwrap();
        }
        if n % 7 != 1 {
            measurement.tick = (n + n / 3) % 50;
            measurement.state =
                [vec![0.0; 2], vec![0.0; 99], vec![0.0, 5.0]][n as usize % 3].clone();
        }
        let pace = Duration::from_millis(u64::from(n % 5 == 0) * 9);
        let clock = || now.replace(now.get() + pace);
        let heap = allocation_counter::measure(|| driver.tick(&measurement, 1, &clock).unwrap());
        assert_eq!((heap.count_total, heap.count_current), (0, 0), "tick {n}");
    }
    let c = driver.counts();
    let kinds = [
        c.optimal,
        c.infeasible,
        c.deadline,
        c.invalid,
        c.repeats,
        c.restarts,
    ];
    assert!(!kinds.contains(&0), "{c:?}");
}
