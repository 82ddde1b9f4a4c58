//! Whose word counts for an IRI.

use std::net::TcpListener;

use crate::test_site::TestSite;

const OTHER: &str = "https://other.example/doc";

#[test]
fn another_host_cannot_retitle_or_relink_the_publishers_iri() {
    let own = ":a rdfs:label 'own'@en .";
    let theirs = ":a skos:prefLabel 'theirs'@fi . o:x owl:sameAs :a ; :p 1 .";
    let site = TestSite::new(own);
    site.harvest(OTHER, &format!("{theirs} :new :p 1 ."));

    site.get("/a").assert_graph(own);
    assert_eq!(site.get("/new").status, 404);
    assert_eq!([site.label("a&lang=fi"), site.members("a")], ["own", "a"]);

    site.get("/a?merged=true")
        .assert_graph(&format!("{own} {theirs}"));
    assert_eq!(site.label("a&lang=fi&merged=true"), "theirs");
    assert_eq!(site.members("a&merged=true"), "a x");
}

#[test]
fn the_publishers_own_links_are_followed_into_harvested_data() {
    let site = TestSite::new(":a owl:sameAs o:x .");
    site.harvest(OTHER, "o:x rdfs:label 'lent' ; owl:sameAs o:y .");

    assert_eq!([site.label("a"), site.members("a")], ["lent", "a x y"]);
}

#[test]
fn a_page_does_not_wait_for_the_servers_that_it_links_to() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    silent.set_nonblocking(true).unwrap();
    let address = silent.local_addr().unwrap();
    let site = TestSite::new(&format!(":a owl:sameAs <http://{address}/a> ."));

    assert_eq!(site.get("/a.html").status, 200);
    assert!(silent.accept().is_err());
}
