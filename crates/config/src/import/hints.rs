//! What is known about a text file from outside it.

#[derive(Clone, Copy)]
pub(super) struct Hints {
    /// The decimal mark, if the config states it.
    pub(super) mark: Option<char>,
    /// Whether the file has a header, if the config states it.
    pub(super) has_header: Option<bool>,
    /// Whether the model fixes the number of columns, so that a wrong split is refused later.
    pub(super) has_known_width: bool,
    /// Whether the model fixes the number of rows, so that one too many is refused later.
    pub(super) has_known_height: bool,
    /// Whether the names of the columns have a meaning.
    pub(super) is_series: bool,
}
