use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use actix_web::dev::{ServiceRequest, ServiceResponse, fn_service};
use actix_web::{App, HttpServer};

use crate::Site;
use crate::routes::{self, Audience};

/// How long requests under way may take to finish once the server is told to stop.
const SHUTDOWN_SECONDS: u64 = 20;

/// A site with its sockets.
pub struct Server {
    site: Arc<Site>,
    public: TcpListener,
    metrics: Option<TcpListener>,
    threads: usize,
}

impl Server {
    /// Takes requests on `listener`, with so many threads.
    pub fn new(site: Arc<Site>, listener: TcpListener, threads: usize) -> Self {
        Self {
            site,
            public: listener,
            metrics: None,
            threads,
        }
    }

    /// Serves `/metrics` on this socket, and no longer on the public one.
    pub fn metrics_on(mut self, listener: TcpListener) -> Self {
        self.metrics = Some(listener);
        self
    }

    /// Serves until `stop` resolves, and then lets the requests under way finish.
    pub fn run(self, stop: impl Future<Output = ()>) -> io::Result<()> {
        actix_web::rt::System::new().block_on(async {
            let audience = if self.metrics.is_some() {
                Audience::Public
            } else {
                Audience::Everyone
            };
            let mut servers = vec![start(&self.site, self.public, audience, self.threads)?];
            if let Some(listener) = self.metrics {
                servers.push(start(&self.site, listener, Audience::Operator, 1)?);
            }
            let handles: Vec<_> = servers.iter().map(|server| server.handle()).collect();
            let running: Vec<_> = servers.into_iter().map(actix_web::rt::spawn).collect();
            stop.await;
            for handle in handles {
                handle.stop(true).await;
            }
            for server in running {
                server.await??;
            }
            Ok(())
        })
    }
}

fn start(
    site: &Arc<Site>,
    listener: TcpListener,
    audience: Audience,
    threads: usize,
) -> io::Result<actix_web::dev::Server> {
    let site = Arc::clone(site);
    // actix's router decodes paths, and here `a%2Fb` and `a/b` are two resources.
    let app = move || {
        let site = Arc::clone(&site);
        App::new().default_service(fn_service(move |request: ServiceRequest| {
            let site = Arc::clone(&site);
            async move {
                let (request, payload) = request.into_parts();
                let response = routes::answer(&site, audience, &request, payload).await;
                Ok(ServiceResponse::new(request, response))
            }
        }))
    };
    let server = HttpServer::new(app)
        .workers(threads)
        .shutdown_timeout(SHUTDOWN_SECONDS);
    Ok(server
        .disable_signals()
        // A client that has closed its side has left, and its query can stop.
        .h1_allow_half_closed(false)
        .tcp_nodelay(true)
        .listen(listener)?
        .run())
}
