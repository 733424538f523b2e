//! Numbers in users' JSON. Values stay raw until here, so that an error can name its place.

use serde_json::value::RawValue;

/// What Python's `json` writes for floats that JSON lacks.
const NON_FINITE: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

/// Makes JSON of text with bare `NON_FINITE` words, by putting them in quotes. No-break and other
/// special spaces between values become plain ones.
pub(crate) fn quote_non_finite(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let (mut in_string, mut escaped) = (false, false);
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        if !in_string && let Some(word) = NON_FINITE.iter().find(|word| rest.starts_with(**word)) {
            json.extend(["\"", word, "\""]);
            rest = &rest[word.len()..];
            continue;
        }
        in_string ^= next == '"' && !escaped;
        escaped = in_string && next == '\\' && !escaped;
        json.push(if !in_string && !next.is_ascii() && next.is_whitespace() {
            ' '
        } else {
            next
        });
        rest = &rest[next.len_utf8()..];
    }
    json
}

/// The items of an array of `what`.
pub(crate) fn items<'a>(
    key: &str,
    raw: &'a RawValue,
    what: &str,
) -> Result<Vec<&'a RawValue>, String> {
    serde_json::from_str(raw.get())
        .map_err(|_| format!("{key} is {}, but must be an array of {what}", excerpt(raw)))
}

/// An array of numbers. `null` is refused unless it has a meaning.
pub(crate) fn vector(key: &str, raw: &RawValue, null: Option<f64>) -> Result<Vec<f64>, String> {
    let number = |(index, item): (usize, &RawValue)| {
        let text = item.get();
        let word = NON_FINITE
            .into_iter()
            .find(|word| text.trim_matches('"') == *word);
        // The standard library rounds correctly, so a float that was printed reads back exactly.
        let value = word.unwrap_or(text).parse().ok();
        (value.or(null.filter(|_| text == "null")))
            .ok_or_else(|| format!("{key}[{index}] is {}, but must be a number", excerpt(item)))
    };
    items(key, raw, "numbers")?
        .into_iter()
        .enumerate()
        .map(number)
        .collect()
}

/// The start of a value, on one line.
fn excerpt(raw: &RawValue) -> String {
    format!("{:.40}", raw.get()).replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_inside_strings_are_left_alone() {
        let quoted = quote_non_finite(r#"{"é\"NaN\\": [NaN, -Infinity]}"#);
        assert_eq!(quoted, r#"{"é\"NaN\\": ["NaN", "-Infinity"]}"#);
    }
}
