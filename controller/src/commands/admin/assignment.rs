//! `KEY=VALUE` on the command line, as a line of TOML.

use crate::patch;

pub(super) fn parse(argument: &str) -> Result<String, String> {
    const FORM: &str = "give KEY=VALUE, such as 'limits.input_max=[0.5]'";
    let argument = recede_config::with_plain_spaces(argument);
    let (key, value) = argument.split_once('=').ok_or(FORM)?;
    let (key, value) = (key.trim(), value.trim());
    // A shell takes the quotes off `cost.terminal="riccati"`.
    let is_word = value.starts_with(char::is_alphabetic)
        && value.chars().all(|c| c.is_alphanumeric() || c == '_');
    let value = match value.parse::<toml_edit::Value>() {
        Ok(_) => value.to_owned(),
        Err(_) if is_word => format!("\"{value}\""),
        Err(error) => {
            return Err(format!(
                "the value is not TOML ({}): {FORM}",
                error.message()
            ));
        }
    };
    let line = format!("{key} = {value}\n");
    patch::is_empty(&line).map_err(|_| format!("the key is not TOML: {FORM}"))?;
    Ok(line)
}
