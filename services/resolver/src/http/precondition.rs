//! `If-Match` and `If-None-Match` on writes to a graph.

use actix_web::HttpRequest;
use actix_web::http::{StatusCode, header};
use lodeway_formats::Format;
use lodeway_store::GraphInfo;

use super::Problem;

/// A graph's entity tag starts with its revision, so the tag of any format serves in a write.
pub(crate) fn graph_etag(graph: &GraphInfo, format: Format, gzip: bool) -> String {
    let coding = if gzip { "-gzip" } else { "" };
    format!("\"{}-{}{coding}\"", graph.revision, format.name())
}

pub(crate) struct Precondition {
    any_of: String,
    none_of: String,
}

impl Precondition {
    pub(crate) fn of(request: &HttpRequest) -> Self {
        Self {
            any_of: super::header(request, header::IF_MATCH).into_owned(),
            none_of: super::header(request, header::IF_NONE_MATCH).into_owned(),
        }
    }

    pub(crate) fn check(&self, graph: Option<&GraphInfo>) -> Result<(), Problem> {
        let matches = |tags: &str| {
            let start = graph.map(|graph| format!("\"{}-", graph.revision));
            start.is_some_and(|start| tags.trim() == "*" || tags.contains(&start))
        };
        if (self.any_of.is_empty() || matches(&self.any_of)) && !matches(&self.none_of) {
            return Ok(());
        }
        let detail = "the graph is not as If-Match or If-None-Match requires";
        Err(Problem::new(StatusCode::PRECONDITION_FAILED, detail))
    }
}
