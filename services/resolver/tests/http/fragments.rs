//! `/-/fragments`.

use oxrdf::{Quad, Term};

use crate::test_site::TestSite;

/// The data of all pages, and the count that the first gives.
fn fragment(site: &TestSite, query: &str, format: &str) -> (Vec<String>, String) {
    let (mut data, mut count, mut next) = (
        Vec::new(),
        None,
        Some(format!("/-/fragments?{query}&format={format}")),
    );
    while let Some(path) = next {
        let is_control = |quad: &Quad| quad.subject.to_string().contains("/-/fragments");
        let (controls, quads): (Vec<_>, Vec<_>) =
            site.get(&path).quads().into_iter().partition(is_control);
        let value = |name: &str| {
            controls
                .iter()
                .find(|quad| quad.predicate.as_str().ends_with(name))
                .map(|quad| quad.object.clone())
        };
        if let Some(Term::Literal(total)) = value("#totalItems") {
            count.get_or_insert(total.value().to_owned());
        }
        next = value("#next").map(|url| {
            url.to_string()
                .trim_end_matches('>')
                .split_once(&site.address.to_string())
                .unwrap()
                .1
                .to_owned()
        });
        data.extend(
            quads
                .iter()
                .map(|quad| quad.to_string().replace("https://data.example/", "")),
        );
    }
    (data, count.unwrap())
}

#[test]
fn a_pattern_selects_its_matches_in_pages_with_a_count() {
    let site = TestSite::new(":a :p 'x'@fi, 1, :b . :b :p :a ; :q 'x'@fi .");
    site.load("urn:copy", ":a :p :b .");
    for (query, format, matches) in [
        ("limit=2", "nt", 5),
        ("limit=1&subject=https://data.example/a", "nt", 3),
        ("limit=2", "nq", 6),
        ("graph=urn:lodeway:default&limit=2", "trig", 5),
        ("graph=urn:copy&subject=?s", "nq", 1),
        ("object=%22x%22@fi", "ttl", 2),
        (
            "object=%221%22%5E%5Ehttp://www.w3.org/2001/XMLSchema%23integer",
            "jsonld",
            1,
        ),
        ("subject=https://data.example/a&only=literals", "nt", 2),
        ("subject=urn:none", "nt", 0),
    ] {
        let (data, count) = fragment(&site, query, format);
        assert_eq!(data.len(), matches, "{query}: {data:?}");
        assert!(
            (matches..=matches + 1).contains(&count.parse::<usize>().unwrap()),
            "{query}"
        );
    }
    site.get("/-/fragments?object=%22x")
        .assert_problem(400, "`object`");
}

#[test]
fn a_blank_node_can_be_asked_about_again() {
    let site = TestSite::new(":a :p [ :q :b ] .");
    let (link, _) = fragment(&site, "subject=https://data.example/a", "nt");
    let node = link[0].rsplit(['<', '>']).nth(1).unwrap();

    assert_eq!(
        fragment(&site, &format!("subject={node}"), "nt").0,
        [format!("<{node}> <q> <b>")]
    );
}
