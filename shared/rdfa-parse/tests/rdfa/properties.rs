//! What holds for any page.

use lodeway_rdfa_parse::HostLanguage;
use oxiri::Iri;
use oxrdf::Triple;
use oxttl::NTriplesParser;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::graphs::read;

const ELEMENTS: &[&str] = &[
    "a", "b", "base", "body", "div", "html", "math", "p", "script", "select", "svg", "table", "td",
    "template", "time",
];
const ATTRIBUTES: &[&str] = &[
    "about", "content", "datatype", "datetime", "href", "inlist", "lang", "prefix", "property",
    "rel", "resource", "rev", "src", "typeof", "vocab", "xml:base", "xmlns:x",
];
const VALUES: &[&str] = &[
    "",
    "_:a",
    "[_:]",
    "[]",
    "x:y",
    "x: ../",
    "dc:a dc:b",
    "a b",
    "..//a:b",
    "#é",
    "%",
    "next",
    "en",
    "2024",
    "urn:a",
    "rdf:XMLLiteral",
    "rdf:HTML",
    "rdf:langString",
    "rdfa:copy",
    "rdfa:Pattern",
    "http://[",
    "&amp;",
];

/// Well-formed markup, with stray tags and text among it.
fn page() -> impl Strategy<Value = String> {
    let stray = (select(&["<", "</"][..]), select(ELEMENTS));
    let leaf = prop_oneof![
        8 => "[a-z é\n]{0,4}",
        1 => stray.prop_map(|(open, name)| format!("{open}{name}>")),
        1 => "[<>&;#\\PC]{0,4}",
    ];
    leaf.prop_recursive(5, 40, 4, |inner| {
        let attributes = prop::collection::btree_map(select(ATTRIBUTES), select(VALUES), 0..6);
        let children = prop::collection::vec(inner, 0..4);
        (select(ELEMENTS), attributes, children).prop_map(|(name, attributes, children)| {
            let attributes = attributes
                .iter()
                .map(|(name, value)| format!(" {name}='{value}'"));
            format!(
                "<{name}{}>{}</{name}>",
                attributes.collect::<String>(),
                children.concat()
            )
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_page_gives_the_same_valid_statements_each_time(text in page()) {
        for host in [HostLanguage::Html5, HostLanguage::Xhtml1, HostLanguage::Xhtml5] {
            let page = read(&text, host);
            let lines: String = page.triples.iter().map(|triple| format!("{triple} .\n")).collect();
            let parsed: Result<Vec<Triple>, _> = NTriplesParser::new().for_slice(&lines).collect();
            prop_assert_eq!(&parsed?, &page.triples);
            prop_assert_eq!(&read(&text, host).triples, &page.triples);
            prop_assert!(page.links.iter().all(|link| Iri::parse(&*link.href).is_ok()));
        }
    }
}
