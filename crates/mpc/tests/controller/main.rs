//! The controller against its contract, through the public API alone.

mod kit;

mod budget;
mod cases;
mod fallbacks;
mod interruptions;
mod invalid;
mod judges;
mod kernel_paths;
mod known_answers;
mod large;
mod least_violation;
mod proofs;
mod random_plants;
mod reference;
mod refusals;
mod single_point;
mod single_precision;
mod soak;
