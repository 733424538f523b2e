//! Where a module goes.

use std::path::PathBuf;

/// A file in the working directory that `mod` can name.
pub(super) fn default_path(name: &str) -> PathBuf {
    const LONGEST: usize = 64;
    let name = name.to_ascii_lowercase();
    let words = name.split(|it: char| !it.is_ascii_alphanumeric());
    let mut stem = (words.filter(|word| !word.is_empty()).collect::<Vec<_>>()).join("_");
    stem.truncate(LONGEST);
    if !stem.starts_with(|it: char| it.is_ascii_alphabetic()) {
        stem = format!("controller_{stem}").trim_end_matches('_').into();
    }
    format!("{stem}.rs").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_gives_a_module_in_the_working_directory() {
        for (name, file) in [
            ("four-tanks", "four_tanks.rs"),
            ("../Main Loop", "main_loop.rs"),
            ("3 axes", "controller_3_axes.rs"),
            ("姿勢", "controller.rs"),
        ] {
            assert_eq!(default_path(name), PathBuf::from(file));
        }
    }
}
