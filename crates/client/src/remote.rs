//! How every client reaches a daemon: address, TLS and token.

use std::{
    fs,
    net::IpAddr,
    path::{Path, PathBuf},
    time::Duration,
};

use tokio::time::timeout;
use tonic::{
    Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint},
};

use crate::{Error, Token, error::Cause};

/// How long the connection and its TLS handshake may take.
const PATIENCE: Duration = Duration::from_secs(10);

/// A channel to a daemon, for any of the clients in `recede_proto`.
pub type Connection = InterceptedService<Channel, Bearer>;

/// Where a daemon is, and what it takes to be let in.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Remote {
    /// The daemon's address: HOST:PORT or unix:PATH
    #[arg(
        long = "connect",
        value_name = "ADDRESS",
        env = "RECEDE_CONNECT",
        default_value = "127.0.0.1:50051"
    )]
    address: String,
    /// Use TLS, and trust the certificates in this PEM file
    #[arg(long, value_name = "FILE", env = "RECEDE_CA")]
    ca: Option<PathBuf>,
    /// A file with the token to show [default: the token in $RECEDE_TOKEN, if any]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Allow sending the token to another machine without TLS
    #[arg(long)]
    insecure: bool,
}

impl Remote {
    /// The daemon at `HOST:PORT` or `unix:PATH`, without TLS, and with the token in
    /// `$RECEDE_TOKEN` if there is one.
    pub fn new(address: impl Into<String>) -> Self {
        Self {
            address: address.into(),
            ca: None,
            token_file: None,
            insecure: false,
        }
    }

    /// Uses TLS over TCP, and trusts the certificates in this PEM file.
    pub fn ca(mut self, path: impl Into<PathBuf>) -> Self {
        self.ca = Some(path.into());
        self
    }

    /// Shows the token in this file.
    pub fn token_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.token_file = Some(path.into());
        self
    }

    /// The files that it reads to connect.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.ca.iter().chain(&self.token_file)
    }

    /// The address, as it was given.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Connects. The connection's I/O runs on the caller's runtime.
    pub async fn connect(&self) -> Result<Connection, Error> {
        let token = Token::find(self.token_file.as_deref(), "RECEDE_TOKEN")?;
        let endpoint = self.endpoint(token.is_some())?;
        let channel = timeout(PATIENCE, endpoint.connect())
            .await
            .map_err(|_| Cause::Silent(PATIENCE.as_secs()))?
            .map_err(|error| self.unreachable(&error))?;
        Ok(InterceptedService::new(channel, Bearer::new(token)))
    }

    /// Why no daemon answered. tonic's own message is only "transport error".
    pub(crate) fn unreachable(&self, error: &(dyn std::error::Error + 'static)) -> Cause {
        if let Some(source) = error.source() {
            return self.unreachable(source);
        }
        let (address, reason) = (self.address.clone(), error.to_string());
        // rustls's errors arrive as invalid data.
        match error.downcast_ref::<std::io::Error>() {
            Some(error) if error.kind() == std::io::ErrorKind::InvalidData => {
                Cause::Handshake { address, reason }
            }
            _ => Cause::Connect { address, reason },
        }
    }

    fn endpoint(&self, has_token: bool) -> Result<Endpoint, Cause> {
        let malformed = || Cause::Address(self.address.clone());
        if let Some(path) = self.address.strip_prefix("unix:") {
            let endpoint = Endpoint::from_shared(self.address.clone()).ok();
            return endpoint.filter(|_| !path.is_empty()).ok_or_else(malformed);
        }
        if self.address.starts_with("https://") && self.ca.is_none() {
            return Err(Cause::NoAuthority(self.address.clone()));
        }
        let scheme = self.ca.as_ref().map_or("http://", |_| "https://");
        let authority = self.address.strip_prefix(scheme).unwrap_or(&self.address);
        let endpoint = Endpoint::from_shared(format!("{scheme}{authority}"));
        let endpoint = endpoint.map_err(|_| malformed())?.tcp_nodelay(true);
        let uri = endpoint.uri().clone();
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        if uri.port().is_none() || uri.path() != "/" || host.is_empty() {
            return Err(malformed());
        }
        match &self.ca {
            Some(path) => with_tls(endpoint, host, path),
            None if has_token && !self.insecure && !is_loopback(host) => {
                Err(Cause::TokenInClear(self.address.clone()))
            }
            None => Ok(endpoint),
        }
    }
}

impl<T: AsRef<str> + ?Sized> From<&T> for Remote {
    fn from(address: &T) -> Self {
        Self::new(address.as_ref())
    }
}

impl From<&Remote> for Remote {
    fn from(remote: &Remote) -> Self {
        remote.clone()
    }
}

fn with_tls(endpoint: Endpoint, host: &str, ca: &Path) -> Result<Endpoint, Cause> {
    let unusable = |reason: String| Cause::Authority(ca.into(), reason);
    let pem = fs::read(ca).map_err(|error| unusable(error.to_string()))?;
    // tonic would take such a file as trusting nobody, and then blame the daemon.
    if !String::from_utf8_lossy(&pem).contains("-----BEGIN CERTIFICATE-----") {
        return Err(unusable("it holds no PEM certificate".into()));
    }
    let tls = ClientTlsConfig::new()
        .ca_certificate(Certificate::from_pem(pem))
        .domain_name(host);
    (endpoint.tls_config(tls)).map_err(|error| unusable(format!("{error:?}")))
}

fn is_loopback(host: &str) -> bool {
    let address = host.parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

/// Adds the token, if there is one, to each call of a [`Connection`].
#[derive(Clone, Debug)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Bearer {
    fn new(token: Option<Token>) -> Self {
        Self(token.map(|token| {
            let header = format!("Bearer {}", token.reveal());
            let mut header: AsciiMetadataValue = header.parse().expect("a token is ASCII");
            header.set_sensitive(true);
            header
        }))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            (request.metadata_mut()).insert("authorization", header.clone());
        }
        Ok(request)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only endpoints are made here: nothing connects.
    #[test]
    fn a_token_leaves_the_machine_in_clear_only_when_asked() {
        for local in ["127.0.0.1:1", "[::1]:1", "localhost:1", "unix:socket"] {
            assert!(Remote::new(local).endpoint(true).is_ok(), "{local}");
        }
        let mut remote = Remote::new("plant.invalid:1");
        assert!(remote.endpoint(false).is_ok());
        assert!(matches!(remote.endpoint(true), Err(Cause::TokenInClear(_))));
        remote.insecure = true;
        assert!(remote.endpoint(true).is_ok());
    }
}
