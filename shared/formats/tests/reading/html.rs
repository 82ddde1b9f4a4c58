use crate::outcome::{read, reader, refusal, try_read};
use lodeway_formats::{ErrorKind, Format};

const RDFA: &str = "<!DOCTYPE html><p about='a' property='http://e.org/p'>x</p>";

fn script(json: &str) -> String {
    format!("\n<script type='application/ld+json'>{json}</script>")
}

#[test]
fn rdfa_and_scripts_make_one_graph_under_the_pages_base() {
    let page = [
        RDFA,
        "<base href='/x/'>",
        &script(r#"{"@id": "b", "http://e.org/p": 1}"#),
    ]
    .concat();
    read("a.html", page).assert_graph("<x/a> :p 'x' . <x/b> :p 1 .");
}

#[test]
fn faults_are_placed_in_the_page_and_cost_no_neighbour() {
    let scripts = [
        script("{\"http://e.org/p\": ,}"),
        script("{\"@id\": \"b\", \"http://e.org/p\": [1,\n{\"@id\": \"c d\"}]}"),
    ];
    let page = [RDFA, &scripts.concat()].concat();
    read("a.html", &page)
        .assert_graph(":a :p 'x' . :b :p 1 .")
        .assert_faults(&[2, 4], &[]);
    assert_eq!(
        refusal(&reader("a.html").strict(true), page, ErrorKind::Syntax).line(),
        Some(2)
    );
}

#[test]
fn a_page_without_data_is_read_only_for_its_alternates_or_on_request() {
    let empty = "<!DOCTYPE html><link rel=stylesheet href=a.css><p>Sorry.";
    refusal(&reader("a.html"), empty, ErrorKind::NotRdf);
    try_read(&reader("a.html").format(Format::Html), empty)
        .unwrap()
        .assert_graph("");

    let links = read(
        "a.html",
        format!("{empty}<link rel=Alternate type=text/turtle href=a.ttl>"),
    )
    .report
    .links;
    let links: Vec<_> = links
        .iter()
        .map(|it| (&*it.href, it.media_type.as_deref()))
        .collect();
    assert_eq!(links, [("http://e.org/a.ttl", Some("text/turtle"))]);
}

#[test]
fn xhtml_is_read_as_xml_and_must_be_closed() {
    let page = "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'><body about='a'>
                <span property='http://e.org/p'/>text</body>";
    read("a", format!("{page}</html>")).assert_graph(":a :p '' .");
    refusal(&reader("a"), page, ErrorKind::CutShort);
}

#[test]
fn a_page_that_ends_in_a_tag_is_cut_short() {
    refusal(
        &reader("a.html"),
        format!("{RDFA}<p about='b"),
        ErrorKind::CutShort,
    );
}
