use crate::outcome::{Outcome, read, reader, refusal};
use lodeway_formats::ErrorKind;

/// The content starts on line 1.
pub(crate) fn document(content: &str) -> String {
    let rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    format!(
        "<rdf:RDF xmlns:rdf='{rdf}' xmlns='http://e.org/' xmlns:e='http://e.org/'>{content}</rdf:RDF>"
    )
}

fn about_a(properties: &str) -> String {
    document(&format!(
        "<rdf:Description rdf:about='a'>{properties}</rdf:Description>"
    ))
}

fn properties(text: &str) -> Outcome {
    read("a.rdf", about_a(text))
}

#[test]
fn a_bad_property_costs_one_triple_of_its_node() {
    for (bad, cause) in [
        ("<q rdf:resource='b c'/>", "invalid IRI <http://e.org/b c>"),
        ("<q rdf:datatype='b c'>\nx</q>", "invalid IRI"),
        ("<q xml:lang='en_US'>x</q>", "language tag"),
        ("<no:q>x</no:q>", "'no:' is not declared"),
        ("<q xmlns=''>x</q>", "no namespace"),
        ("<q>a&nbsp;b</q>", "&nbsp;"),
        ("<q rdf:resource='b?c&d'/>", "not escaped"),
        ("<q rdf:resource='b' rdf:nodeID='c'/>", "both"),
        ("<rdf:Description/>", "not allowed"),
        ("<q>text <rdf:Description/></q>", "mixes"),
        ("stray", "unexpected text"),
    ] {
        let text = format!("<p>1</p>\r\n{bad}\r\n<p>2</p>");
        let outcome = properties(&text);
        outcome
            .assert_graph(":a :p '1', '2' .")
            .assert_faults(&[2], &[]);
        assert!(
            outcome.warnings[0].cause.contains(cause),
            "{}",
            outcome.warnings[0]
        );
        let error = refusal(
            &reader("a.rdf").strict(true),
            about_a(&text),
            ErrorKind::Syntax,
        );
        assert_eq!(error.line(), Some(2));
    }
}

#[test]
fn nodes_below_a_fault_keep_their_own_statements() {
    properties("<no:q><C rdf:about='b'/></no:q>\n<p xml:lang='en'><C rdf:about='c'/><no:C rdf:about='d' e:q='x'/></p>")
        .assert_graph(":b a :C . :a :p :c . :c a :C . :d :q 'x'@en .")
        .assert_faults(&[1, 2, 2], &[]);
}

#[test]
fn entities_take_either_quote_and_build_on_each_other() {
    let doctype = r#"<!DOCTYPE rdf:RDF [ <!-- <!ENTITY e "wrong"> -->
        <!ENTITY e 'http://e.org/'> <!ENTITY b "&e;b"> <!ENTITY said '"hi" &amp; bye'> ]>"#;
    let content = about_a("<x:p xmlns:x='&e;' rdf:resource='&b;'/><q>&said;</q>");
    read("a.rdf", [doctype, &content].concat()).assert_graph(r#":a :p :b ; :q '"hi" & bye' ."#);
}

#[test]
fn external_entities_are_not_loaded() {
    let doctype = "<!DOCTYPE rdf:RDF [<!ENTITY outside SYSTEM 'outside.txt'>]>";
    let outcome = read(
        "a.rdf",
        [doctype, &about_a("<p>1</p><p>&outside;</p>")].concat(),
    );
    outcome.assert_graph(":a :p '1' .").assert_faults(&[1], &[]);
}

#[test]
fn text_is_read_as_xml_defines_it() {
    properties(
        "<p>a\r\nb\rc&#13;</p><q> x<!-- -->y<![CDATA[<&>]]> </q><r e:s='1\r\n2&#10;'/><t> </t>",
    )
    .assert_graph(r":a :p 'a\nb\nc\r' ; :q ' xy<&> ' ; :r [ :s '1 2\n' ] ; :t ' ' .");
}

#[test]
fn language_and_base_are_inherited_and_overridden() {
    let nodes = "<C rdf:about='a' xml:lang='EN-gb' xml:base='x/'><p>1</p><p xml:lang=''>2</p>
                 <q xml:base='y/' rdf:resource='b'/></C>";
    read("a.rdf", document(nodes)).assert_graph("<x/a> a :C ; :p '1'@en-gb, '2' ; :q <x/y/b> .");
}

#[test]
fn xml_literals_are_canonical() {
    properties(
        "<p rdf:parseType='Literal'>x <b z='1' a='&lt;'><i/></b></p><q rdf:parseType='Literal'/>",
    )
    .assert_graph(
        r#":a :p 'x <b xmlns="http://e.org/" a="&lt;" z="1"><i></i></b>'^^rdf:XMLLiteral ;
                  :q ''^^rdf:XMLLiteral ."#,
    );
}

#[test]
fn node_ids_become_distinct_turtle_labels() {
    let outcome = properties(
        "<p rdf:nodeID='n.'/><p rdf:nodeID='1'/><p rdf:nodeID='x-1'/><p rdf:type='C'/><q rdf:nodeID='n.'/>",
    );
    outcome
        .assert_graph(":a :p _:n, [], [], [ a :C ] ; :q _:n .")
        .assert_faults(&[], &[1]);
    let written: String = outcome
        .quads
        .iter()
        .map(|quad| format!("{quad} .\n"))
        .collect();
    assert!(
        oxttl::TurtleParser::new()
            .for_slice(&written)
            .all(|triple| triple.is_ok())
    );
}

#[test]
fn a_document_that_stops_anywhere_is_cut_short() {
    let text = format!(
        "<?xml version='1.0'?>{}",
        about_a("<p>x&amp;<![CDATA[y]]></p><!-- z --><q/>")
    );
    for length in "<?xml version='1.0'?><rdf:RDF".len()..text.len() {
        refusal(&reader("a.rdf"), &text[..length], ErrorKind::CutShort);
    }
}

#[test]
fn ill_formed_xml_is_refused_with_its_line() {
    let error = refusal(
        &reader("a.rdf"),
        about_a("<p>1</p>\n<p>2</q>"),
        ErrorKind::Syntax,
    );
    assert_eq!(error.line(), Some(2));
}
