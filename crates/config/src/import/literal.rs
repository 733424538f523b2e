//! A matrix as MATLAB writes it: `[0 1; -2 -3]`, `[0 1]'` or `diag([1 2])`.

use recede_design::abridged;

use super::grid::{Grid, number};

pub(super) fn is_one(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('[') || text.starts_with("diag(")
}

pub(super) fn read(text: &str) -> Result<Grid, String> {
    let text = without_comments(text);
    let text = text.trim().trim_end_matches(';').trim_end();
    if let Some(inner) = text
        .strip_prefix("diag(")
        .and_then(|it| it.strip_suffix(')'))
    {
        let vector = read_brackets(inner.trim())?;
        if vector.rows.min(vector.columns) > 1 {
            return Err("diag() holds a matrix: give it a vector".into());
        }
        return Grid::diagonal(&[vector.entries.len(); 2], &vector.entries);
    }
    match text.strip_suffix('\'') {
        Some(inner) => read_brackets(inner.trim_end_matches('.')).map(Grid::transposed),
        None => read_brackets(text),
    }
}

/// `%` starts a comment, and `...` joins the next line to its own.
fn without_comments(text: &str) -> String {
    let mut code = String::new();
    for line in text.lines() {
        let line = line.split_once('%').map_or(line, |(code, _)| code);
        code.extend(match line.split_once("...") {
            Some((start, _)) => [start, " "],
            None => [line, "\n"],
        });
    }
    code
}

fn read_brackets(text: &str) -> Result<Grid, String> {
    let inner = text.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    let Some(inner) = inner.filter(|inner| !inner.contains(['[', ']'])) else {
        return Err("is not one pair of brackets with numbers inside: \
             write \"[0 1; -2 -3]\", or [[0, 1], [-2, -3]] without quotes"
            .into());
    };
    let rows = inner.split([';', '\n']).map(str::trim);
    let rows = (1..).zip(rows.filter(|row| !row.is_empty()));
    let rows = rows.map(|(at, row)| match read_row(row) {
        Ok(numbers) => Ok((at, numbers)),
        Err(cause) => Err(format!("row {at}: {cause}")),
    });
    Grid::of_rows(rows, "row")
}

fn read_row(row: &str) -> Result<Vec<f64>, String> {
    let parts: Vec<_> = row.strip_suffix(',').unwrap_or(row).split(',').collect();
    let has_tight_comma = parts[1..].iter().any(|it| it.starts_with(char::is_numeric));
    let has_spaces = parts
        .iter()
        .any(|it| it.trim().contains(char::is_whitespace));
    if has_tight_comma && (has_spaces || row.contains(", ")) {
        return Err(format!(
            "`{}` may have decimal commas: write decimal points, and part all numbers alike",
            abridged(row)
        ));
    }
    let mut numbers = Vec::new();
    for part in parts.iter().map(|part| part.trim()) {
        if part.is_empty() {
            number(part)?;
        }
        for word in part.split_whitespace() {
            numbers.push(number(word)?);
        }
    }
    Ok(numbers)
}
