//! The host's side of a board that runs an exported controller. `docs/how-to/on-chip.md` is the manual.

mod board;
mod build;
mod convert;
mod line;
mod work;

pub use board::Board;
pub use build::{LINK_STACK, Module, build_image, check_room};
pub use work::Work;
