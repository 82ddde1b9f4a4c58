//! A page's count, links and search form, in Hydra.

use oxrdf::vocab::rdf;
use oxrdf::{GraphName, Literal, NamedNode, Quad, Term};

use super::page::{DEFAULT_GRAPH, Page};
use crate::http::{self, Problem};

fn term(namespace: &str, name: &str) -> NamedNode {
    NamedNode::new_unchecked([namespace, name].concat())
}

fn hydra(name: &str) -> NamedNode {
    term("http://www.w3.org/ns/hydra/core#", name)
}

fn void(name: &str) -> NamedNode {
    term("http://rdfs.org/ns/void#", name)
}

fn sd(name: &str) -> NamedNode {
    term("http://www.w3.org/ns/sparql-service-description#", name)
}

/// Where the format has graphs they get one of their own, which keeps them apart from the data.
pub(super) fn describe(
    address: &str,
    query: &str,
    page: &Page,
    has_graphs: bool,
) -> Result<Vec<Quad>, Problem> {
    let url = |pairs: Vec<&str>| {
        let query = http::to_iri_part(&pairs.join("&")).into_owned();
        let text = if query.is_empty() {
            address.to_owned()
        } else {
            format!("{address}?{query}")
        };
        NamedNode::new(text)
            .map_err(|cause| Problem::bad_request(format!("the URL is no IRI: {cause}")))
    };
    let pairs = || query.split('&').filter(|pair| !pair.is_empty());
    let selector = || pairs().filter(|pair| !pair.starts_with("after="));
    let (this, first) = (url(pairs().collect())?, url(selector().collect())?);
    let (dataset, form, metadata) = (
        term(address, "#dataset"),
        term(address, "#form"),
        term(this.as_str(), "#metadata"),
    );

    let graph = if has_graphs {
        metadata.clone().into()
    } else {
        GraphName::DefaultGraph
    };
    let mut quads = Vec::new();
    let mut say = |subject: &NamedNode, predicate: NamedNode, object: Term| {
        quads.push(Quad::new(subject.clone(), predicate, object, graph.clone()))
    };
    say(
        &metadata,
        term("http://xmlns.com/foaf/0.1/", "primaryTopic"),
        dataset.clone().into(),
    );
    say(&dataset, rdf::TYPE.into(), void("Dataset").into());
    say(&dataset, rdf::TYPE.into(), hydra("Collection").into());
    say(&dataset, void("subset"), this.clone().into());
    say(&dataset, sd("defaultGraph"), term(DEFAULT_GRAPH, "").into());
    say(&dataset, hydra("search"), form.clone().into());
    say(
        &form,
        hydra("template"),
        Literal::from(format!("{address}{{?subject,predicate,object,graph}}")).into(),
    );
    say(
        &form,
        hydra("variableRepresentation"),
        hydra("ExplicitRepresentation").into(),
    );
    for (variable, property) in [
        ("subject", rdf::SUBJECT.into()),
        ("predicate", rdf::PREDICATE.into()),
        ("object", rdf::OBJECT.into()),
        ("graph", sd("graph")),
    ] {
        let mapping = term(address, &format!("#{variable}"));
        say(&form, hydra("mapping"), mapping.clone().into());
        say(&mapping, hydra("variable"), Literal::from(variable).into());
        say(&mapping, hydra("property"), property.into());
    }
    say(
        &this,
        rdf::TYPE.into(),
        hydra("PartialCollectionView").into(),
    );
    say(
        &this,
        term("http://purl.org/dc/terms/", "source"),
        dataset.clone().into(),
    );
    say(&this, void("triples"), Literal::from(page.count).into());
    say(&this, hydra("totalItems"), Literal::from(page.count).into());
    say(
        &this,
        hydra("itemsPerPage"),
        Literal::from(page.size as u64).into(),
    );
    say(&this, hydra("first"), first.into());
    if let Some(cursor) = &page.next {
        say(
            &this,
            hydra("next"),
            url(selector().chain([&*format!("after={cursor}")]).collect())?.into(),
        );
    }
    Ok(quads)
}
