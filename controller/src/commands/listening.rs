//! The flags of `recede serve` that say where it listens and whom it lets in.

use std::{net::SocketAddr, path::PathBuf};

use miette::{IntoDiagnostic, Result, bail};
use recede_client::Token;

use crate::daemon::{Access, Address, Settings, load_tls};

#[derive(clap::Args)]
pub(super) struct Listening {
    /// Where to serve gRPC: HOST:PORT or unix:PATH. Port 0 takes a free port. May be repeated
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50051")]
    listen: Vec<Address>,
    /// Serve the dashboard and /metrics on this HOST:PORT, under the same TLS and tokens
    #[arg(long, value_name = "ADDRESS", value_parser = tcp_address)]
    http: Option<SocketAddr>,
    /// Use TLS on TCP addresses, with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// A file with the token that clients must show [default: the token in $RECEDE_TOKEN, if any]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// A file with a token that can only look [default: the token in $RECEDE_READ_TOKEN, if any]
    #[arg(long, value_name = "FILE")]
    read_token_file: Option<PathBuf>,
    /// Allow an address beyond loopback without TLS, or without a token
    #[arg(long)]
    insecure: bool,
}

impl Listening {
    pub(super) fn settings(&self) -> Result<Settings> {
        let token = |file: &Option<PathBuf>, name| Token::find(file.as_deref(), name);
        let access = Access::new(
            token(&self.token_file, "RECEDE_TOKEN").into_diagnostic()?,
            token(&self.read_token_file, "RECEDE_READ_TOKEN").into_diagnostic()?,
        )?;
        let files = self.tls_cert.as_ref().zip(self.tls_key.as_ref());
        let tls = files.map(|(chain, key)| load_tls(chain, key)).transpose()?;
        let missing = match (tls.is_some(), access.is_open()) {
            (true, false) => None,
            (true, true) => Some("a token (--token-file)"),
            (false, false) => Some("TLS (--tls-cert, --tls-key)"),
            (false, true) => Some("TLS (--tls-cert, --tls-key) and a token (--token-file)"),
        };
        let http = self.http.map(Address::Tcp);
        let exposed = self
            .listen
            .iter()
            .chain(&http)
            .find(|address| address.is_exposed());
        if let Some((address, missing)) = exposed.zip(missing) {
            if !self.insecure {
                bail!(
                    "{address} is not a loopback address, so it needs {missing}, \
                     or else --insecure on a network that you trust"
                );
            }
            tracing::warn!(%address, missing, "others on the network could watch or drive the loops");
        }
        Ok(Settings {
            addresses: self.listen.clone(),
            tls,
            access: access.into(),
            http: self.http,
            observers: Vec::new(),
        })
    }
}

fn tcp_address(text: &str) -> Result<SocketAddr, &'static str> {
    match text.parse() {
        Ok(Address::Tcp(address)) => Ok(address),
        _ => Err("give HOST:PORT, such as 127.0.0.1:8080"),
    }
}
