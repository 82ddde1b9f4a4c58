//! Data extension: the values of chosen properties for the entities that were matched.

use std::collections::BTreeMap;
use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use lodeway_cache::TooLong;
use lodeway_explorer::LARGEST_EXACT;
use lodeway_store::{Order, TermId};
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::Named;
use crate::Site;
use crate::http::{self, Parameters, Problem};
use crate::names::in_full;
use crate::page::Namer;
use crate::page::vocabulary::TYPE;
use crate::routes::read_for;

/// Entities times properties.
const MOST_CELLS: usize = 50_000;
const SAMPLED_INSTANCES: usize = 200;

#[derive(Deserialize)]
pub(super) struct Query {
    ids: Vec<String>,
    properties: Vec<Column>,
}

#[derive(Deserialize)]
struct Column {
    id: String,
    settings: Option<Map<String, Value>>,
}

impl Column {
    /// OpenRefine sends numbers as text.
    fn setting(&self, name: &str) -> String {
        match self
            .settings
            .as_ref()
            .and_then(|settings| settings.get(name))
        {
            Some(Value::String(text)) => text.trim().to_ascii_lowercase(),
            Some(other) => other.to_string(),
            None => String::new(),
        }
    }
}

/// The settings that a column takes, for the manifest.
pub(super) fn settings() -> Value {
    json!([
        {"name": "limit", "label": "Limit", "type": "number", "default": 0,
         "help_text": "The most values for a row; 0 gives all"},
        {"name": "lang", "label": "Language", "type": "text", "default": "",
         "help_text": "Only text in this language, such as en; empty gives all"},
        {"name": "content", "label": "Linked resources", "type": "select", "default": "literal",
         "choices": [{"value": "literal", "name": "By name"}, {"value": "id", "name": "As IRIs"}]},
    ])
}

pub(super) fn answer(namer: &mut Namer<'_>, query: &Query) -> Result<Value, Problem> {
    if query.ids.len().max(1) * query.properties.len().max(1) > MOST_CELLS {
        let detail = format!("`extend` asks for more than the limit of {MOST_CELLS} cells");
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
    }
    let (mut meta, mut rows) = (Vec::new(), BTreeMap::new());
    for column in &query.properties {
        meta.push(Named::from(&*namer.term(&column.id)?));
    }
    for iri in &query.ids {
        let mut row = BTreeMap::new();
        for column in &query.properties {
            row.insert(&column.id, cell(namer, iri, column)?);
        }
        rows.insert(iri, row);
    }
    Ok(json!({"meta": meta, "rows": rows}))
}

/// Text in the reader's language comes first.
fn cell(namer: &mut Namer<'_>, iri: &str, column: &Column) -> Result<Vec<Value>, TooLong> {
    let only = lodeway_lookup::Languages::parse(&column.setting("lang"));
    let mut values = Vec::new();
    for value in namer.values(iri, &column.id)? {
        match value.as_term() {
            Some(TermRef::NamedNode(object)) if column.setting("content") == "id" => {
                values.push((0, json!({"str": object.as_str()})));
            }
            Some(TermRef::NamedNode(object)) => {
                values.push((0, json!(Named::from(&*namer.node(object.as_str())?))));
            }
            Some(TermRef::Literal(literal)) => {
                let tag = literal.language().unwrap_or_default();
                if tag.is_empty() || only.iter().next().is_none() || only.position(tag).is_some() {
                    values.push((namer.rank_of_language(tag), typed(literal)));
                }
            }
            _ => {}
        }
    }
    values.sort_by_key(|(rank, _)| *rank);
    let limit = column
        .setting("limit")
        .parse()
        .ok()
        .filter(|&limit| limit > 0);
    Ok(values
        .into_iter()
        .map(|(_, value)| value)
        .take(limit.unwrap_or(usize::MAX))
        .collect())
}

pub(super) fn is_numeric(literal: LiteralRef<'_>) -> bool {
    let name = literal
        .datatype()
        .as_str()
        .strip_prefix("http://www.w3.org/2001/XMLSchema#");
    let name = name.unwrap_or_default().to_ascii_lowercase();
    let kinds = [
        "integer", "int", "long", "short", "byte", "decimal", "double", "float",
    ];
    kinds.iter().any(|kind| name.ends_with(kind))
}

/// A value that the protocol's types cannot hold as it is goes as text. So does a day with no time.
fn typed(literal: LiteralRef<'_>) -> Value {
    let text = literal.value();
    if is_numeric(literal) {
        match (text.parse::<i64>(), text.parse::<f64>()) {
            (Ok(whole), _) if (-LARGEST_EXACT..=LARGEST_EXACT).contains(&whole) => {
                return json!({"int": whole});
            }
            (Err(_), Ok(number)) if number.abs() < LARGEST_EXACT as f64 => {
                return json!({"float": number});
            }
            _ => {}
        }
    }
    let is_time = literal.datatype() == xsd::DATE_TIME
        && text.as_bytes().get(10) == Some(&b'T')
        && text.as_bytes().get(16) == Some(&b':')
        && text.parse::<jiff::Timestamp>().is_ok();
    json!({if is_time { "date" } else { "str" }: text})
}

/// The properties that a sample of a class's instances has most often.
pub(crate) async fn propose_properties(
    site: &Arc<Site>,
    request: &HttpRequest,
) -> Result<HttpResponse, Problem> {
    let parameters = Parameters(request.query_string());
    let class = parameters.get("type").unwrap_or_default().into_owned();
    let class_iri = in_full(site, &class);
    let limit = parameters.limit_within(50, 1_000)?;
    let proposal = read_for(site, request, move |namer| {
        let mut iris = properties_of(namer, &class_iri);
        if iris.is_empty() {
            iris.extend(
                namer
                    .overview()
                    .properties
                    .iter()
                    .take(limit)
                    .map(|(iri, _)| iri.clone()),
            );
        }
        let mut properties = Vec::new();
        for iri in iris.iter().take(limit) {
            properties.push(Named::from(&*namer.term(iri)?));
        }
        Ok(json!({"type": class, "limit": limit, "properties": properties}))
    });
    http::json(request, &proposal.await?)
}

fn properties_of(namer: &mut Namer<'_>, class: &str) -> Vec<String> {
    let (Some(by), Some(class)) = (namer.view.id(TYPE), namer.view.id(class)) else {
        return Vec::new();
    };
    let (snapshot, mut uses) = (namer.view.snapshot(), BTreeMap::<TermId, usize>::new());
    for quad in snapshot.sample(Order::Posg, &[by, class], SAMPLED_INSTANCES) {
        for property in snapshot.distinct(Order::Spog, &[quad.subject]) {
            *uses.entry(property).or_default() += 1;
        }
    }
    uses.remove(&by);
    let named = |(id, count)| {
        Some((
            std::cmp::Reverse(count),
            snapshot.term(id).as_iri()?.as_str().to_owned(),
        ))
    };
    let mut ranked: Vec<_> = uses.into_iter().filter_map(named).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, iri)| iri).collect()
}
