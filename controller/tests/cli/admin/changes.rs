//! `recede set` and `recede reference`.

use super::*;

#[test]
fn a_new_limit_holds_from_the_next_tick_and_the_last_input_is_kept() {
    let rig = Rig::new(&["cart"]);
    let mut plant = rig.plant("cart");
    plant.assert_pushes(0.25);
    let said = rig.run("set limits.input_max=[0.4] cost.terminal=riccati");
    assert_eq!(said, "cart is changed (revision 2)\n");
    plant.assert_pushes(0.4);
    rig.run("set --unset limits.input_max");
    plant.assert_pushes(0.65);
    assert_contains(&rig.run("status --config"), &["terminal = \"riccati\""]);
}

#[test]
fn a_norm_can_be_added_and_removed_but_not_made_impossible() {
    let rig = Rig::new(&["cart"]);
    let mut plant = rig.plant("cart");
    plant.assert_pushes(0.25);
    rig.run("set limits.norms=[{of=['push'],max=0.125}]");
    plant.assert_pushes(0.125);
    let mut narrower = rig.command("set limits.input_min=[0.5]");
    refused(&mut narrower, &["limits.norms[0]", "leaves no room"]);
    rig.run("set --unset limits.norms");
    plant.assert_pushes(0.375);
}

#[test]
fn a_new_model_and_new_weights_come_from_a_file_as_windows_saves_it() {
    let rig = Rig::new(&["cart"]);
    let mut plant = rig.plant("cart");
    plant.assert_pushes(0.25);
    let text = "\u{feff}horizon = 9\r\n[model]\r\nb = [[2]]\r\n[cost]\r\ninput = [1]\r\n";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    rig.scratch.file("new.toml", bytes);
    rig.run("set --file new.toml --unset limits horizon=1");
    // The minimum of u² + (2u - 10)².
    plant.assert_pushes(4.0);
}

#[test]
fn a_bad_change_is_refused_whole_and_the_old_controller_runs_on() {
    let rig = Rig::new(&["cart"]);
    let mut plant = rig.plant("cart");
    plant.assert_pushes(0.25);
    let before = rig.run("status --config");
    rig.scratch.file("broken.toml", "\n[cost\n");
    rig.scratch.file("latin.toml", b"model.states = ['\xb5']");
    for (bad, reason) in [
        (
            "cost.inpt=[1]",
            "refused: cost.inpt: unknown key: did you mean",
        ),
        ("cost.input=[-1]", "cost.input"),
        ("limits.input_min=[2]", "above its input_max"),
        ("--unset cost", "undetermined"),
        ("--unset cost.inpt", "no such key"),
        ("horizon=1001", "from 1 to 1000"),
        ("horizon=5 horizon=6", "set twice"),
        ("horizon", "KEY=VALUE"),
        ("horizon=[1", "not TOML"),
        ("name=other", "cannot be renamed"),
        ("--unset name", "keeps its name"),
        ("sample_time=1", "plant"),
        (
            "model.b=[[1,1]] model.inputs=['a','b'] cost.input=[1,1]",
            "2 inputs",
        ),
        (
            "model.c=[[1],[2]] cost.output=[1,1] --unset scenario",
            "plant",
        ),
        ("--file broken.toml", "broken.toml: line 2"),
        ("--file latin.toml", "UTF-8"),
        ("--file absent.toml", "cannot be read"),
    ] {
        rig.refuses(&format!("set limits.input_max=[0.3] {bad}"), &[reason]);
    }
    rig.scratch.file("empty.toml", "# nothing\n");
    rig.refuses("set --file empty.toml", &["the change is empty"]);
    assert_eq!(rig.run("status --config"), before);
    plant.assert_pushes(0.5);
}

#[test]
fn sizes_change_while_no_plant_is_connected() {
    let rig = Rig::new(&["cart"]);
    rig.run("set model.c=[[1],[2]] cost.output=[1,1] sample_time=1 --unset scenario");
    assert_eq!(
        rig.json("status")["outputs"],
        serde_json::json!(["y0", "y1"])
    );
}

#[test]
fn a_dry_run_and_a_repeat_leave_the_revision() {
    let rig = Rig::new(&["cart"]);
    let trial = rig.json("set horizon=7 --dry-run");
    assert_contains(trial["config"].as_str().unwrap(), &["horizon = 7"]);
    rig.refuses("set --unset cost --dry-run", &["undetermined"]);
    assert_eq!(rig.json("set horizon=4")["changed"], false);
    assert_eq!(rig.json("status")["revision"], 1);
}

#[test]
fn an_operators_reference_overrides_the_plants_until_it_is_cleared() {
    let rig = Rig::new(&["cart"]);
    let mut plant = rig.plant("cart");
    plant.assert_pushes(0.25);
    for (typed, value) in [("-1e-3", -0.001), ("-.5", -0.5), ("-1e+1", -10.0)] {
        let reply = rig.json(&format!("reference {typed}"));
        assert_eq!(reply["operator_reference"][0], value);
    }
    plant.assert_pushes(0.0);
    rig.refuses("reference 1 2", &["reference"]);
    rig.refuses("reference NaN", &["reference"]);
    rig.run("set horizon=5");
    plant.assert_pushes(-0.25);
    assert_eq!(rig.json("status")["latest"]["reference"][0], -10.0);
    rig.run("reference --clear");
    plant.assert_pushes(0.0);
}
