//! `/-/sameas`.

use reqwest::Method;
use serde_json::json;

use crate::graphs::BASE;
use crate::test_site::TestSite;

#[test]
fn a_set_follows_links_both_ways_and_prefers_the_publishers_iri() {
    let site = TestSite::new("<a:first> owl:sameAs :z . o:b owl:sameAs :z ; skos:exactMatch o:c .");

    assert_eq!(
        site.get("/-/sameas?iri=a:first").json(),
        json!({"iri": "a:first", "canonical": format!("{BASE}z"), "size": 3, "next": null,
            "members": ["a:first", format!("{BASE}z"), "https://other.example/b"]})
    );
    assert_eq!(site.members("z&match=exact"), "a:first z b c");
    assert_eq!(site.members("unknown"), "unknown");
}

#[test]
fn the_path_shows_a_wrong_link_and_dropping_its_graph_splits_the_set() {
    let site = TestSite::new(":a owl:sameAs :b . :c owl:sameAs :d .");
    site.load("urn:wrong", ":c owl:sameAs :b .");
    let path = || {
        site.get(&format!("/-/sameas?iri={BASE}a&to={BASE}d"))
            .json()["path"]
            .take()
    };

    assert_eq!(path().as_array().unwrap().len(), 3);
    assert_eq!(
        path()[1],
        json!({"subject": format!("{BASE}c"), "object": format!("{BASE}b"), "graph": "urn:wrong",
            "predicate": "http://www.w3.org/2002/07/owl#sameAs"})
    );

    site.write(Method::DELETE, "/-/graphs?graph=urn:wrong", "");
    assert_eq!([site.members("a"), site.members("d")], ["a b", "c d"]);
    assert!(path().is_null());
}

#[test]
fn a_chain_of_two_hundred_thousand_members_is_paged() {
    let chain: String = (1..200_000)
        .map(|n| format!(":n{n} owl:sameAs :n{} .\n", n - 1))
        .collect();
    let site = TestSite::new(&chain);

    let (mut members, mut after) = (Vec::new(), Some(String::new()));
    while let Some(cursor) = after {
        let page = site
            .get(&format!("/-/sameas?iri={BASE}n7&limit=10000{cursor}"))
            .json();
        assert_eq!(page["size"], 200_000);
        members.extend(
            page["members"]
                .as_array()
                .unwrap()
                .iter()
                .map(ToString::to_string),
        );
        after = page["next"].as_str().map(|next| format!("&after={next}"));
    }
    assert_eq!(members.len(), 200_000);
    assert!(members.is_sorted_by(|a, b| a < b));
}
