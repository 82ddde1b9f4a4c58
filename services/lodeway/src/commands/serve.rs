use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use futures_util::future::select;
use lodeway_cluster::Cluster;
use lodeway_resolver::{Server, Site};
use lodeway_sql::Attached;
use lodeway_store::Store;
use serde_json::json;
use tokio::sync::Notify;

use crate::cli::{Common, Serve};
use crate::failure::Failure;
use crate::loading::{Input, Mirror, Readers, find_inputs, refuse_equal_names};
use crate::output::{counted, say, say_json};
use crate::shutdown;
use crate::target::open_store;

const JOINING_PAUSE: Duration = Duration::from_millis(20);

/// Listens at once and loads meanwhile, so that what is stored already is served throughout.
pub(crate) fn serve(arguments: Serve, common: &Common) -> Result<(), Failure> {
    if arguments.watch && arguments.paths.is_empty() {
        tracing::warn!("--watch has no files or folders to watch");
    }
    // These threads parse files, and sort and compress for large commits and merges.
    let helpers =
        rayon::ThreadPoolBuilder::new().start_handler(|_| lodeway_store::lower_priority());
    if let Err(error) = helpers.build_global() {
        tracing::debug!(%error, "the threads for large commits keep their priority");
    }
    let readers = Readers::new(&arguments.reading)?;
    let mut settings = arguments.settings(common, &readers)?;
    let clustering = arguments.clustering.settings()?;
    let inputs = find_inputs(&arguments.paths, &readers)?;
    refuse_equal_names(&inputs)?;
    if inputs.is_empty() && !arguments.paths.is_empty() {
        tracing::warn!("no RDF files were found in the folders given");
    }
    // An address that is taken must not leave an empty store behind.
    let take_address = || listen(&arguments.listen, "--listen");
    let is_new = !arguments.folder.data.exists();
    let taken = is_new.then(take_address).transpose()?;
    let store = open_store(&arguments.folder, |folder| Store::open(folder))?;
    settings.query.attached = arguments.attaching.open(&settings.bases, &store, true)?;
    let cluster = clustering
        .map(|clustering| Cluster::join(&store, clustering))
        .transpose()?;
    settings.cluster.clone_from(&cluster);
    let options = settings.query.clone();
    let site = Site::new(store.clone(), settings)?;
    let (address, listener) = taken.map_or_else(take_address, Ok)?;
    tracing::info!(%address, "listening");
    let server = server_on(listener, &site, &arguments)?;

    let (stopping, failed) = (&Arc::new(AtomicBool::new(false)), &Notify::new());
    let mut mirror = Mirror::new(
        store.clone(),
        arguments.paths,
        readers,
        arguments.force,
        Arc::clone(stopping),
    );
    let mut load = || -> Result<(), Failure> {
        while cluster.as_ref().map(Cluster::has_joined).transpose()? == Some(false) {
            if stopping.load(Ordering::Relaxed) {
                return Ok(());
            }
            thread::park_timeout(JOINING_PAUSE);
        }
        let refused = mirror.update(&inputs)?;
        if stopping.load(Ordering::Relaxed) {
            return Ok(());
        }
        refuse_empty_site(&store, &inputs, refused, arguments.watch)?;
        #[cfg(target_os = "linux")]
        if let Err(error) = crate::heap::forgo_huge_pages() {
            tracing::debug!(%error, "the heap keeps its huge pages");
        }
        site.set_ready()?;
        super::sparql::warn_of_missing_ontology(&options, &store.snapshot());
        announce(&site, &store, options.attached.as_deref(), address, common);
        if arguments.watch {
            mirror.watch(&inputs, || Ok(site.set_ready()?));
        }
        Ok(())
    };
    thread::scope(|scope| {
        let (start, started) = mpsc::channel();
        let loading = scope.spawn(move || match started.recv() {
            Ok(()) => load().inspect_err(|_| failed.notify_one()),
            Err(_) => Ok(()),
        });
        let served = server.run(async move {
            match shutdown::on_signal() {
                Ok(signal) => {
                    // Not before now, so that a server that says it is ready also stops cleanly.
                    let _ = start.send(());
                    select(pin!(signal), pin!(failed.notified())).await;
                }
                Err(error) => tracing::error!("signals cannot be handled: {error}"),
            }
            stopping.store(true, Ordering::Relaxed);
        });
        stopping.store(true, Ordering::Relaxed);
        loading.thread().unpark();
        loading
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        served.map_err(|error| Failure::at(address, error))
    })
}

/// Binds an address that `flag` has given.
fn listen(address: &str, flag: &str) -> Result<(SocketAddr, TcpListener), Failure> {
    let bound =
        TcpListener::bind(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
    bound.map_err(|error| {
        Failure::Other(format!(
            "cannot listen on {address}: {error}; choose another HOST:PORT with {flag}"
        ))
    })
}

fn server_on(
    listener: TcpListener,
    site: &Arc<Site>,
    arguments: &Serve,
) -> Result<Server, Failure> {
    let threads = arguments
        .threads
        .or_else(|| thread::available_parallelism().ok());
    let mut server = Server::new(
        Arc::clone(site),
        listener,
        threads.map_or(1, NonZeroUsize::get),
    );
    if let Some(address) = &arguments.metrics_listen {
        let (address, listener) = listen(address, "--metrics-listen")?;
        tracing::info!(%address, "serving metrics");
        server = server.metrics_on(listener);
    }
    Ok(server)
}

/// A server that was given files and has nothing to show for them would only hide the fault.
fn refuse_empty_site(
    store: &Store,
    inputs: &[Input],
    refused: usize,
    watch: bool,
) -> Result<(), Failure> {
    if refused > 0 && !watch && store.snapshot().graph_count() == 0 {
        let files = counted(inputs.len() as u64, "file");
        return Err(Failure::Other(format!(
            "nothing could be loaded from {files}, and the store is empty"
        )));
    }
    Ok(())
}

/// The server goes on whether or not anyone reads its standard output.
fn announce(
    site: &Site,
    store: &Store,
    attached: Option<&Attached>,
    address: SocketAddr,
    common: &Common,
) {
    let snapshot = store.snapshot();
    let (triples, graphs, bases) = (
        snapshot.triple_count(),
        snapshot.graph_count(),
        site.bases(),
    );
    let url = format!("http://{address}");
    let sample = site.sample_path().map(|path| url.clone() + &path);
    tracing::info!(triples, graphs, base = %bases.join(" "), "ready");
    if common.json {
        let _ = say_json(
            &json!({"url": url + "/", "bases": bases, "triples": triples, "graphs": graphs, "sample": sample}),
        );
        return;
    }
    let base = match bases {
        [] => {
            "No base IRI yet: the first http or https subjects, or --base, will give one".to_owned()
        }
        bases => format!("Base IRI {}", bases.join(" ")),
    };
    let serving = format!(
        "Serving {} in {} at {url}/",
        counted(triples, "triple"),
        counted(graphs, "graph")
    );
    let attached = attached.map(|attached| {
        format!(
            "Attached {} as {}",
            counted(attached.classes().len() as u64, "table"),
            attached.graph().as_str()
        )
    });
    let _ = [serving, base]
        .into_iter()
        .chain(attached)
        .chain(sample.map(|url| format!("Try {url}")))
        .try_for_each(say);
}
