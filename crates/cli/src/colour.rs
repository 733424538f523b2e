//! Whether the user allows colour, for all of recede's programs.

use std::env;

use clap::ColorChoice;

/// Left to itself, clap would colour a dumb terminal wherever the variable `CI` is set.
pub fn colour_choice() -> ColorChoice {
    let refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|value| value == "dumb");
    if refused {
        ColorChoice::Never
    } else {
        ColorChoice::Auto
    }
}
