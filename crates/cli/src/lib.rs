//! What recede's programs share. It serves them alone, and may change with any release.

mod colour;
mod header;
mod outputs;

pub use colour::colour_choice;
pub use header::{as_text, push_unique};
pub use outputs::{Content, Outputs, Unwritable};
