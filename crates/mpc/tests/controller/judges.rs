//! The precise solver agrees with clarabel, and the judge of the soak rejects what is wrong.

use recede_mpc::Status;

use crate::kit::closed_loop::run;
use crate::kit::evidence::{Ruling, judge};
use crate::kit::generate::Family;
use crate::kit::judge::{Reply, check_close};
use crate::kit::reference::Verdict;
use crate::kit::{cart, controller, precise};

#[test]
fn the_precise_solver_agrees_with_clarabel() {
    let (mut optimal, mut infeasible) = (0, 0);
    let family = Family {
        degenerate: true,
        ..Family::ORDINARY
    };
    run(&family, 0..12, "", |tick| {
        match (
            tick.reference.solve(tick.query),
            precise::solve(tick.problem, tick.query),
        ) {
            (Verdict::Optimal { plan, .. }, Verdict::Optimal { plan: precise, .. }) => {
                optimal += 1;
                check_close(tick.plant, &precise[0], &plan[0], 1e-8)?;
            }
            (Verdict::Infeasible, Verdict::Infeasible) => infeasible += 1,
            (Verdict::Edge, _) => {}
            verdicts => return Err(format!("{verdicts:?}")),
        }
        Ok(())
    });
    assert!(optimal > 20 && infeasible > 20, "{optimal}, {infeasible}");
}

#[test]
fn the_judge_catches_each_kind_of_wrong_reply() {
    let (problem, feasible, infeasible) =
        (cart::problem(), cart::approaching(), cart::overrunning());
    let mut controller = controller(&problem.toml(""));
    let optimum = Reply::of(&mut controller, &feasible.measurement());
    let proof = Reply::of(&mut controller, &infeasible.measurement());
    let with_status = |status, reply: &Reply| Reply {
        status,
        ..reply.clone()
    };
    let off = Reply {
        input: vec![optimum.input[0] - 1e-5],
        ..optimum.clone()
    };

    assert!(matches!(
        judge(&problem, &feasible, &optimum),
        Ruling::Optimal
    ));
    assert!(matches!(
        judge(&problem, &infeasible, &proof),
        Ruling::Infeasible
    ));
    for (query, reply) in [
        (&feasible, &off),
        (&feasible, &proof),
        (&infeasible, &with_status(Status::Optimal, &proof)),
    ] {
        assert!(
            matches!(judge(&problem, query, reply), Ruling::False(_)),
            "{reply:?}"
        );
    }
    for query in [&feasible, &infeasible] {
        let reply = with_status(Status::Inaccurate, &optimum);
        assert!(matches!(judge(&problem, query, &reply), Ruling::GaveUp(_)));
    }
}
