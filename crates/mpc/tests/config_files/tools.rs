//! Files that NumPy, SciPy and Octave wrote.

use std::fs;

use recede_mpc::Config;

use crate::{assert_refused, assert_same_model, load, models, parse};

const A: &str = "a = [[0.1, 0.3333333333333333], [-2e-7, -3]]";
const B: &str = "b = [[1, 0, -300], [4, 5, 6]]";

/// `key` is the file `source`, and the rest of the model is `others`.
fn with_file(key: &str, source: &str, others: &str) -> Result<Config, String> {
    let name = source.split(':').next().unwrap();
    let bytes = fs::read(models().join(name)).unwrap();
    load(&format!("{key} = '{source}'\n{others}"), name, bytes)
}

const BOTH: [&str; 8] = [
    "numpy.npz",
    "numpy-compressed.npz",
    "scipy.mat",
    "scipy-compressed.mat",
    "scipy-sparse.mat",
    "octave-v6.mat",
    "octave-v7.mat",
    "octave-text.mat",
];

#[test]
fn every_format_gives_the_same_bits() {
    let a = [
        "numpy-a.npy",
        "numpy-a-fortran.npy",
        "numpy-a-big-endian.npy",
        "numpy-a.txt",
        "numpy-unnamed.npz",
        "numpy.npz:A",
        "scipy.mat:plant.Ad",
        "octave-v7.mat:plant.Ad",
        "octave-a.txt",
    ];
    let b = [
        "numpy-b-int64.npy",
        "numpy-b-int16.npy",
        "numpy-b-float32.npy",
        "numpy-b.csv",
        "octave-b.csv",
        "scipy-object.mat",
        "scipy.mat:plant.Bd",
        "octave-v6.mat:plant.Bd",
    ];
    for (key, sources, other) in [("a", &a[..], B), ("b", &b[..], A)] {
        for source in sources.iter().chain(&BOTH) {
            assert_same_model(with_file(key, source, other), &format!("{A}\n{B}"));
        }
    }
}

#[test]
fn one_dimension_is_a_row_of_c_and_a_column_of_b() {
    let both = format!("{A}\n{B}");
    let c = with_file("c", "numpy-c-flat.npy", &both);
    assert_same_model(c, &format!("{both}\nc = [[0.5, -2]]"));
    let b = with_file("b", "numpy.npz:C", A);
    assert_same_model(b, &format!("{A}\nb = [[0.5], [-2]]"));
}

#[test]
fn scalars_and_diagonals_are_read() {
    for file in ["octave-v6.mat", "octave-v7.mat", "octave-text.mat"] {
        let diagonal = with_file("a", &format!("{file}:Q"), B);
        assert_same_model(diagonal, &format!("a = [[2, 0], [0, 3]]\n{B}"));
    }
    for source in ["octave-v7.mat:Ts", "octave-text.mat:Ts", "numpy.npz:Ts"] {
        assert_same_model(with_file("a", source, "b = 1"), "a = [[0.25]]\nb = [[1]]");
    }
}

#[test]
fn what_cannot_be_read_says_how_to_save_it() {
    for (source, phrase) in [
        (
            "numpy-complex.npy",
            "5: model.a: numpy-complex.npy: holds complex",
        ),
        ("numpy-cube.npy", "has 3 dimensions"),
        ("numpy-object.npy", "save numpy.asarray"),
        ("numpy-a.npy:A", "remove the colon"),
        (
            "numpy.npz:Ad",
            "has no variable `Ad`: name one of `A`, `B`, `C`, `Ts`",
        ),
        ("scipy-sparse.npz", "toarray()"),
        ("scipy-object.mat:sys", "ssdata(sys)"),
        (
            "scipy.mat:note",
            "is text, a cell or a function: save the matrix as a variable",
        ),
        ("scipy.mat:plant", "name one of its fields `Ad`, `Bd`"),
        ("scipy.mat:A.x", "has no fields"),
        ("scipy-v4.mat", "'-v7'"),
        ("octave-v7.mat:Z", "complex"),
        ("octave-text.mat:Z", "complex"),
        ("octave-text-struct.mat", "'-v7'"),
        ("octave-binary.mat", "'-v7'"),
        ("octave-hdf5.mat", "'-v7'"),
    ] {
        assert_refused(with_file("a", source, B), phrase);
    }
}

/// Only MATLAB writes these two, so they are put together here.
#[test]
fn version_7_3_and_matlab_objects_say_how_to_save_them() {
    let header = |version| {
        [
            format!("{:124}", "MATLAB 5.0").as_bytes(),
            &[0, version],
            b"IM",
        ]
        .concat()
    };
    let hdf5 = fs::read(models().join("octave-hdf5.mat")).unwrap();
    let modern = [header(2), vec![0; 384], hdf5].concat();
    assert_refused(
        load("a = 'p.mat'", "p.mat", modern),
        "version 7.3: save it with",
    );
    // A matrix element of 24 bytes: the flags of the opaque class, and a name of 3 bytes.
    let words = [14_u32, 24, 6, 8, 17, 0, 0x3_0001].map(u32::to_le_bytes);
    let object = [header(1), words.concat(), b"sys\0".to_vec()].concat();
    assert_refused(load("a = 'p.mat'", "p.mat", object), "ssdata(sys)");
}

