//! What it costs to watch a loop: with the recorder on and dashboards open.

use std::{
    io::{Read, Write},
    net::TcpStream,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use recede_sim::{Client, Link};
use serde_json::Value;

use crate::{
    Result,
    fetch::get,
    judge,
    plant::{SATELLITE, Slew},
    round_trip::{TICKS, side_by_side},
    server::Server,
};

const VIEW: &str = "/api/loop?name=satellite";
/// That of the dashboard.
const POLL: Duration = Duration::from_millis(500);
/// Their answers are far more than the sockets' buffers hold.
const UNREAD: usize = 200;
const MILLION: u32 = 1_000_000;
const FLAT_KIB: u64 = 1024;
const LOOP_BYTES: u64 = 256_000;

pub(crate) fn round_trip() -> Result<bool> {
    let (slew, plain) = (Slew::record()?, Server::daemon(&[SATELLITE.into()])?);
    let watched = Server::watched(&[SATELLITE.into()])?;
    let (times, stalled) = with_dashboards(&watched, || {
        thread::scope(|scope| {
            let stalled = scope.spawn(|| stall(&watched.http));
            let times = side_by_side(&slew, [("watched", &watched), ("plain  ", &plain)]);
            Ok((times?, stalled.join().expect("stalling does not panic")?))
        })
    })?;
    let mut answers = String::new();
    (&stalled).read_to_string(&mut answers)?;
    // The daemon made the last answer only now, when the client took the others.
    let did_stall = answers.contains(&format!("\"counts\":{{\"ticks\":{TICKS},"));
    let ratio = times[0][0] / times[1][0];
    Ok(judge(did_stall, format_args!("one dashboard did stall"))
        & all_are_counted(&watched, TICKS)?
        & judge(
            ratio <= 1.1,
            format_args!("median {ratio:.2}x, of at most 1.10x"),
        ))
}

/// What each of the most loops adds to a daemon with one.
pub(crate) fn idle() -> Result<bool> {
    let named = |index| SATELLITE.replace("name = \"satellite\"", &format!("name = \"{index}\""));
    let configs = Vec::from_iter((0..1024).map(named));
    let mut sizes = Vec::new();
    for count in [1, configs.len()] {
        let daemon = Server::watched(&configs[..count])?;
        thread::sleep(POLL);
        sizes.push(daemon.resident_kib()?);
    }
    let bytes = sizes[1].saturating_sub(sizes[0]) * 1024 / 1023;
    Ok(judge(
        bytes <= LOOP_BYTES,
        format_args!("an idle, watched loop takes {bytes} bytes, of at most {LOOP_BYTES}"),
    ))
}

pub(crate) fn memory() -> Result<bool> {
    let (slew, daemon) = (Slew::record()?, Server::watched(&[SATELLITE.into()])?);
    let sizes = with_dashboards(&daemon, || {
        let (mut client, mut sizes) = (Client::connect(&daemon.address, "")?, Vec::new());
        for tick in 0..MILLION {
            client.exchange(&slew.measurement(tick))?;
            if (tick + 1) % (MILLION / 10) == 0 {
                sizes.push(daemon.resident_kib()?);
            }
        }
        Ok(sizes)
    })?;
    println!("{MILLION} ticks with no pause; KiB after each tenth: {sizes:?}");
    // The least of each half, since an answer that is being made takes memory for a moment.
    let [early, late] = [&sizes[1..5], &sizes[7..]].map(|part| part.iter().min().copied());
    let growth = late.unwrap_or(u64::MAX).saturating_sub(early.unwrap_or(0));
    Ok(all_are_counted(&daemon, MILLION)?
        & judge(
            growth <= FLAT_KIB,
            format_args!("memory grew by {growth} KiB, of at most {FLAT_KIB}"),
        ))
}

/// Two pages ask for the overview and the loop while `work` runs.
fn with_dashboards<T>(daemon: &Server, work: impl FnOnce() -> Result<T>) -> Result<T> {
    thread::scope(|scope| {
        let pages = [(); 2].map(|()| {
            let (open, closed) = mpsc::channel::<()>();
            let page = scope.spawn(move || -> Result<()> {
                while closed.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    get(&daemon.http, "/api/loops").and(get(&daemon.http, VIEW))?;
                }
                Ok(())
            });
            (open, page)
        });
        let outcome = work();
        for (open, page) in pages {
            drop(open);
            page.join().expect("a page does not panic")?;
        }
        outcome
    })
}

/// Once the charts are full, asks for them many times and reads nothing.
fn stall(address: &str) -> Result<TcpStream> {
    thread::sleep(Duration::from_secs(3));
    let mut stream = TcpStream::connect(address)?;
    let request = format!("GET {VIEW} HTTP/1.1\r\nHost: {address}\r\n");
    let all = format!("{request}\r\n").repeat(UNREAD) + &request + "Connection: close\r\n\r\n";
    stream.write_all(all.as_bytes())?;
    Ok(stream)
}

fn all_are_counted(daemon: &Server, sent: u32) -> Result<bool> {
    thread::sleep(POLL);
    let view: Value = serde_json::from_str(&get(&daemon.http, VIEW)?)?;
    let [seen, lost] = ["ticks", "lost"].map(|key| view["summary"]["counts"][key].as_u64());
    let (seen, lost) = seen.zip(lost).ok_or("the view has no counts")?;
    Ok(judge(
        seen + lost == u64::from(sent),
        format_args!("telemetry saw {seen} ticks and dropped {lost}, of {sent}"),
    ))
}
