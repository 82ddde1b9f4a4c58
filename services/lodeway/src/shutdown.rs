//! Stopping on a signal.

use std::io;
#[cfg(unix)]
use std::pin::pin;

#[cfg(unix)]
use futures_util::future::select;

/// Takes over Ctrl-C and SIGTERM at once, and gives a future that resolves on the first. A second
/// ends the process, which the store survives.
pub(crate) fn on_signal() -> io::Result<impl Future<Output = ()>> {
    let first = next_signal()?;
    Ok(async {
        first.await;
        if let Ok(second) = next_signal() {
            tokio::spawn(async {
                second.await;
                std::process::exit(1);
            });
        }
        tracing::info!("stopping; requests under way may finish");
    })
}

#[cfg(unix)]
fn next_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        select(pin!(interrupt.recv()), pin!(terminate.recv())).await;
    })
}

#[cfg(windows)]
fn next_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
