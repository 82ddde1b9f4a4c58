//! Whatever is written reads back as the same data.

use std::collections::HashMap;
use std::sync::LazyLock;

use lodeway_writers::{Prefixes, PublisherContext, StreamWriter, Style, Syntax};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::documents::{SYNTAXES, assert_holds, describe, merged, stream};

const NAMESPACES: &[&str] = &[
    "http://example.org/",
    "http://example.org/a/../é?x=1&y='#",
    "http://example.org/GO_",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "http://www.w3.org/2000/xmlns/",
    "http://www.w3.org/2004/02/skos/core#",
    "http://www.opengis.net/ont/geosparql#",
    "geo:",
    "name:",
    "urn:x:",
];
const LOCALS: &[&str] = &[
    "",
    "a",
    "name",
    "geo",
    "skos",
    "type",
    "li",
    "nil",
    "Description",
    "_",
    "1",
    "1a",
    "a.b",
    "a.",
    "-a",
    "a%20b",
    "(a)",
    "名前",
    "a:b",
    "a/",
];
const LABELS: &[&str] = &["0a1f", "b0", "b0a1f", "a.b", "a_2Eb", "é-1"];
const LEXICAL: &[&str] = &[
    "",
    " ",
    "0",
    "-0",
    "+1",
    "01",
    "-12",
    "25.00",
    "1.",
    ".5",
    "1e3",
    "true",
    "TRUE",
    "{ \"a\": 1 }",
    "<a>",
    "]]>",
    "\"\"\"\n\"",
    "\r\n",
    "\t a ",
    "\\",
    "http://example.org/a",
    "_:b0",
    "@id",
];

fn iri() -> impl Strategy<Value = NamedNode> {
    (select(NAMESPACES), select(LOCALS))
        .prop_map(|(namespace, local)| NamedNode::new(format!("{namespace}{local}")).unwrap())
}

fn node() -> impl Strategy<Value = NamedOrBlankNode> {
    let blank = select(LABELS).prop_map(|label| BlankNode::new(label).unwrap().into());
    prop_oneof![1 => iri().prop_map_into(), 2 => blank]
}

fn literal() -> impl Strategy<Value = Literal> {
    let text = prop_oneof![
        select(LEXICAL).prop_map(str::to_owned),
        "[\\x00-\\x20\"'<&\\\\a\u{7f}\u{85}\u{2028}\u{fffe}😀]{0,5}",
    ];
    let datatypes = [
        xsd::STRING,
        xsd::INTEGER,
        xsd::DECIMAL,
        xsd::DOUBLE,
        xsd::BOOLEAN,
        NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON"),
        rdf::XML_LITERAL,
    ];
    let datatype = prop_oneof![4 => select(datatypes.to_vec()).prop_map_into(), 1 => iri()];
    (text, datatype, select(&["", "", "", "en", "de-ch"][..])).prop_map(|(text, datatype, tag)| {
        match tag {
            "" => Literal::new_typed_literal(text, datatype),
            _ => Literal::new_language_tagged_literal(text, tag).unwrap(),
        }
    })
}

/// A statement, or a list cell: cells share their labels, so lists are sound only by chance.
fn statements() -> impl Strategy<Value = Vec<Quad>> {
    let object = || prop_oneof![node().prop_map(Term::from), literal().prop_map_into()];
    let graph = || prop_oneof![5 => Just(GraphName::DefaultGraph), 1 => node().prop_map_into()];
    let predicate = prop_oneof![4 => iri(), 1 => Just(rdf::TYPE.into())];
    let single =
        (node(), predicate, object(), graph()).prop_map(|(s, p, o, g)| vec![Quad::new(s, p, o, g)]);
    let members = prop::collection::vec(prop::option::weighted(0.8, object()), 1..4);
    let list =
        (node(), iri(), members, graph(), 0..4).prop_map(|(owner, link, members, graph, id)| {
            let (mut tail, mut link, mut quads) = (owner, link, Vec::new());
            for (position, member) in members.into_iter().enumerate() {
                let cell = BlankNode::new(format!("l{id}c{position}")).unwrap();
                let other_list = BlankNode::new(format!("l{}c0", id + 1)).unwrap();
                quads.push(Quad::new(tail, link, cell.clone(), graph.clone()));
                quads.push(Quad::new(
                    cell.clone(),
                    rdf::FIRST,
                    member.unwrap_or(other_list.into()),
                    graph.clone(),
                ));
                (tail, link) = (cell.into(), rdf::REST.into());
            }
            quads.push(Quad::new(tail, link, rdf::NIL, graph));
            quads.split_off(usize::from(id == 3))
        });
    prop_oneof![4 => single, 1 => list]
}

