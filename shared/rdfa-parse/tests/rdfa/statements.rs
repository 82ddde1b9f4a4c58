//! Behaviour that the conformance suite leaves open.

use crate::graphs::{assert_graph, html};

#[test]
fn absolute_iris_come_out_as_written() {
    let iri = "HTTP://Example.org:80/a/../b/./%7e/æ?#";
    let page = html(&format!(r#"<a about="{iri}" rel="{iri}" href="{iri}">"#));
    assert_eq!(
        page.triples[0].to_string(),
        format!("<{iri}> <{iri}> <{iri}>")
    );
}

#[test]
fn a_prefix_mapped_to_itself_protects_a_scheme() {
    let page = html(
        r#"<body prefix="geo: http://example.org/geo#">
           <p prefix="geo: geo: og: og:" about="geo:1,2" property="geo:p" resource="og:x"></p>
           <p about="geo:a" property="geo:p" content="">"#,
    );
    assert_graph(
        &page,
        r#"<geo:1,2> <geo:p> <og:x> . </geo#a> </geo#p> "" ."#,
    );
}

#[test]
fn an_invalid_iri_drops_its_statements_and_no_others() {
    let page = html(
        r#"<p about="/a" property="dc:title">A</p>
           <p about="/b c"><span property="dc:title">B</span></p>
           <p about="/d" property="dc:title dc:{x}">D</p>
           <p about="/e" property="dc:title" datatype="xsd:{x}">E</p>"#,
    );
    assert_graph(&page, r#"</a> dc:title "A" . </d> dc:title "D" ."#);
    let lines: Vec<_> = page.skipped.iter().map(|skipped| skipped.line).collect();
    assert_eq!(lines, [2, 3, 4]);
    assert!(page.skipped[0].cause.contains("/b c"));
}

#[test]
fn a_list_stays_well_formed_without_an_invalid_member() {
    let page = html(
        r#"<link rel="dc:hasPart" inlist href="/a"><link rel="dc:hasPart" inlist href="/b c">
           <link rel="dc:hasPart" inlist href="/d">"#,
    );
    assert_graph(&page, "<> dc:hasPart (</a> </d>) .");
    assert_eq!(page.skipped.len(), 1);
}

#[test]
fn list_members_below_an_object_form_one_list_of_that_object() {
    let page = html(
        r#"<p rel="dc:source" resource="/a">
           <i property="dc:title" inlist>1</i><i property="dc:title" inlist>2</i>"#,
    );
    assert_graph(&page, r#"<> dc:source </a> . </a> dc:title ("1" "2") ."#);
}

#[test]
fn odd_language_tags_are_kept_if_turtle_can_write_them() {
    let page = html(
        r#"<body lang="de"><p property="dc:title" lang="Zh-classical-x">a</p>
           <p property="dc:title" lang="en_US">b</p>"#,
    );
    assert_graph(&page, r#"<> dc:title "a"@zh-classical-x, "b" ."#);
}

#[test]
fn literals_keep_their_lexical_form() {
    let page = html(r#"<p property="dc:extent" datatype="xsd:int"> +1&#13;</p>"#);
    assert_graph(&page, r#"<> dc:extent " +1\r"^^xsd:int ."#);
}

#[test]
fn long_values_survive_being_read_in_pieces() {
    let value = "\u{feff}é w ".repeat(9000) + &"\u{feff}".repeat(9000);
    let page = html(&format!(
        r#"<p property="dc:title" content="{value}"></p><p property="dc:source">{value}</p>"#
    ));
    assert_graph(
        &page,
        &format!(r#"<> dc:title "{value}"; dc:source "{value}" ."#),
    );
}

#[test]
fn the_form_of_a_time_decides_its_datatype() {
    for (value, suffix) in [
        ("2024-02-29T12:00:00.5+01:00", "^^xsd:dateTime"),
        ("-0044-03-15", "^^xsd:date"),
        ("2024-02", "^^xsd:gYearMonth"),
        ("2024-05:00", "^^xsd:gYear"),
        ("12:00:00Z", "^^xsd:time"),
        ("P1MT1M0.5S", "^^xsd:duration"),
        ("2024-13-01", ""),
        ("12:00", ""),
        ("P1DT", ""),
        ("P1D1Y", ""),
    ] {
        let page = html(&format!(r#"<time property="dc:date">{value}</time>"#));
        assert_graph(&page, &format!(r#"<> dc:date "{value}"{suffix} ."#));
    }
}

#[test]
fn markup_literals_are_serialised_in_their_own_syntax() {
    let page = html(
        r#"<p property="dc:title" datatype="rdf:HTML">a&nbsp;&lt;<br id='"'></p>
           <p property="dc:source" datatype="rdf:XMLLiteral">&lt;<br></p>"#,
    );
    assert_graph(
        &page,
        r#"<> dc:title 'a&nbsp;&lt;<br id="&quot;">'^^rdf:HTML;
              dc:source '&lt;<br xmlns="http://www.w3.org/1999/xhtml"></br>'^^rdf:XMLLiteral ."#,
    );
}

#[test]
fn misnested_markup_is_repaired_as_in_a_browser() {
    let page =
        html(r#"<div property="dc:title"><table>a<tr><td>b</td></tr>c</table><b>d<p>e</b>f"#);
    assert_graph(&page, r#"<> dc:title "acbdef" ."#);
}

#[test]
fn noscript_counts_and_templates_do_not() {
    let page = html(
        r#"<body><template><p property="dc:title">{{title}}</p></template>
           <noscript><p property="dc:title">A</p></noscript>"#,
    );
    assert_graph(&page, r#"<> dc:title "A" ."#);
}

#[test]
fn patterns_that_copy_each_other_are_copied_once() {
    let page = html(
        r#"<p about="/x" property="rdfa:copy" resource="_:a"></p>
           <p about="_:a" typeof="rdfa:Pattern" rel="rdfa:copy" resource="_:b" property="dc:title">A
           </p><p about="_:b" typeof="rdfa:Pattern" rel="rdfa:copy dc:source" resource="_:a"></p>"#,
    );
    assert_eq!(page.triples.len(), 2);
    assert!(
        page.triples
            .iter()
            .all(|triple| triple.subject.is_named_node())
    );
}
