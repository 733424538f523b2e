//! The gRPC server, and the HTTP server beside it.

mod access;
pub(crate) mod admin;
mod loops;
mod real_time;
mod router;
mod service;
mod stream;
mod transport;
mod web;

use std::{
    mem,
    net::{Ipv4Addr, SocketAddr},
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use miette::{IntoDiagnostic, Result, WrapErr};
use tokio::{
    runtime::Runtime,
    sync::{Notify, watch},
};
use tokio_rustls::TlsAcceptor;
use tonic_health::ServingStatus;

pub(crate) use self::{
    access::Access,
    loops::Loops,
    real_time::RealTime,
    transport::{Address, load_tls},
};
use self::{
    admin::Admin,
    router::Router,
    service::Service,
    transport::{Server, peer},
};
use crate::telemetry::{Collector, Observer};

/// How long a stopping daemon waits for its tasks to end. It abandons a set-up that takes longer.
const LAST_WORK: Duration = Duration::from_secs(1);

/// Where the daemon listens, whom it lets in, and who watches its loops.
pub(crate) struct Settings {
    pub(crate) addresses: Vec<Address>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) access: Arc<Access>,
    pub(crate) http: Option<SocketAddr>,
    /// They have seen every record, and are dropped, when [`Daemon::stop`] returns.
    pub(crate) observers: Vec<Box<dyn Observer>>,
}

impl Settings {
    /// Free ports on loopback, without TLS or tokens.
    pub(crate) fn loopback(with_http: bool) -> Self {
        let free = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
        Self {
            addresses: vec![Address::Tcp(free)],
            tls: None,
            access: Arc::default(),
            http: with_http.then_some(free),
            observers: Vec::new(),
        }
    }
}

/// A server that runs on threads of its own.
pub(crate) struct Daemon {
    addresses: Vec<Address>,
    dashboard: Option<String>,
    /// Dropped to stop the server and its streams.
    running: watch::Sender<()>,
    admin: Admin,
    server: Arc<Server>,
    runtime: Runtime,
    _collector: Option<Collector>,
}

impl Daemon {
    /// `files` has the name and the path of each loop that can be reloaded.
    pub(crate) fn serve(
        loops: Loops,
        files: &[(String, PathBuf)],
        mut settings: Settings,
    ) -> Result<Self> {
        let runtime = Runtime::new()
            .into_diagnostic()
            .wrap_err("cannot start the daemon")?;
        let (running, stop) = watch::channel(());
        let controller = Service {
            loops: Arc::new(loops),
            stop: stop.clone(),
        };
        let dashboard = (settings.http)
            .map(|at| runtime.block_on(web::start(at, controller.loops.clone(), &mut settings)))
            .transpose()?;
        let mut collector = None;
        if !settings.observers.is_empty() {
            let (started, hub) = Collector::start(mem::take(&mut settings.observers))
                .into_diagnostic()
                .wrap_err("cannot start telemetry")?;
            controller.loops.watch(hub);
            collector = Some(started);
        }
        let admin = Admin::new(controller.loops.clone(), files);
        let router = Router::new(controller, admin.clone(), runtime.handle().clone())?;
        runtime.block_on(router.report(ServingStatus::Serving));
        let (server, addresses) = runtime.block_on(Server::start(router, settings, stop))?;
        Ok(Self {
            addresses,
            dashboard,
            running,
            admin,
            server,
            runtime,
            _collector: collector,
        })
    }

    /// The addresses that were bound, with their real ports.
    pub(crate) fn addresses(&self) -> &[Address] {
        &self.addresses
    }

    /// The URL of the dashboard, if it is served.
    pub(crate) fn dashboard(&self) -> Option<&str> {
        self.dashboard.as_deref()
    }

    /// From now on each notice reloads the config files.
    pub(crate) fn reload_on(&self, hangups: Arc<Notify>) {
        self.runtime.spawn(self.admin.clone().reload_on(hangups));
    }

    /// The runtime for all that is not a tick.
    pub(crate) fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// Tells every plant that the daemon is stopping, and gives them a moment to hang up.
    pub(crate) fn stop(self) {
        self.runtime.block_on(async {
            self.server.router.report(ServingStatus::NotServing).await;
            drop(self.running);
            self.server.drain().await;
        });
        self.runtime.shutdown_timeout(LAST_WORK);
    }
}
