//! The Reconciliation Service API 0.2, by which OpenRefine matches a column against the data.
//! Entities, types and properties all go by their IRIs. A query may give the latter two a prefix.

mod extension;
mod matching;
mod query;
mod suggestion;

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use actix_web::dev::Payload;
use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse};
use percent_encoding::percent_decode_str;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub(crate) use self::extension::propose_properties;
use self::query::{Batch, Query};
pub(crate) use self::suggestion::{suggest_entities, suggest_properties, suggest_types};
use crate::Site;
use crate::http::{self, Parameters, Problem};
use crate::names::in_full;
use crate::page::{Card, Frame, Image, Namer, Node};
use crate::routes::{catch_up, read_for, show};

const LARGEST_BODY: u64 = 8 << 20;
const MOST_DEFAULT_TYPES: usize = 10;
/// A match against half an index would be wrong without a sign, so a batch waits long.
const PATIENCE: Duration = Duration::from_secs(30);

/// An entity, a type or a property.
#[derive(Serialize)]
struct Named {
    id: String,
    name: String,
}

impl From<&Node> for Named {
    fn from(node: &Node) -> Self {
        Self {
            id: node.iri.clone(),
            name: node.name.clone(),
        }
    }
}

pub(crate) async fn reconcile(
    site: &Arc<Site>,
    request: &HttpRequest,
    payload: Payload,
) -> Result<HttpResponse, Problem> {
    let mut form = request.query_string().to_owned();
    if request.method() == Method::POST {
        form.push('&');
        let mut body = http::receive(request, payload, LARGEST_BODY).await?;
        let read = body.read_to_string(&mut form);
        read.map_err(|_| Problem::bad_request("the body must be a form in UTF-8"))?;
    }
    if let Some(mut batch) = json_field::<Batch>(&form, "queries")? {
        matching::check(&batch)?;
        if !catch_up(site, PATIENCE).await? {
            let detail = "the search index is still being built";
            let problem = Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail);
            return Err(problem.with_header(header::RETRY_AFTER, "10"));
        }
        let results = read_for(site, request, move |namer| {
            for name in batch.values_mut().flat_map(Query::names_mut) {
                *name = in_full(namer.site, name);
            }
            matching::answer(namer, &batch)
        });
        return http::json(request, &results.await?);
    }
    if let Some(query) = json_field(&form, "extend")? {
        if !site.is_ready() {
            return Err(Problem::still_loading());
        }
        let table = read_for(site, request, move |namer| extension::answer(namer, &query));
        return http::json(request, &table.await?);
    }
    if request.method() == Method::POST {
        return Err(Problem::bad_request(
            "the body must be a form with the field `queries` or `extend`",
        ));
    }
    let root = http::to_url(&http::absolute_root(site, request)?);
    http::json(
        request,
        &read_for(site, request, move |namer| manifest(namer, &root)).await?,
    )
}

fn json_field<T: DeserializeOwned>(form: &str, name: &str) -> Result<Option<T>, Problem> {
    let value = Parameters(form)
        .get(name)
        .map(|text| serde_json::from_str(&text));
    value
        .transpose()
        .map_err(|cause| Problem::bad_request(format!("`{name}`: {cause}")))
}

fn manifest(namer: &mut Namer<'_>, root: &str) -> Result<Value, Problem> {
    let (site, mut types) = (namer.site, Vec::new());
    for (class, _) in namer.overview().main_classes().take(MOST_DEFAULT_TYPES) {
        types.push(Named::from(&*namer.term(class)?));
    }
    let service = format!("{root}-/reconcile");
    let at = |path: &str| json!({"service_url": service, "service_path": path});
    Ok(json!({
        "versions": ["0.1", "0.2"],
        "name": Frame::new(site, namer.visit).title(),
        "identifierSpace": site.bases().first().map_or(root, String::as_str),
        "schemaSpace": "http://www.w3.org/2000/01/rdf-schema#Resource",
        "documentation": format!("{root}-/"),
        "serviceVersion": env!("CARGO_PKG_VERSION"),
        "logo": format!("{root}-/assets/{}", site.pages.assets.logo),
        "defaultTypes": types,
        "view": {"url": format!("{root}-/resource?iri={{{{id}}}}")},
        "preview": {"url": format!("{service}/preview?id={{{{id}}}}"), "width": 430, "height": 200},
        "suggest": {
            "entity": at("/suggest/entity"),
            "type": at("/suggest/type"),
            "property": at("/suggest/property"),
        },
        "extend": {
            "propose_properties": at("/properties"),
            "property_settings": extension::settings(),
        },
    }))
}

pub(crate) async fn preview(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    #[derive(Serialize)]
    struct Preview {
        card: Card,
        image: Option<Image>,
    }
    let strict = Parameters(request.query_string()).required_iri("id");
    // OpenRefine leaves the `&` and `+` of an id unescaped.
    let raw = request
        .query_string()
        .strip_prefix("id=")
        .unwrap_or_default();
    let raw = percent_decode_str(raw).decode_utf8_lossy().into_owned();
    show(site, request, move |namer| {
        let iri = if namer.view.is_described(&raw)? {
            raw
        } else {
            strict?
        };
        if namer.view.iris_in_document(&iri)?.is_empty() {
            return Err(Problem::not_found(format!("nothing is known about {iri}")));
        }
        let preview = Preview {
            card: namer.card(&iri, 300)?,
            image: namer.image(&iri)?,
        };
        namer.site.pages.render(
            "preview.html",
            &Frame::new(namer.site, namer.visit),
            preview,
        )
    })
    .await
}