/// As SciPy's reader describes it, since only MATLAB writes it.
#[test]
fn a_sparse_logical_matrix_has_a_byte_for_each_double() {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_le_bytes()));
    let array = [
        words(&[6, 8, 0x205, 2, 5, 8, 2, 2, 0x1_0001, b'a'.into()]),
        words(&[5, 8, 1, 0, 5, 12, 0, 1, 2, 0, 0x2_0009, 0x0101]),
    ]
    .concat();
    let header = format!("{:124}\0\x01IM", "MATLAB 5.0").into_bytes();
    let file = [header, words(&[14, array.len() as u32]), array].concat();
    let config = load(&format!("a = 'p.mat'\n{B}"), "p.mat", file);
    assert_same_model(config, &format!("a = [[0, 1], [1, 0]]\n{B}"));
}

#[test]
fn of_a_name_that_was_appended_the_last_counts() {
    let scalar = |name: &str, value: u8| format!("# name: {name}\n# type: scalar\n{value}\n");
    let read = |text: String| load("a = 'p.mat'\nb = 1", "p.mat", text);
    assert_same_model(read(scalar("A", 2) + &scalar("A", 3)), "a = 3\nb = 1");
    assert_refused(
        read(scalar("A", 2) + &scalar("a", 3)),
        "more than one variable",
    );
}

#[test]
fn a_vector_the_wrong_way_round_is_told_to_transpose() {
    assert_refused(
        parse(&format!("{A}\nb = [[1, 2]]")),
        "transpose it. scipy.io.savemat",
    );
    assert_refused(
        parse(&format!("{A}\n{B}\nc = [[1], [2]]")),
        "must be 1 by 2: transpose it",
    );
}

#[test]
fn special_spaces_and_capitals_change_nothing_but_a_name() {
    let text = crate::config_text(&format!("{A}\n{B}\nstates = ['x 1', 'y']"));
    let pasted = text.replace(' ', "\u{A0}").replace("discrete", "DISCRETE");
    let config = Config::parse(&pasted, "f.toml").map_err(|error| error.to_string());
    assert_same_model(config, &format!("{A}\n{B}\nstates = ['x\u{A0}1', 'y']"));
}

#[test]
fn a_table_in_the_wrong_table_is_given_its_header() {
    let config = parse(&format!(
        "{A}\n{B}\n[scenario.limits]\ninput_max = 1\n[scenario]\nsteps = 1"
    ));
    assert_refused(config, "under the header `[limits]`");
}

#[test]
fn the_only_variable_does_not_stand_in_for_another_matrix() {
    let octave = "# name: A\n# type: scalar\n2\n";
    let config = load("a = 'p.mat'\nb = 'p.mat'", "p.mat", octave);
    assert_refused(config, "model.b: p.mat: has no variable `b`");
}

#[test]
fn damage_never_panics_and_never_passes_a_checksum() {
    let expected = format!("{:?}", parse(&format!("{A}\n{B}")).unwrap().model());
    for name in BOTH.into_iter().chain(["numpy-a.npy"]) {
        let has_checksum = name.ends_with("npz") || name.contains("compressed");
        let (whole, mut refused) = (fs::read(models().join(name)).unwrap(), 0);
        for at in 0..whole.len().min(420) {
            let mut flipped = whole.clone();
            flipped[at] ^= [0xFF, 0x10, 0x01][at % 3];
            for bytes in [&flipped[..], &whole[..at]] {
                match load(&format!("a = '{name}'\n{B}"), name, bytes) {
                    Ok(it) if has_checksum => assert_eq!(format!("{:?}", it.model()), expected),
                    Ok(_) => {}
                    Err(_) => refused += 1,
                }
            }
        }
        assert!(refused > 100, "{name}");
    }
}

#[test]
fn text_that_is_not_from_a_file_names_none() {
    let path = models().join("numpy-a.npy");
    let path = path.display();
    for value in [format!("'{path}'"), format!("{{ file = '{path}' }}")] {
        let keys = format!("a = {value}\n{B}");
        assert!(load(&keys, "unused", "").is_ok());
        assert_refused(parse(&keys), "model.a: names a file");
    }
}

#[test]
fn a_missing_file_is_named() {
    assert_refused(
        load("a = 'A.csv'", "B.csv", "1"),
        "model.a: A.csv: cannot be read",
    );
    assert_refused(
        load("a = { file = '.' }", "B.csv", "1"),
        "not a regular file",
    );
}
