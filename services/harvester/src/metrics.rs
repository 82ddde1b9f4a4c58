use prometheus::{IntCounter, IntCounterVec, IntGauge, Opts, Registry};

use crate::Verdict;

pub(crate) struct Metrics {
    documents: IntCounterVec,
    requests: IntCounterVec,
    pub(crate) bytes: IntCounter,
    pub(crate) queued: IntGauge,
    pub(crate) running: IntGauge,
}

impl Metrics {
    pub(crate) fn new() -> prometheus::Result<Self> {
        let counters = |name, help, label| IntCounterVec::new(Opts::new(name, help), &[label]);
        let metrics = Self {
            documents: counters("lodeway_harvest_documents_total", "URLs visited", "outcome")?,
            requests: counters("lodeway_harvest_requests_total", "Requests sent", "status")?,
            bytes: IntCounter::new("lodeway_harvest_bytes_total", "Bytes of bodies received")?,
            queued: IntGauge::new(
                "lodeway_harvest_queued_urls",
                "URLs that jobs have yet to visit",
            )?,
            running: IntGauge::new(
                "lodeway_harvest_running_jobs",
                "Jobs in the middle of a run",
            )?,
        };
        for verdict in Verdict::SETTLED {
            metrics.documents.with_label_values(&[verdict.name()]);
        }
        Ok(metrics)
    }

    pub(crate) fn register(&self, registry: &Registry) -> prometheus::Result<()> {
        registry.register(Box::new(self.documents.clone()))?;
        registry.register(Box::new(self.requests.clone()))?;
        registry.register(Box::new(self.bytes.clone()))?;
        registry.register(Box::new(self.queued.clone()))?;
        registry.register(Box::new(self.running.clone()))
    }

    pub(crate) fn count_visit(&self, verdict: Verdict) {
        self.documents.with_label_values(&[verdict.name()]).inc();
    }

    pub(crate) fn count_request(&self, status: Option<u16>) {
        let class = match status {
            None => "none",
            Some(..300) => "2xx",
            Some(300..400) => "3xx",
            Some(400..500) => "4xx",
            Some(500..) => "5xx",
        };
        self.requests.with_label_values(&[class]).inc();
    }
}
