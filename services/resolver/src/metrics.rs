use std::time::Duration;

use actix_web::http::StatusCode;
use lodeway_store::Snapshot;
use prometheus::core::Collector;
use prometheus::{
    Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, Opts, Registry,
    TextEncoder,
};

use crate::routes::Route;

/// Most answers take microseconds, far below Prometheus's default buckets.
const DURATION_BUCKETS: [f64; 12] = [
    0.000_05, 0.000_1, 0.000_25, 0.000_5, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0,
];

pub(crate) struct Metrics {
    pub(crate) registry: Registry,
    requests: IntCounterVec,
    /// For each route, its count of 200s and its durations, so that most requests look up nothing.
    routes: Vec<(IntCounter, Histogram)>,
    triples: IntGauge,
    graphs: IntGauge,
    revision: IntGauge,
}

impl Metrics {
    pub(crate) fn new() -> prometheus::Result<Self> {
        let registry = Registry::new();
        #[cfg(target_os = "linux")]
        registry.register(Box::new(
            prometheus::process_collector::ProcessCollector::for_self(),
        ))?;
        let requests = Opts::new("lodeway_http_requests_total", "Requests answered");
        let requests = register(
            &registry,
            IntCounterVec::new(requests, &["route", "status"])?,
        )?;
        let durations = HistogramOpts::new(
            "lodeway_http_request_duration_seconds",
            "Time until an answer starts",
        );
        let durations = HistogramVec::new(durations.buckets(DURATION_BUCKETS.into()), &["route"])?;
        let durations = register(&registry, durations)?;
        let gauge = |name, help| register(&registry, IntGauge::new(name, help)?);
        Ok(Self {
            routes: (Route::ALL.iter())
                .map(|(_, name)| {
                    (
                        requests.with_label_values(&[name, "200"]),
                        durations.with_label_values(&[name]),
                    )
                })
                .collect(),
            requests,
            triples: gauge("lodeway_store_triples", "Triples, summed over graphs")?,
            graphs: gauge("lodeway_store_graphs", "Graphs in the store")?,
            revision: gauge("lodeway_store_revision", "The last commit")?,
            registry,
        })
    }

    pub(crate) fn observe(&self, route: Route, status: StatusCode, duration: Duration) {
        let (successes, durations) = &self.routes[route as usize];
        durations.observe(duration.as_secs_f64());
        if status == StatusCode::OK {
            successes.inc();
        } else {
            self.requests
                .with_label_values(&[route.name(), status.as_str()])
                .inc();
        }
    }

    pub(crate) fn render(&self, snapshot: &Snapshot) -> prometheus::Result<String> {
        self.triples.set(snapshot.triple_count() as i64);
        self.graphs.set(snapshot.graph_count() as i64);
        self.revision.set(snapshot.revision().0 as i64);
        TextEncoder::new().encode_to_string(&self.registry.gather())
    }
}

fn register<C: Collector + Clone + 'static>(
    registry: &Registry,
    collector: C,
) -> prometheus::Result<C> {
    registry
        .register(Box::new(collector.clone()))
        .map(|()| collector)
}
