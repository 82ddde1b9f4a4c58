//! What differs when a page is XML.

use lodeway_rdfa_parse::HostLanguage::{self, Xhtml1, Xhtml5};

use crate::graphs::{assert_graph, read};

#[test]
fn the_doctype_or_the_version_marks_xhtml1() {
    for (text, host) in [
        (
            r#"<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML+RDFa 1.0//EN" ""><html/>"#,
            Xhtml1,
        ),
        (
            r#"<?xml version="1.0"?><html version="XHTML+RDFa 1.1"/>"#,
            Xhtml1,
        ),
        (
            "<!DOCTYPE html><!-- XHTML+RDFa 1.1 --><html>XHTML+RDFa 1.1</html>",
            Xhtml5,
        ),
        ("", Xhtml5),
    ] {
        assert_eq!(HostLanguage::of_xhtml(text), host, "{text}");
    }
}

#[test]
fn html_entities_and_cdata_are_read_as_xml() {
    let text = r#"<html><i property="dc:source"/><p property="dc:title">&eacute;&#x41;&#66;&fjlig;<![CDATA[&lt;]]></p></html>"#;
    assert_graph(
        &read(text, Xhtml5),
        r#"<> dc:source ""; dc:title "éABfj&lt;" ."#,
    );
}

#[test]
fn line_ends_are_normalised_unless_escaped() {
    let text =
        "<p property='dc:title'>a\r\nb&#13;<i property='dc:source' content='c\r\nd&#10;'/></p>";
    assert_graph(
        &read(text, Xhtml5),
        r#"<> dc:title "a\nb\r"; dc:source "c d\n" ."#,
    );
}

#[test]
fn a_malformed_page_is_read_as_html_with_the_terms_of_xhtml() {
    let page = read(
        "<html><link rel=next href=/2><p property='dc:title'>a & b",
        Xhtml1,
    );
    assert_graph(
        &page,
        r#"<> <http://www.w3.org/1999/xhtml/vocab#next> </2>; dc:title "a & b" ."#,
    );
}

#[test]
fn declared_entities_are_not_expanded() {
    let text = r#"<!DOCTYPE html [<!ENTITY a "b">]><html><p property="dc:title">&a;</p></html>"#;
    assert_graph(&read(text, Xhtml5), r#"<> dc:title "&a;" ."#);
}

#[test]
fn xml_base_counts_in_xhtml5_only() {
    let text = r#"<html><p xml:base="/other/" about="a" property="dc:title"/></html>"#;
    assert_graph(&read(text, Xhtml5), r#"</other/a> dc:title "" ."#);
    assert_graph(&read(text, Xhtml1), r#"<a> dc:title "" ."#);
}
