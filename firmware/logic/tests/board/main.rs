//! The board's logic, driven through its UART on virtual time.

mod bench;
mod commands;
mod handshake;
mod hardware;
mod norms;
mod on_chip;
mod pins;
mod serial;
mod timing;
