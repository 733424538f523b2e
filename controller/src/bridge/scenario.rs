//! How much of a config's scenario a run on a board plays, and so what it can judge.

use recede_link::Plant;
use recede_mpc::Config;
use recede_sim::Recorder;

use super::{Options, layout::Layout};
use crate::terminal;

/// Tells the recorder what plant it records, and the user which keys that plant does not play.
pub(super) fn prepare<'a>(recorder: &mut Recorder<'a>, config: &'a Config, options: &Options) {
    let plant = options.plant(config);
    if plant != Plant::Pins {
        recorder.emulating(Layout { config, plant }.emulated_model());
    }
    let Some(scenario) = config.scenario() else {
        return;
    };
    if options.reference.is_some() {
        recorder.doubt_settling("--reference replaced the scenario's references".into());
    }
    let faults = scenario.faults().keys_in_use(config.model());
    let mut keys = Vec::from_iter(faults.iter().map(|key| format!("scenario.faults.{key}")));
    if plant == Plant::Pins {
        keys.extend(scenario.true_model().map(|_| "scenario.true_model".into()));
    }
    let keys = keys.join(", ");
    match plant {
        _ if keys.is_empty() => {}
        Plant::Pins => terminal::warn(format!(
            "the real plant on the pins takes the place of {keys}"
        )),
        _ => {
            let reason = format!("the emulated board does not play {keys}");
            terminal::warn(format!("{reason}: `recede simulate` and `recede-sim` do"));
            recorder.doubt(reason);
        }
    }
}
