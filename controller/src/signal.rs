//! The signals of a long-running command: to stop, to reload, and that it is ready.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use tokio::sync::Notify;

/// Ends on Ctrl-C or SIGTERM. Call it inside a runtime.
#[cfg(unix)]
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Ends on Ctrl-C or Ctrl-Break, when the console is closed, or at shutdown. After the last two,
/// Windows ends the process within some five seconds.
#[cfg(windows)]
pub(crate) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};
    let (mut interrupt, mut pause) = (ctrl_c()?, ctrl_break()?);
    let (mut close, mut shutdown) = (ctrl_close()?, ctrl_shutdown()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = pause.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}

/// Ends when the terminal goes away, unless `nohup` asked to outlive it.
#[cfg(unix)]
fn terminal_closed() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let hangup = (!ignores_hangup()).then(|| signal(SignalKind::hangup()));
    let hangup = hangup.transpose()?;
    Ok(async move {
        match hangup {
            Some(mut hangup) => hangup.recv().await.unwrap_or(()),
            None => std::future::pending().await,
        }
    })
}

/// On Windows that is one of the events of [`stop_signal`].
#[cfg(windows)]
fn terminal_closed() -> io::Result<impl Future<Output = ()>> {
    Ok(std::future::pending())
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn ignores_hangup() -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// A flag that [`stop_signal`] or a closed terminal raises, for a command that has no runtime.
pub(crate) fn stop_flag() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = flag.clone();
    listen(|| {
        let (signal, closed) = (stop_signal()?, terminal_closed()?);
        Ok(async move {
            tokio::select! {
                () = signal => {}
                () = closed => {}
            }
            raised.store(true, Ordering::Relaxed);
        })
    })?;
    Ok(flag)
}

/// Is notified of each SIGHUP from now on. One that comes while nobody waits is kept.
pub(crate) fn hangups() -> io::Result<Arc<Notify>> {
    let hangups = Arc::new(Notify::new());
    #[cfg(unix)]
    listen(|| {
        use tokio::signal::unix::{SignalKind, signal};
        let (mut signals, hangups) = (signal(SignalKind::hangup())?, hangups.clone());
        Ok(async move {
            while signals.recv().await.is_some() {
                hangups.notify_one();
            }
        })
    })?;
    Ok(hangups)
}

/// Calls `catch` now, and awaits its result on a thread of its own.
fn listen<F>(catch: impl FnOnce() -> io::Result<F>) -> io::Result<()>
where
    F: Future<Output = ()> + Send + 'static,
{
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().build()?;
    let signals = {
        let _context = runtime.enter();
        catch()?
    };
    let thread = thread::Builder::new().name("signals".into());
    thread.spawn(move || runtime.block_on(signals)).map(drop)
}

/// Tells systemd that the daemon listens, if systemd started it.
pub(crate) fn announce_ready() {
    #[cfg(unix)]
    if let Err(error) = sd_notify::notify(false, &[sd_notify::NotifyState::Ready]) {
        tracing::warn!(%error, "cannot tell systemd that the daemon is ready");
    }
}
