//! What is particular to streams.

use std::io;

use lodeway_writers::{Error, Prefixes, StreamWriter, Syntax};

use crate::documents::{SYNTAXES, assert_holds, quads, stream};

#[test]
fn turtle_groups_statements_and_declares_a_prefix_before_its_first_use() {
    let quads = quads(r#"<urn:a> <urn:p> 1, 2; <urn:q> 3 . <urn:b> rdfs:label "B" ."#);
    assert_eq!(
        stream(&quads, Syntax::Turtle, &Prefixes::default()).trim_start(),
        "<urn:a>\n    <urn:p> 1,\n        2 ;\n    <urn:q> 3 .\n\
         @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n\n\
         <urn:b>\n    rdfs:label \"B\" .\n"
    );
}

#[test]
fn json_ld_never_repeats_a_key() {
    let text = stream(
        &quads(r#":a :p "one"; :q "two"; :p "three" ."#),
        Syntax::JsonLd,
        &Prefixes::default(),
    );
    let kept = serde_json::from_str::<serde_json::Value>(&text)
        .unwrap()
        .to_string();
    assert!(kept.contains("\"one\"") && kept.contains("\"three\""));
}

#[test]
fn writing_goes_on_after_an_inexpressible_quad() {
    let mut quads = quads(":a :p 1 . :b <http://example.org/> 2 . :c :p 3 .");
    let mut writer = StreamWriter::new(Vec::new(), Syntax::RdfXml, &Prefixes::default());
    quads.retain(|quad| writer.write(quad.as_ref()).is_ok());
    assert_eq!(quads.len(), 2);
    assert_holds(
        &String::from_utf8(writer.finish().unwrap()).unwrap(),
        Syntax::RdfXml,
        &quads,
    );
}

#[test]
fn a_full_output_is_reported_long_before_the_end() {
    let quads = quads(":a :p 1 .");
    for syntax in SYNTAXES {
        let mut writer = StreamWriter::new(io::Cursor::new([0; 100]), syntax, &Prefixes::default());
        let result = (0..20_000).try_for_each(|_| writer.write(quads[0].as_ref()));
        assert!(matches!(result, Err(Error::Io(_))), "{syntax:?}");
    }
}
