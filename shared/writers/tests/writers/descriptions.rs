//! How descriptions look.

use lodeway_writers::{Error, Style, Syntax, write_description};

use crate::documents::{describe, quads};

const TEA: &str = r#"
    :tea rdfs:label "Tea"@en, "Tee"@de ; a :Drink ; :price _:price ; :sizes _:one .
    _:price :amount 2.50 .
    _:one rdf:first :small ; rdf:rest _:two .
    _:two rdf:first :large ; rdf:rest () ."#;

fn written(trig: &str, syntax: Syntax) -> String {
    describe(&quads(trig), syntax, &Style::default())
}

#[test]
fn turtle_is_nested_and_declares_only_what_it_uses() {
    assert_eq!(
        written(TEA, Syntax::Turtle),
        include_str!("expected/tea.ttl")
    );
}

#[test]
fn json_ld_has_short_terms_and_exact_literals() {
    assert_eq!(
        written(TEA, Syntax::JsonLd),
        include_str!("expected/tea.jsonld")
    );
}

#[test]
fn rdf_xml_has_typed_nodes_and_collections() {
    assert_eq!(
        written(TEA, Syntax::RdfXml),
        include_str!("expected/tea.rdf")
    );
}

#[test]
fn a_triple_in_two_graphs_is_written_once_unless_graphs_are_kept() {
    let trig = r#":g { :a :p "twice" } :h { :a :p "twice" }"#;
    for syntax in crate::documents::SYNTAXES {
        let expected = if matches!(syntax, Syntax::TriG | Syntax::NQuads) {
            2
        } else {
            1
        };
        assert_eq!(
            written(trig, syntax).matches("twice").count(),
            expected,
            "{syntax:?}"
        );
    }
}

#[test]
fn blank_nodes_are_renamed_in_order() {
    let text = written("_:9f3 <urn:p> _:0c1 .", Syntax::NTriples);
    assert_eq!(text, "_:b0 <urn:p> _:b1 .\n");
}

#[test]
fn only_numbers_that_every_parser_keeps_go_unquoted() {
    for (literal, is_bare) in [
        ("-12", true),
        ("25.00", true),
        ("true", true),
        ("+1", false),
        ("01", false),
        ("-0", false),
        (".5", false),
        ("0.0000001", false),
        ("1e3", false),
        (r#""1"^^xsd:int"#, false),
        (r#""1"^^xsd:boolean"#, false),
    ] {
        let text = written(&format!(":a :p {literal} ."), Syntax::Turtle);
        assert_eq!(!text.contains('"'), is_bare, "{text}");
    }
}

#[test]
fn an_invented_prefix_never_takes_a_well_known_name() {
    let text = written(
        ":a <http://a.example/skos/p> 1; <http://b.example/skos#p> 2 .",
        Syntax::Turtle,
    );
    assert!(
        text.contains("skos2:p 1") && text.contains("skos3:p 2"),
        "{text}"
    );
}

#[test]
fn rdf_xml_names_the_term_that_it_cannot_express() {
    for (trig, term) in [
        (":a <http://example.org/12> 1 .", "<http://example.org/12>"),
        (":a rdf:li 1 .", "#li>"),
        (r#":a :p "bell\u0007" ."#, "bell"),
    ] {
        let quads = quads(trig);
        let error =
            write_description(&[quads[0].as_ref()], Syntax::RdfXml, &Style::default()).unwrap_err();
        assert!(matches!(error, Error::Inexpressible { .. }));
        let message = error.to_string();
        assert!(
            message.contains(term) && message.contains("Turtle"),
            "{message}"
        );
    }
}
