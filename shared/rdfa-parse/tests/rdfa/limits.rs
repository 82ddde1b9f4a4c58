//! Pages that would cost far more than their size.

use lodeway_rdfa_parse::HostLanguage::{self, Html5, Xhtml5};
use lodeway_rdfa_parse::{Limits, parse};

use crate::graphs::{BASE, html};

#[track_caller]
fn assert_refused(text: &str, host: HostLanguage, reason: &str) {
    let limits = Limits {
        output_bytes: 4 << 20,
        ..Limits::default()
    };
    let error = parse(text, BASE, host, &limits).map(drop).unwrap_err();
    assert!(
        error.is_limit() && error.to_string().contains(reason),
        "{error}"
    );
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn deep_nesting_is_refused_at_the_line_that_passes_the_limit() {
    for (host, line) in [(Html5, 511), (Xhtml5, 513)] {
        let error = parse(&"<div>\n".repeat(500_000), BASE, host, &Limits::default()).unwrap_err();
        assert_eq!((error.is_limit(), error.line()), (true, line));
    }
}

#[test]
fn a_raised_depth_limit_needs_no_stack() {
    let limits = Limits {
        depth: usize::MAX,
        ..Limits::default()
    };
    let text = format!(
        "<p property='dc:title' datatype='rdf:XMLLiteral'>{}{}</p>",
        "<q>".repeat(50_000),
        "</q>".repeat(50_000)
    );
    for host in [Html5, Xhtml5] {
        assert_eq!(parse(&text, BASE, host, &limits).unwrap().triples.len(), 1);
    }
}

#[test]
fn nested_properties_cannot_multiply_their_text() {
    let text = "<span property='dc:title'>".repeat(500) + &"x".repeat(100_000);
    assert_refused(&text, Html5, "expands");
}

#[test]
fn hanging_links_cannot_multiply_their_objects() {
    let rel = numbered(5000, |n| format!("dc:p{n} "));
    for inlist in ["", "inlist"] {
        let text = format!("<p rel='{rel}' {inlist}>{}", "<img src=a>".repeat(5000));
        assert_refused(&text, Html5, "expands");
    }
}

#[test]
fn a_long_namespace_cannot_be_multiplied() {
    let start = format!("<p prefix='a: urn:{}'", "x".repeat(100_000));
    assert_refused(
        &format!("{start} rel='{}'>", "a:b ".repeat(50_000)),
        Html5,
        "expands",
    );
    let literal = format!("{start} property=a:b datatype=rdf:XMLLiteral>");
    assert_refused(&(literal + &"<br>".repeat(50_000)), Html5, "expands");
}

#[test]
fn a_chain_of_patterns_cannot_be_walked_for_every_user() {
    let text = numbered(3000, |n| {
        format!(
            "<link about=_:{n} typeof=rdfa:Pattern rel=rdfa:copy resource=_:{}>
             <link about=/{n} rel=rdfa:copy resource=_:0>",
            n + 1
        )
    });
    assert_refused(&text, Html5, "expands");
}

#[test]
fn a_flood_of_attributes_is_refused() {
    let attributes = numbered(200_000, |n| format!(" a{n}='>'"));
    assert_refused(&format!("<p{attributes}/>"), Html5, "attributes");
    assert_refused(&format!("<p></p{attributes}>"), Html5, "attributes");
    assert_refused(&format!("<p{attributes}/>"), Xhtml5, "attributes");
    assert_refused(
        &numbered(5000, |n| format!("<html a{n}>")),
        Html5,
        "attributes",
    );
}

#[test]
fn formatting_elements_cannot_be_reopened_without_end() {
    let open = numbered(400, |n| format!("<b id={n}>"));
    let text = format!("<p>{open}{}", "<p>x".repeat(50_000));
    assert_refused(&text, Html5, "repair");
}

#[test]
fn a_long_subject_is_inherited_for_free() {
    let start = format!("<p about='urn:{}'>", "x".repeat(2 << 20));
    assert_eq!(html(&(start + &"<br rel>".repeat(50_000))).triples, []);
}

#[test]
fn a_long_list_is_read() {
    let page = html(&"<link rel=dc:hasPart inlist href=a>".repeat(20_000));
    assert_eq!(page.triples.len(), 40_001);
}
