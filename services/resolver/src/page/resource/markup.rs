//! What it takes for a page's RDFa to be exact.

use std::collections::BTreeSet;

use oxrdf::vocab::xsd;
use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};
use serde_json::{Value, json};

const RDFA_NAMESPACE: &str = "http://www.w3.org/ns/rdfa#";

/// A node as RDFa and JSON-LD refer to it.
pub(super) fn reference(node: NamedOrBlankNodeRef<'_>) -> String {
    match node {
        NamedOrBlankNodeRef::NamedNode(iri) => iri.as_str().to_owned(),
        NamedOrBlankNodeRef::BlankNode(node) => node.to_string(),
    }
}

/// Whether RDFa can state a triple. HTML cannot hold U+0000, and RDFa reads `rdfa:copy` and
/// `rdfa:Pattern` as instructions.
pub(super) fn fits_rdfa(triple: TripleRef<'_>) -> bool {
    let is_rdfa = |iri: &str, name| iri.strip_prefix(RDFA_NAMESPACE) == Some(name);
    !is_rdfa(triple.predicate.as_str(), "copy")
        && match triple.object {
            TermRef::Literal(literal) => !literal.value().contains('\0'),
            TermRef::NamedNode(iri) => !is_rdfa(iri.as_str(), "Pattern"),
            TermRef::BlankNode(_) => true,
        }
}

/// The triples that do not fit RDFa, as JSON-LD that is safe inside a `script` element.
pub(super) fn remainder(triples: &[TripleRef<'_>]) -> Option<String> {
    let node = |triple: &TripleRef<'_>| {
        let object = match triple.object {
            TermRef::NamedNode(iri) => json!({"@id": iri.as_str()}),
            TermRef::BlankNode(node) => json!({"@id": node.to_string()}),
            TermRef::Literal(literal) => match literal.language() {
                Some(language) => json!({"@value": literal.value(), "@language": language}),
                None if literal.datatype() == xsd::STRING => json!(literal.value()),
                None => json!({"@value": literal.value(), "@type": literal.datatype().as_str()}),
            },
        };
        json!({"@id": reference(triple.subject), triple.predicate.as_str(): object})
    };
    let nodes: Vec<Value> = triples
        .iter()
        .filter(|triple| !fits_rdfa(**triple))
        .map(node)
        .collect();
    (!nodes.is_empty()).then(|| Value::from(nodes).to_string().replace('<', "\\u003c"))
}

/// Maps each unusual scheme to itself, or an IRI such as `dc:x` would be read as a prefixed name.
pub(super) fn protective_prefixes(triples: &[TripleRef<'_>]) -> String {
    let terms = triples
        .iter()
        .flat_map(|t| [t.subject.into(), t.predicate.into(), t.object]);
    let iris = terms.filter_map(|term| match term {
        TermRef::NamedNode(iri) => Some(iri),
        TermRef::Literal(literal) => Some(literal.datatype()),
        TermRef::BlankNode(_) => None,
    });
    let schemes: BTreeSet<&str> = iris
        .filter(|iri| !iri.as_str().starts_with("http:"))
        .filter_map(|iri| Some(iri.as_str().split_once(':')?.0))
        .filter(|scheme| !["http", "https", "mailto", "urn"].contains(scheme))
        .filter(|scheme| {
            scheme
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit())
        })
        .collect();
    schemes
        .iter()
        .map(|scheme| format!("{scheme}: {scheme}:"))
        .collect::<Vec<_>>()
        .join(" ")
}
