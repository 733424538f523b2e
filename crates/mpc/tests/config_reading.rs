//! What a good config means, however it was saved.

use std::fs;
use std::path::Path;

use recede_mpc::{Config, Signal, Source};

const INF: f64 = f64::INFINITY;
const CART: &str = r#"sample_time = 0.5
horizon = 10
[model]
time = "discrete"
a = [[1, 2], [3, 4]]
b = [[5], [6]]
"#;

fn cart(more: &str) -> Config {
    Config::parse(&format!("{CART}{more}"), "plants/cart.toml").unwrap()
}

fn load(bytes: &[u8]) -> Result<Config, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cart.toml");
    fs::write(&path, bytes).unwrap();
    Config::load(path).map_err(|error| error.to_string())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn missing_keys_take_their_defaults() {
    let config = cart("");
    assert_eq!(
        (config.name(), config.sample_time(), config.horizon()),
        ("cart", 0.5, 10)
    );
    assert_eq!(config.model().states(), ["x0", "x1"]);
    assert_eq!(config.model().inputs(), ["u0"]);
    assert_eq!(config.limits(Signal::State).min(), [-INF, -INF]);
    assert_eq!(config.limits(Signal::InputRate).max(), [INF]);
    let chain = [
        Source::LeastViolation,
        Source::PreviousPlan,
        Source::Lqr,
        Source::SafeInput,
    ];
    assert_eq!(config.fallbacks(), chain);
    assert_eq!(config.safe_input(), [0.0]);
    assert!(config.scenario().is_none());
}

#[test]
fn outputs_are_the_states_unless_c_is_given() {
    let model = cart("states = ['höhe', 'a, \"b\"']").model().clone();
    assert_eq!(model.names(Signal::Output), ["höhe", "a, \"b\""]);
    let mut output = [f64::NAN; 2];
    model.output(&[7.0, 8.0], &[9.0], &mut output);
    assert_eq!(output, [7.0, 8.0]);
    assert_eq!(cart("c = [[1, 0]]").model().outputs(), ["y0"]);
}

#[test]
fn matrices_are_lists_of_rows() {
    let config = cart("c = [[7, 8]]\nd = [[9]]");
    let (mut next, mut output) = ([f64::NAN; 2], [f64::NAN]);
    config.model().advance(&[1.0, 10.0], &[100.0], &mut next);
    config.model().output(&[1.0, 10.0], &[100.0], &mut output);
    assert_eq!((next, output), ([521.0, 643.0], [987.0]));
}

#[test]
fn each_limit_goes_to_its_own_signal() {
    let config = cart(
        "[limits]\ninput_min = [1]\ninput_max = [1]\ninput_rate_min = [-2]\ninput_rate_max = [3]\n\
         state_min = [-inf, 4]\nstate_max = [5, +inf]\noutput_min = [6, 7]\noutput_max = [8, 9]",
    );
    let of = |signal| [config.limits(signal).min(), config.limits(signal).max()].concat();
    assert_eq!(of(Signal::Input), [1.0, 1.0]);
    assert_eq!(of(Signal::InputRate), [-2.0, 3.0]);
    assert_eq!(of(Signal::State), [-INF, 4.0, 5.0, INF]);
    assert_eq!(of(Signal::Output), [6.0, 7.0, 8.0, 9.0]);
}

#[test]
fn numbers_may_be_written_in_any_toml_form() {
    for (text, number) in [
        ("1_000", 1e3),
        ("+1_0.5E-1", 1.05),
        ("0x1F", 31.0),
        ("0b101", 5.0),
        ("-100000000000000000000", -1e20),
    ] {
        assert_eq!(
            cart(&format!("[fallback]\nsafe_input = [{text}]")).safe_input(),
            [number]
        );
    }
    assert_eq!(
        cart("[scenario]\nsteps = 1e8").scenario().unwrap().steps(),
        100_000_000
    );
}

#[test]
fn default_safe_input_is_the_allowed_one_nearest_zero() {
    assert_eq!(cart("[limits]\ninput_min = [5]").safe_input(), [5.0]);
    assert_eq!(cart("[limits]\ninput_max = [-2]").safe_input(), [-2.0]);
}

#[test]
fn chain_keeps_its_order() {
    let config = cart("[fallback]\nchain = ['lqr', 'previous_plan', 'hold']");
    assert_eq!(
        config.fallbacks(),
        [Source::Lqr, Source::PreviousPlan, Source::Hold]
    );
}

