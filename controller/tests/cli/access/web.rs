//! The HTTP address, under the rules of the others.

use std::{net::TcpStream, sync::Arc};

use tokio_rustls::rustls::{
    ClientConfig, ClientConnection, RootCertStore, StreamOwned,
    pki_types::{CertificateDer, pem::PemObject},
};

use super::*;
use recede_testkit::fetch::{ask, get};

const DATA: [&str; 4] = [
    "/metrics",
    "/latency.hlog",
    "/api/loops",
    "/api/loop?name=cart",
];

fn start(mut command: Command) -> Daemon {
    Daemon::start(command.args(["--http", "127.0.0.1:0"]))
}

fn status(daemon: &Daemon, request: &str, headers: &str) -> u16 {
    let stream = TcpStream::connect(&daemon.http).unwrap();
    ask(stream, &format!("{request} HTTP/1.0\r\n{headers}"))
        .unwrap()
        .0
}

#[test]
fn all_data_needs_one_of_the_tokens() {
    let daemon = start(Site::new().serve_with_tokens());
    for path in DATA {
        let with = |header: &str| status(&daemon, &format!("GET {path}"), header);
        let bearer = |token| with(&format!("Authorization: Bearer {token}"));
        assert_eq!(
            [with("Host: localhost"), bearer(&FULL[1..])],
            [401; 2],
            "{path}"
        );
    }
    for token in [FULL, READ_ONLY] {
        let header = format!("Authorization: Bearer {token}");
        assert_eq!(status(&daemon, "GET /metrics", &header), 200);
        assert_eq!(status(&daemon, "POST /metrics", &header), 405);
    }
}

#[test]
fn an_open_daemon_answers_only_to_names_that_dns_cannot_move() {
    let daemon = start(Site::new().serve());
    for host in ["localhost:80", "127.0.0.1", "[::1]:8080"] {
        assert_eq!(
            status(&daemon, "GET /metrics", &format!("Host: {host}")),
            200
        );
    }
    for header in ["Host: a.invalid", "Host: 127.0.0.1.invalid", "Accept: */*"] {
        for path in DATA {
            assert_eq!(status(&daemon, &format!("GET {path}"), header), 403);
        }
    }
}

#[test]
fn with_a_certificate_it_speaks_only_tls() {
    let site = Site::new();
    let identity = site.certify("daemon", "127.0.0.1");
    let daemon = start(with_tls(site.serve(), &identity));
    assert!(get(&daemon.http, "/metrics").is_err());
    let mut roots = RootCertStore::empty();
    roots
        .add(CertificateDer::from_pem_file(&identity[0]).unwrap())
        .unwrap();
    #[allow(deprecated, reason = "the daemon's own provider, which builds fast")]
    let provider = tokio_rustls::rustls::crypto::ring::default_provider();
    let config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    let client = ClientConnection::new(Arc::new(config), "127.0.0.1".try_into().unwrap()).unwrap();
    let stream = StreamOwned::new(client, TcpStream::connect(&daemon.http).unwrap());
    let (_, body) = ask(stream, "GET /metrics HTTP/1.0").unwrap();
    assert_contains(&body, &["recede_ticks_total"]);
}

#[test]
fn an_unfit_address_is_refused() {
    let site = Site::new();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    refused(
        site.serve().args(["--http", &address]),
        &["cannot serve HTTP"],
    );
    refused(site.serve().args(["--http", "unix:a"]), &["HOST:PORT"]);
    // Without its config the daemon would stop just after this check, so nothing is ever bound.
    std::fs::remove_file(&site.cart).unwrap();
    refused(site.serve().args(["--http", "0.0.0.0:0"]), &["needs TLS"]);
}
