//! Pages for people. The RDFa of a resource's page gives the same graph as its Turtle.

mod markup;
mod model;

use askama::Template;
use lodeway_cache::{TooLong, View};
use lodeway_formats::Format;
use lodeway_lookup::Languages;
use oxrdf::QuadRef;

use self::model::{Builder, Name, Section, Value};
use crate::Site;
use crate::describe::Address;
use crate::http::Links;
use crate::http::negotiation::OFFERS;

/// Pages run no script and load nothing.
pub(crate) const SECURITY_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'";
/// A longer page would stall a browser. The other formats have no such limit.
const MOST_STATEMENTS: usize = 25_000;

pub(crate) struct Request<'a> {
    pub(crate) iri: &'a str,
    pub(crate) links: &'a Links<'a>,
    pub(crate) address: &'a Address,
    pub(crate) languages: &'a Languages,
    pub(crate) merged: bool,
    /// The cursor of the next page of inbound links.
    pub(crate) next: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "resource.html")]
struct ResourcePage<'a> {
    title: Name,
    iri: &'a str,
    alternates: Vec<Alternate>,
    sections: Vec<Section<'a>>,
    /// RDFa's `prefix` attribute.
    prefixes: String,
    /// JSON-LD for the statements that RDFa cannot carry.
    remainder: Option<String>,
    left_out: usize,
    next: Option<String>,
}

struct Alternate {
    name: &'static str,
    media_type: &'static str,
    href: String,
}

/// Renders a description whose quads are grouped by subject and predicate.
pub(crate) fn render(
    site: &Site,
    view: &mut View,
    request: &Request<'_>,
    quads: &[QuadRef<'_>],
) -> Result<askama::Result<String>, TooLong> {
    let mut triples: Vec<_> = quads.iter().map(|&quad| quad.into()).collect();
    triples.dedup();
    let left_out = triples.len().saturating_sub(MOST_STATEMENTS);
    triples.truncate(MOST_STATEMENTS);

    let mut builder = Builder::new(site, view, request);
    let page = ResourcePage {
        title: builder.name(request.iri)?,
        iri: request.iri,
        alternates: (OFFERS.iter())
            .filter(|(format, _)| *format != Format::Html)
            .map(|&(format, _)| Alternate {
                name: title_of(format),
                media_type: format.media_type(),
                href: request.address.in_format(format),
            })
            .collect(),
        sections: builder.sections(&triples)?,
        prefixes: markup::protective_prefixes(&triples),
        remainder: markup::remainder(&triples),
        left_out,
        next: request
            .next
            .map(|cursor| request.address.next_page(cursor, Format::Html)),
    };
    Ok(page.render())
}

fn title_of(format: Format) -> &'static str {
    match format {
        Format::Turtle => "Turtle",
        Format::JsonLd => "JSON-LD",
        Format::NTriples => "N-Triples",
        Format::RdfXml => "RDF/XML",
        Format::NQuads => "N-Quads",
        Format::TriG => "TriG",
        other => other.name(),
    }
}

#[derive(Template)]
#[template(path = "problem.html")]
struct ProblemPage<'a> {
    title: &'a str,
    detail: &'a str,
}

pub(crate) fn render_problem(title: &str, detail: &str) -> askama::Result<String> {
    ProblemPage { title, detail }.render()
}
