//! Just enough of an HTTP client, with full control of the headers.

use std::{
    io::{self, Read, Write},
    net::TcpStream,
};

/// The status and the body. HTTP/1.0 has no chunks, and closes the connection after one answer.
pub fn ask(mut stream: impl Read + Write, head: &str) -> io::Result<(u16, String)> {
    stream.write_all(format!("{head}\r\n\r\n").as_bytes())?;
    let mut answer = String::new();
    stream.read_to_string(&mut answer)?;
    let status = answer.get(9..12).and_then(|code| code.parse().ok());
    let body = answer.split_once("\r\n\r\n").map(|(_, body)| body.into());
    status.zip(body).ok_or_else(|| io::Error::other(answer))
}

/// The body of an answer that must be a success.
pub fn get(address: &str, path: &str) -> io::Result<String> {
    let head = format!("GET {path} HTTP/1.0\r\nHost: {address}");
    match ask(TcpStream::connect(address)?, &head)? {
        (200, body) => Ok(body),
        (status, body) => Err(io::Error::other(format!("{path}: {status} {body}"))),
    }
}
