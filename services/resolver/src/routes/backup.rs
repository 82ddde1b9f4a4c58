//! The server's half of `lodeway backup` and `lodeway check`.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::thread;

use actix_web::http::{Method, header};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::stream;
use tokio::sync::mpsc;

use crate::Site;
use crate::http::{self, Problem, run_blocking};

const PIECE_BYTES: usize = 256 << 10;

/// Streams a backup. A failure breaks the transfer, and leaves the backup without its checksum.
pub(super) fn send_backup(site: &Site, request: &HttpRequest) -> Result<HttpResponse, Problem> {
    http::authorize(site, request)?;
    let (store, (sender, mut pieces)) = (site.store.clone(), mpsc::channel(4));
    let send = move || {
        let out = BufWriter::with_capacity(PIECE_BYTES, Pieces(&sender));
        if let Err(error) = store.backup(out)
            && !sender.is_closed()
        {
            tracing::error!(%error, "a backup failed");
            let _ = sender.blocking_send(Err(io::Error::other(error)));
        }
    };
    if request.method() == Method::GET {
        let thread = thread::Builder::new().name("backup".to_owned());
        thread.spawn(send).map_err(Problem::internal)?;
    }
    let file_name = "attachment; filename=\"lodeway.backup\"";
    let response = HttpResponse::Ok()
        .content_type("application/octet-stream")
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .insert_header((header::CONTENT_DISPOSITION, file_name))
        .streaming(stream::poll_fn(move |context| pieces.poll_recv(context)));
    Ok(http::fit_stream(request, response))
}

struct Pieces<'a>(&'a mpsc::Sender<io::Result<Bytes>>);

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.blocking_send(Ok(Bytes::copy_from_slice(bytes)));
        sent.map(|()| bytes.len())
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) async fn check_store(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    http::authorize(site, request)?;
    let store = site.store.clone();
    let checked = run_blocking(move || {
        Ok(store.check(false).map_err(|error| match error {
            lodeway_store::Error::Damaged(fault) => lodeway_store::Error::Damaged(format!(
                "{fault}; make a new store of a backup with `lodeway restore`"
            )),
            other => other,
        })?)
    });
    http::json(request, &checked.await?)
}
