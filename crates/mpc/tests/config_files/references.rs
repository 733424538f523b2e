//! A scenario's reference from a file.

use recede_mpc::Config;

use crate::{assert_refused, load};

fn scenario(model: &str, text: &str) -> Result<Config, String> {
    let keys = format!("{model}\n[scenario]\nsteps = 9\nreferences = 'r.csv'");
    load(&keys, "r.csv", text)
}

const TWO: &str = "a = 'diag([1 1])'\nb = '[1; 1]'\nstates = ['x', 'v']";

#[test]
fn rows_go_by_tick_by_time_or_one_per_tick() {
    for text in [
        "1.5,2\n1.5,2\n1.5,2\n3,4",
        "tick,x,v\n0,1.5,2\n3,3,4",
        "Test 7;;\n\nTime (s);V [m/s];X [m]\n0;2;1,5\n0,3;4;3",
        "time,x,load,v\ns,m,N,m/s\n0,1.5,7,2\n0.3,3,7,4",
        "t x v\n0 1.5 2\n0.21 9 9\n0.30000000000000004 3 4",
        // As numpy.savetxt writes a header, and a comment that is none.
        "# v,x\n2,1.5\n2,1.5\n2,1.5\n4,3",
        "# time,v,x\n0 2 1.5\n0.3 4 3",
        "# rig 2\n# time v x\n# s m/s m\n0 2 1.5\n0.3 4 3",
        "# first try\n1.5 2\n1.5 2\n1.5 2\n3 4",
        // With an index, notes, gaps in a column that is not read, or units.
        ",v,x\n0,2,1.5\n1,2,1.5\n2,2,1.5\n3,4,3",
        "tick,x,v,note\n0,1.5,2,at rest; calm\n3,3,4,\"out,\n\"\"fast\"\"\"",
        "tick,x,v,note\n0,1.5,2\n3,3,4,out, fast, and far",
        "phase,tick,x,v\nat rest,0,1.5,2\n,3,3,4",
        "x,note,v\n1.5,at rest,2\n1.5,,2\n1.5,,2\n3,go,4",
        "tick;x;load;v;comment\n0;1,5;;2;\n3;3;7;4;",
        "tick,x,v\n-,m,m/s\n0,1.5,2\n3,3,4",
        "x,v\n-,m/s\n1.5,2\n1.5,2\n1.5,2\n3,4",
    ] {
        let config = scenario(TWO, text).unwrap();
        let sent = Config::parse(config.text(), "f").unwrap();
        let seen = [0, 2, 3, 8].map(|tick| sent.scenario().unwrap().reference_at(tick));
        assert_eq!(
            seen,
            [[1.5, 2.0], [1.5, 2.0], [3.0, 4.0], [3.0, 4.0]],
            "{text}"
        );
    }
}

#[test]
fn a_lone_output_needs_no_name() {
    for text in [
        "0.5\n2",
        "set \"point\"\n0,5\n2",
        "time,r\n0,0.5\n0.1,2",
        "time,r,note\n0,0.5,go\n0.1,2,",
    ] {
        let config = scenario("a = 1\nb = 1", text).unwrap();
        let seen = [0, 1].map(|tick| config.scenario().unwrap().reference_at(tick)[0]);
        assert_eq!(seen, [0.5, 2.0], "{text}");
    }
}

#[test]
fn doubtful_columns_and_rows_are_refused() {
    for (text, phrase) in [
        ("0,1,2", "a header if there is a `tick` or `time` column"),
        ("Zeit,x\n0,1", "column `Zeit` is no output"),
        ("time (ms),x,v\n0,1,2", "column `time (ms)`"),
        ("time,x,v\nms,m,m/s\n0,1,2", "column `time (ms)`"),
        ("time,x\n0,1", "has no column `v`"),
        ("x,v,x\n0,1,2", "two columns `x`"),
        (
            "time,x,v\n0,1.5\n1,2",
            "names 3 columns, but the rows have 2",
        ),
        ("tick,x,v\n0.5,1,2", "is not whole"),
        ("time,x,v\n1,1,2\n1,3,4", "not after the row above"),
        ("# x,speed\n1,2", "column `speed` is no output"),
        ("time,x,v\n0,1,\n1,2,", "column `v` holds no numbers"),
        (
            "time,x,v\n0,1,2\n1,2,fast",
            "line 3: `fast` is not a number",
        ),
        ("time,x,v\n0,1,2\n1,,3", "line 3: an entry is empty"),
        ("when,x,v\n12:00,1,2\n12:01,1,2", "column `when`"),
        ("1,2,3\n4,5,6", "Transposed, it would fit"),
        ("x,v\n1e13,0", "is beyond"),
    ] {
        assert_refused(scenario(TWO, text), phrase);
    }
    assert_refused(scenario("a = 1\nb = 1", "time\n0"), "has no column `x0`");
}
