//! CSV and text, as spreadsheets and people save them.

use crate::{assert_refused, assert_same_model, load};

const KEYS: &str = "a = '[1 0; 0 1]'\nb = 'b.csv'";

#[test]
fn every_dialect_gives_the_same_matrix() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut files: Vec<Vec<u8>> = vec![
        utf16("\u{FEFF}1,5\t-2\r\n0,003\t4\r\n"),
        utf16("1.5,-2\n0.003,4"),
        b"Gains at 20 \xB0C\n1.5,-2\n0.003,4".to_vec(),
    ];
    let texts = [
        "1.5,-2\n0.003,4",
        "\u{FEFF}1.5, -2\r\n3E-3, +4\r\n",
        "1.5,-2\r.003,4.\r",
        "sep=;\n1,5;-2\n0,003;4\n;\n",
        "1.5;-2;\n0.003;4;\n",
        "\"1,5\",\"-2\"\n\"0,003\",\"4\"",
        "Run 3, rig 2,,\n\nvalve,\"pump, left\"\n1.5,-2,,\n,,\n0.003,4,,\n\n",
        "% B\n  1.5   \u{2212}2\n# and\n  3e-3  4\n",
        "1,5 -2\n0,003 4",
        "[1.5 -2\n 0.003 4];",
        "1.5\u{A0}-2\n0.003\u{A0}\u{A0}4",
        // With the index of pandas, of pandas after a round trip, and of R's write.csv and write.table.
        ",u,v\n0,1.5,-2\n1,0.003,4",
        ",0,1\n0,1.5,-2\n1,0.003,4",
        ",Unnamed: 0,u,v\n0,0,1.5,-2\n1,1,0.003,4",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0.003,4",
        "\"\";\"V1\";\"V2\"\n\"1\";1,5;-2\n\"2\";0,003;4",
        "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 0.003 4",
    ];
    files.extend(texts.map(Vec::from));
    for file in files {
        let expected = "a = [[1, 0], [0, 1]]\nb = [[1.5, -2], [0.003, 4]]";
        assert_same_model(load(KEYS, "b.csv", file), expected);
    }
}

#[test]
fn thousands_are_read_where_nothing_is_ambiguous() {
    for text in [
        "\"1,250.5\",2\n\"2,000\",4",
        "1.250,5;2\n2.000;4",
        "1\u{A0}250,5;2\n2\u{202F}000;4",
        "1\u{A0}250,5\t2\n2\u{A0}000\t4",
        "1'250.5,2\n2'000,4",
    ] {
        let expected = KEYS.replace("'b.csv'", "[[1250.5, 2], [2000, 4]]");
        assert_same_model(load(KEYS, "b.csv", text), &expected);
    }
}

#[test]
fn an_index_beside_one_column_is_no_second_input() {
    for text in [
        ",force\n0,0.0\n1,2.0",
        ",0\n0,0\n1,2",
        "index,force\n0,0\n1,2",
    ] {
        assert_same_model(
            load(KEYS, "b.csv", text),
            &KEYS.replace("'b.csv'", "[[0], [2]]"),
        );
    }
}

#[test]
fn the_config_settles_an_ambiguous_mark() {
    for (text, with_comma, with_point) in [
        ("0,5\n1,25", "[[0.5], [1.25]]", "[[0, 5], [1, 25]]"),
        ("1,500\n2,250", "[[1.5], [2.25]]", "[[1, 500], [2, 250]]"),
    ] {
        assert_refused(
            load(KEYS, "b.csv", text),
            "two numbers, or one with a decimal comma",
        );
        for (mark, b) in [(',', with_comma), ('.', with_point)] {
            let keys = KEYS.replace(
                "'b.csv'",
                &format!("{{ file = 'b.csv', decimal = '{mark}' }}"),
            );
            assert_same_model(load(&keys, "b.csv", text), &KEYS.replace("'b.csv'", b));
        }
    }
    // Only one reading is square.
    let square = load("a = 'a.csv'\nb = '[0; 1]'", "a.csv", "0,1\n-2,3");
    assert_same_model(square, "a = [[0, 1], [-2, 3]]\nb = [[0], [1]]");
}

#[test]
fn a_header_that_numbers_the_columns_is_never_taken_for_an_output() {
    let keys = |c: &str| format!("a = '[1 0; 0 1]'\nb = '[0; 1]'\nc = {c}");
    for text in ["0,1\n1.0,0.0", "0,1\n1,0"] {
        let read = |c: &str| load(&keys(c), "c.csv", text);
        assert_refused(read("'c.csv'"), "line 1 is a row, or a header");
        assert_same_model(read("{ file = 'c.csv', header = true }"), &keys("'[1 0]'"));
        assert_same_model(
            read("{ file = 'c.csv', header = false }"),
            &keys("'[0 1; 1 0]'"),
        );
        assert_refused(read("{ file = 'c.csv', header = 1 }"), "true or false");
    }
    // pandas writes none of these.
    for (text, c) in [
        ("0,1", "'[0 1]'"),
        ("x,v\n0,1\n1,0", "'[0 1; 1 0]'"),
        ("0,1\n1,0\n0.5,0", "'[0 1; 1 0; 0.5 0]'"),
    ] {
        assert_same_model(load(&keys("'c.csv'"), "c.csv", text), &keys(c));
    }
}

#[test]
fn doubtful_text_is_refused_with_its_line() {
    for (text, phrase) in [
        (
            "1.234;2\n3;4",
            "line 1: the `.` in `1.234` marks decimals, or thousands",
        ),
        (
            "1\t2\n3,000\t4",
            "line 2: the `,` in `3,000` marks decimals, or thousands",
        ),
        ("12.34,5;2\n3;4", "use one mark"),
        ("1,5;2\n3.500;4", "line 2: `3.500` has a `.`"),
        (",u\n5,1.5\n9,2", "index=False"),
        ("1,5;2\n3.5;4", "line 2: `3.5` has a `.`"),
        ("1.5,2\n\n3.5", "line 3 has a length of 1, but line 1 of 2"),
        ("1,,2\n3,4,5", "line 1: an entry is empty"),
        ("1\t\t2\n3\t\t5", "line 1: an entry is empty"),
        (",0,1\n0,1.5,2\n7,3,4", "line 1: its first entry is empty"),
        ("O.5,2\n1.5,2\n3,4", "line 1: `O.5` is not a number"),
        ("NaN\n1\n2", "line 1: `NaN` is NaN"),
        ("#DIV/0!\n1\n2", "line 1: `#DIV/0!` is not a number"),
        ("1\n2\nTotal", "line 3: `Total` is not a number"),
        (
            "u,v,w\n1.5,2,\n3,4,",
            "names 3 columns, but the rows have 2",
        ),
        ("1e999\n2", "does not fit"),
        ("x1,1,2\nx2,3,4", "without row names"),
        ("", "no line that starts with a number"),
        ("inf\n1", "6: model.b[0][0]: is infinite"),
    ] {
        assert_refused(load(KEYS, "b.csv", text), phrase);
    }
}
