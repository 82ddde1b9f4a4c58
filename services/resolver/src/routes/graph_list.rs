use actix_web::{HttpRequest, HttpResponse};
use lodeway_transfer::{GraphSummary, parse_graph_name};
use serde::Serialize;

use crate::Site;
use crate::http::{self, Parameters, Problem, cursor};

#[derive(Serialize)]
struct GraphList {
    graphs: Vec<GraphSummary>,
    next: Option<String>,
}

pub(super) fn list_graphs(site: &Site, request: &HttpRequest) -> Result<HttpResponse, Problem> {
    let parameters = Parameters(request.query_string());
    let after = parameters
        .after()?
        .map(|name| parse_graph_name(&name))
        .transpose();
    let after = after.map_err(|_| cursor::invalid())?;
    let snapshot = site.store.snapshot();
    let mut rest = lodeway_transfer::list_graphs(&snapshot, after.as_ref().map(Into::into));
    let graphs: Vec<GraphSummary> = rest.by_ref().take(parameters.limit()?).collect();
    let next = rest
        .next()
        .and(graphs.last())
        .map(|last| cursor::encode(&last.iri));
    http::json(request, &GraphList { graphs, next })
}