#[test]
fn weights_may_be_singular_rounded_or_in_mixed_units() {
    for weight in [
        "[[0, 0], [0, 1]]",
        "[[1, 1], [1, 1]]",
        "[[0.333333333333, 0.666666666667], [0.666666666666, 1.33333333333]]",
        "[[1e-12, 3e-3], [3e-3, 1e7]]",
        "[[1e308, 1e308], [1e308, 1e308]]",
    ] {
        let result = Config::parse(&format!("{CART}[cost]\noutput = {weight}"), "f");
        assert!(result.is_ok(), "{weight}: {result:?}");
    }
}

#[test]
fn reference_is_zero_until_its_first_entry_and_then_holds() {
    let config = cart(
        "[scenario]\nsteps = 9\ninitial_input = [3]\n\
         [[scenario.references]]\ntick = 2\nvalue = [1, 2]\n\
         [[scenario.references]]\ntick = 4\nvalue = [3, 4]",
    );
    let scenario = config.scenario().unwrap();
    let seen = [0, 1, 2, 3, 4, usize::MAX].map(|tick| scenario.reference_at(tick)[1]);
    assert_eq!(seen, [0.0, 0.0, 2.0, 2.0, 4.0, 4.0]);
    assert_eq!(scenario.initial_state(), [0.0, 0.0]);
    assert_eq!(scenario.initial_input(), [3.0]);

    let config = cart("[scenario]\nsteps = 1\nreferences = [{ tick = 0, value = [5, 6] }]");
    assert_eq!(config.scenario().unwrap().reference_at(0), [5.0, 6.0]);
}

#[test]
fn marked_encodings_and_crlf_give_the_same_config_and_lines() {
    let saved = |text: &str| {
        let text = format!("\u{FEFF}{text}").replace('\n', "\r\n");
        [
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.into_bytes(),
        ]
    };
    for bytes in saved(&format!("{CART}states = ['θ', '𝜔']\n")) {
        let config = load(&bytes).unwrap();
        assert_eq!((config.name(), config.sample_time()), ("cart", 0.5));
        assert_eq!(config.model().states(), ["θ", "𝜔"]);
    }
    for bytes in saved(&format!("{CART}# θ\nc = 1\n")) {
        assert!(load(&bytes).unwrap_err().contains("cart.toml:8: model.c: "));
    }
}

#[test]
fn other_encodings_are_refused_with_the_way_out() {
    let cut_short = [&[0xFF, 0xFE], &utf16("#\n", u16::to_le_bytes)[..], b"#"].concat();
    for (bytes, cause) in [
        (&b"#\nname = '20 \xB0C'"[..], ":2: byte 0xB0 is not UTF-8"),
        (b"#\0\0\0", ":1: a zero byte, as in UTF-32"),
        (&cut_short, ":2: marked as UTF-16"),
        (&[0xFF, 0xFE, 0x00, 0xD8], ":1: marked as UTF-16"),
    ] {
        let message = load(bytes).unwrap_err();
        assert!(
            message.contains(cause) && message.ends_with("as UTF-8 text"),
            "{message}"
        );
    }
}

#[test]
fn file_may_fill_its_size_limit_but_not_pass_it() {
    let mut text = format!("{CART}#");
    text += &"-".repeat((16 << 20) - text.len());
    assert_eq!(load(text.as_bytes()).unwrap().horizon(), 10);
    text.push('-');
    assert!(
        load(text.as_bytes())
            .unwrap_err()
            .contains("larger than the limit of 16 MiB")
    );
}

#[test]
fn unreadable_path_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path(), &folder.path().join("absent.toml")] {
        let message = Config::load(path).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("{}: cannot be read: ", path.display())),
            "{message}"
        );
    }
}

#[test]
fn example_in_the_manual_is_a_config() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/reference/config.md");
    let manual = fs::read_to_string(path).unwrap();
    let example = manual
        .split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    assert_eq!(Config::parse(example, "manual").unwrap().name(), "cart");
}

#[test]
fn config_and_its_error_can_cross_threads() {
    let parse = |text| {
        std::thread::spawn(move || Config::parse(text, "f"))
            .join()
            .unwrap()
    };
    assert_eq!(std::sync::Arc::new(parse(CART).unwrap()).horizon(), 10);
    let error: Box<dyn std::error::Error + Send + Sync> = parse("").unwrap_err().into();
    assert!(error.to_string().starts_with("f:1: sample_time: missing"));
}