fn dataset() -> impl Strategy<Value = Vec<Quad>> {
    (prop::collection::vec(statements(), 0..9), any::<bool>()).prop_map(|(groups, is_sorted)| {
        let mut quads = groups.concat();
        if is_sorted {
            quads.sort_by_key(ToString::to_string);
        }
        quads
    })
}

static AWKWARD: LazyLock<Prefixes> = LazyLock::new(|| {
    let mut prefixes = Prefixes::default();
    for (name, namespace) in [
        ("rdf", "http://example.org/"),
        ("a", "http://example.org/GO_"),
        ("urn", "urn:x:"),
        ("name", "geo:"),
        ("x", "http://www.w3.org/2000/xmlns/"),
    ] {
        prefixes.insert(name, namespace).unwrap();
    }
    prefixes
});

fn style(is_awkward: bool) -> Style {
    Style {
        prefixes: if is_awkward {
            AWKWARD.clone()
        } else {
            Prefixes::default()
        },
        context: None,
    }
}

fn expressible(quads: &[Quad], syntax: Syntax) -> Vec<Quad> {
    let mut probe = StreamWriter::new(std::io::sink(), syntax, &AWKWARD);
    let kept: Vec<_> = quads
        .iter()
        .filter(|quad| probe.write(quad.as_ref()).is_ok())
        .cloned()
        .collect();
    assert!(syntax == Syntax::RdfXml || kept.len() == quads.len());
    kept
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 256,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn descriptions_read_back_and_never_vary(quads in dataset(), is_awkward in any::<bool>()) {
        let (style, again) = (style(is_awkward), style(is_awkward));
        for syntax in SYNTAXES {
            let quads = expressible(&quads, syntax);
            let text = describe(&quads, syntax, &style);
            prop_assert_eq!(&text, &describe(&quads, syntax, &again));
            let keeps_graphs = matches!(syntax, Syntax::TriG | Syntax::NQuads);
            assert_holds(&text, syntax, &if keeps_graphs { quads } else { merged(&quads) });
        }
    }

    #[test]
    fn streams_read_back(quads in dataset(), is_awkward in any::<bool>()) {
        let prefixes = style(is_awkward).prefixes;
        for syntax in SYNTAXES {
            let quads = expressible(&quads, syntax);
            let text = stream(&quads, syntax, &prefixes);
            let keeps_graphs = matches!(syntax, Syntax::TriG | Syntax::NQuads | Syntax::JsonLd);
            assert_holds(&text, syntax, &if keeps_graphs { quads } else { merged(&quads) });
        }
    }

    #[test]
    fn a_publishers_context_never_changes_the_graph(quads in dataset()) {
        let json = r#"{
            "@vocab": "http://example.org/", "@base": "http://example.org/", "@language": "en",
            "id": "@id", "geo": "http://www.opengis.net/ont/geosparql#",
            "skos": "http://www.w3.org/2004/02/skos/core#",
            "names": { "@id": "skos:name", "@container": "@language" },
            "list": { "@id": "skos:a", "@container": "@list" },
            "link": { "@id": "geo:a", "@type": "@id" },
            "kind": { "@id": "geo:type", "@type": "@vocab" },
            "json": { "@id": "geo:name", "@type": "@json" }
        }"#;
        let context = Some(PublisherContext::new(json, None, &HashMap::new())?);
        let style = Style { context, ..Style::default() };
        let text = describe(&quads, Syntax::JsonLd, &style);
        prop_assert_eq!(&text, &describe(&quads, Syntax::JsonLd, &style));
        assert_holds(&text, Syntax::JsonLd, &merged(&quads));
    }
}
