//! Why a problem or an option was refused.

use std::fmt;

/// Why a problem or an option was refused. It displays as the place, the cause and the way out.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
