//! The library as its users call it.

mod examples;
mod generate;
mod random;
mod reference;
mod theory;
