//! Norm limits around the solve: what a config may say, and the guard that every input passes.

mod draw;
mod guard;
mod reading;
