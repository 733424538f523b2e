//! What these subcommands share: one call to the daemon, and a result for people or programs.

use std::{
    fmt::Display,
    io::{self, Write},
    pin::pin,
    time::Duration,
};

use miette::{IntoDiagnostic, Result, miette};
use recede_client::{Connection, Remote};
use recede_proto::v1::admin_client::AdminClient;
use tonic::{Code, Response, Status};

use crate::terminal;

/// Room for the largest config and the longest prediction.
const MAX_REPLY_BYTES: usize = 64 << 20;

/// How often a call that goes on says so.
const NEWS: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(super) struct Common {
    #[command(flatten)]
    format: terminal::Format,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Args)]
pub(super) struct Which {
    /// The loop's name. Needed if the daemon has several
    #[arg(long = "loop", value_name = "NAME", value_parser = name)]
    loop_name: Option<String>,
}

impl Which {
    pub(super) fn name(self) -> String {
        self.loop_name.unwrap_or_default()
    }
}

/// The daemon takes an empty name for none, so an unset shell variable would hit another loop.
pub(super) fn name(text: &str) -> Result<String, &'static str> {
    match text {
        "" => Err("a loop's name cannot be empty"),
        name => Ok(name.to_owned()),
    }
}

impl Common {
    pub(super) fn call<T>(
        &self,
        rpc: impl AsyncFnOnce(&mut AdminClient<Connection>) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().build().into_diagnostic()?;
        runtime.block_on(async {
            let connection = self.remote.connect().await;
            let mut client = AdminClient::new(connection.map_err(|error| miette!("{error}"))?)
                .max_decoding_message_size(MAX_REPLY_BYTES);
            match with_patience(rpc(&mut client)).await {
                Ok(response) => Ok(response.into_inner()),
                Err(status) => Err(miette!("{}", self.explain(&status))),
            }
        })
    }

    pub(super) fn print(&self, text: impl Display, json: serde_json::Value) -> Result<()> {
        self.format.print(text, json)
    }

    fn explain(&self, status: &Status) -> String {
        let reason = status
            .message()
            .replace("set loop_name to", "set --loop to");
        match status.code() {
            // Only a failure of the transport has a source.
            _ if std::error::Error::source(status).is_some() => format!(
                "no answer from a daemon at {}: {reason}. If it has TLS, give --ca",
                self.remote.address()
            ),
            Code::Unknown | Code::Unavailable | Code::Cancelled | Code::Unimplemented => {
                let (address, code) = (self.remote.address(), status.code());
                format!("no answer from a daemon at {address} ({code:?}): {reason}")
            }
            _ => format!("the daemon refused: {reason}"),
        }
    }
}

/// The set-up of a large loop takes minutes, which must not look like a hang.
async fn with_patience<T>(call: impl Future<Output = T>) -> T {
    let (mut call, mut waited) = (pin!(call), Duration::ZERO);
    loop {
        if let Ok(reply) = tokio::time::timeout(NEWS, &mut call).await {
            return reply;
        }
        waited += NEWS;
        let _ = writeln!(
            io::stderr(),
            "waiting for the daemon, {waited:?} so far: a large loop is slow to set up"
        );
    }
}
