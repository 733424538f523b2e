//! The plant's end of the gRPC stream.

use std::time::{Duration, Instant};

use recede_proto::v1::{
    Command, DescribeRequest, Description, Measurement, controller_client::ControllerClient,
};
use tokio::{
    runtime::Runtime,
    sync::mpsc,
    time::{timeout, timeout_at},
};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Streaming};

use crate::{Answer, Connection, Error, Link, Remote, error::Cause};

/// How long the daemon may take to open the stream, or to answer a measurement.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
/// Room for the description of the largest config.
const MAX_MESSAGE_BYTES: usize = 64 << 20;

/// An open stream to one loop of a daemon.
///
/// Its methods block and do their I/O on the calling thread, so keep it out of async tasks.
pub struct Client {
    service: ControllerClient<Connection>,
    measurements: mpsc::Sender<Measurement>,
    commands: Streaming<Command>,
    /// Sent with the first measurement only.
    loop_name: String,
    /// Set while a measurement is unanswered: when it went, or when a command last came.
    silent_since: Option<Instant>,
    /// That of the latest exchange, which the next one reports. 0 if it had no answer in time.
    round_trip_ns: u64,
    runtime: Runtime,
}

impl Client {
    /// Opens a stream to a daemon, given as a [`Remote`] or by its address. The first exchange
    /// claims the loop; `loop_name` may be empty if the daemon has only one.
    pub fn connect(remote: impl Into<Remote>, loop_name: &str) -> Result<Self, Error> {
        let remote = remote.into();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(Cause::Runtime)?;
        let channel = runtime.block_on(remote.connect())?;
        let (measurements, outgoing) = mpsc::channel(1);
        let (service, commands) = wait(&runtime, async {
            let mut service =
                ControllerClient::new(channel).max_decoding_message_size(MAX_MESSAGE_BYTES);
            // The daemon sends its headers before it reads, so waiting for them cannot deadlock.
            let response = service.run(ReceiverStream::new(outgoing)).await;
            let response = response.map_err(|status| match status.code() {
                Code::Unauthenticated | Code::PermissionDenied => Cause::Denied(Box::new(status)),
                _ => remote.unreachable(&status),
            })?;
            Ok((service, response.into_inner()))
        })?;
        Ok(Self {
            service,
            measurements,
            commands,
            loop_name: loop_name.into(),
            silent_since: None,
            round_trip_ns: 0,
            runtime,
        })
    }

    /// Asks the daemon about a loop. `loop_name` may be empty if it has only one.
    pub fn describe(&mut self, loop_name: &str) -> Result<Description, Error> {
        let mut request = DescribeRequest::default();
        request.loop_name = loop_name.into();
        Ok(wait(&self.runtime, async {
            let response = self.service.describe(request).await;
            Ok(response
                .map_err(|status| Cause::Describe(Box::new(status)))?
                .into_inner())
        })?)
    }

    /// Ends the stream, and waits until the daemon has freed the loop for another plant.
    pub fn close(self) -> Result<(), Error> {
        let Self {
            measurements,
            mut commands,
            runtime,
            ..
        } = self;
        drop(measurements);
        Ok(wait(&runtime, async {
            while commands.message().await?.is_some() {}
            Ok(())
        })?)
    }
}

impl Link for Client {
    fn exchange(&mut self, measurement: &Measurement) -> Result<Command, Error> {
        match self.exchange_by(measurement, Instant::now() + PATIENCE)? {
            Answer::Command(command) => Ok(command),
            _ => Err(Cause::Silent(PATIENCE.as_secs()).into()),
        }
    }

    fn exchange_by(&mut self, measurement: &Measurement, by: Instant) -> Result<Answer, Error> {
        let (mut measurement, tick) = (measurement.clone(), measurement.tick);
        measurement.loop_name = std::mem::take(&mut self.loop_name);
        if measurement.round_trip_ns == 0 {
            measurement.round_trip_ns = std::mem::take(&mut self.round_trip_ns);
        }
        let sent = Instant::now();
        let is_behind = self.silent_since.is_some();
        let silent_since = self.silent_since.get_or_insert(sent);
        let exchange = async {
            // Sending fails only on a stream that has ended, and the reply then says why.
            let _ = self.measurements.send(measurement).await;
            loop {
                let command = self.commands.message().await?.ok_or(Cause::Closed)?;
                if !is_behind || command.tick >= tick {
                    return Ok::<_, Cause>(command);
                }
                // It answers a tick that has ended without it.
                *silent_since = Instant::now();
            }
        };
        let outcome = self
            .runtime
            .block_on(async { timeout_at(by.into(), exchange).await });
        match outcome {
            Ok(command) => {
                self.silent_since = None;
                self.round_trip_ns = sent.elapsed().as_nanos().try_into().unwrap_or(u64::MAX);
                Ok(Answer::Command(command?))
            }
            Err(_) if silent_since.elapsed() < PATIENCE => Ok(Answer::Late),
            Err(_) => Err(Cause::Silent(PATIENCE.as_secs()).into()),
        }
    }
}

fn wait<T>(runtime: &Runtime, work: impl Future<Output = Result<T, Cause>>) -> Result<T, Cause> {
    let outcome = runtime.block_on(async { timeout(PATIENCE, work).await });
    outcome.unwrap_or(Err(Cause::Silent(PATIENCE.as_secs())))
}
