//! Proofs of infeasibility name the right limits, and the checkers reject what is wrong.

use recede_mpc::{Conflict, Side, Signal, Status};

use crate::kit::judge::{Reply, Standard, check_safe};
use crate::kit::reference::Reference;
use crate::kit::{cart, controller, proof};

fn overrun_proof() -> Vec<Conflict> {
    let mut controller = controller(&cart::problem().toml(""));
    let reply = Reply::of(&mut controller, &cart::overrunning().measurement());
    assert_eq!(reply.status, Status::Infeasible);
    proof::check(
        &cart::problem().plant,
        &cart::overrunning(),
        &reply.conflicts,
    )
    .unwrap();
    reply.conflicts
}

#[test]
fn an_overrun_names_the_end_of_the_track_and_the_brake() {
    let conflicts = overrun_proof();
    for named in [(Signal::State, Side::Max), (Signal::Input, Side::Min)] {
        assert!(
            conflicts.iter().any(|c| (c.signal, c.side) == named),
            "{conflicts:?}"
        );
    }
    assert!(
        conflicts.is_sorted_by_key(|conflict| conflict.stage),
        "{conflicts:?}"
    );
}

#[test]
fn the_status_flips_exactly_at_the_edge() {
    // From speed 1, full braking takes the cart 0.5 further at stage 2, and then back.
    let problem = cart::problem();
    let mut controller = controller(&problem.toml(""));
    for gap in [1e-2, 1e-4, 1e-6] {
        let (inside, outside) = (
            cart::query(0.5 - gap, 1.0, 0.0),
            cart::query(0.5 + gap, 1.0, 0.0),
        );
        assert_eq!(
            controller.tick(&inside.measurement()).status,
            Status::Optimal,
            "{gap}"
        );
        let command = controller.tick(&outside.measurement());
        assert_eq!(command.status, Status::Infeasible, "{gap}");
        proof::check(&problem.plant, &outside, command.conflicts).unwrap();
    }
}

#[test]
fn the_checker_rejects_a_corrupted_proof() {
    let corruptions: [fn(&mut Conflict); 7] = [
        |c| c.weight *= 1.001,
        |c| c.weight = -c.weight,
        |c| c.weight = f64::NAN,
        |c| c.stage += 1,
        |c| c.index += 1,
        |c| {
            c.side = if c.side == Side::Min {
                Side::Max
            } else {
                Side::Min
            }
        },
        |c| c.signal = Signal::InputRate,
    ];
    let check =
        |proof: &[Conflict]| proof::check(&cart::problem().plant, &cart::overrunning(), proof);
    let sound = overrun_proof();
    for position in 0..sound.len() {
        for corrupt in corruptions {
            let mut corrupted = sound.clone();
            corrupt(&mut corrupted[position]);
            assert!(check(&corrupted).is_err(), "{corrupted:?}");
        }
        let mut shortened = sound.clone();
        shortened.remove(position);
        assert!(check(&shortened).is_err(), "{shortened:?}");
    }
    assert!(check(&[]).is_err());
}

#[test]
fn the_checker_rejects_the_proof_of_another_query() {
    assert!(
        proof::check(
            &cart::problem().plant,
            &cart::approaching(),
            &overrun_proof()
        )
        .is_err()
    );
}

#[test]
fn the_judge_rejects_a_wrong_or_unsafe_command() {
    let problem = cart::problem();
    let (plant, query) = (&problem.plant, cart::approaching());
    let reference = Reference::new(&problem).unwrap();
    let right = Reply::of(&mut controller(&problem.toml("")), &query.measurement());
    let judge = |reply: &Reply, query| {
        Standard::EXACT.check_verdict(plant, query, reply, &reference.solve(query))
    };
    let with_input = |input| Reply {
        input: vec![input],
        ..right.clone()
    };

    judge(&right, &query).unwrap();
    assert!(judge(&with_input(right.input[0] - 1e-5), &query).is_err());
    assert!(judge(&with_input(f64::NAN), &query).is_err());
    assert!(
        judge(
            &Reply {
                status: Status::Inaccurate,
                ..right.clone()
            },
            &query
        )
        .is_err()
    );
    assert!(judge(&right, &cart::overrunning()).is_err());

    let slow = cart::with_rate_limit(0.5).plant;
    check_safe(&slow, &[0.5], &with_input(1.0)).unwrap();
    assert!(check_safe(plant, &[0.5], &with_input(1.0_f64.next_up())).is_err());
    assert!(check_safe(&slow, &[0.0], &with_input(0.5_f64.next_up())).is_err());
}
