//! Naming and shortening.

use lodeway_writers::Prefixes;

#[test]
fn the_longest_namespace_with_a_plain_local_name_wins() {
    let mut prefixes = Prefixes::default();
    prefixes
        .insert("go", "http://purl.obolibrary.org/obo/GO_")
        .unwrap();
    for (rest, expected) in [
        ("GO_001", Some(("go", "001"))),
        ("GO_", Some(("obo", "GO_"))),
        ("a.b-c", Some(("obo", "a.b-c"))),
        ("", None),
        ("a.", None),
        ("GO_1/b", None),
        ("a(b)", None),
    ] {
        assert_eq!(
            prefixes.shorten(&format!("http://purl.obolibrary.org/obo/{rest}")),
            expected
        );
    }
}

#[test]
fn a_new_prefix_overrides_both_the_name_and_the_namespace() {
    let mut prefixes = Prefixes::default();
    prefixes.insert("dc", "http://purl.org/dc/terms/").unwrap();
    assert_eq!(
        prefixes.shorten("http://purl.org/dc/terms/title"),
        Some(("dc", "title"))
    );
    assert_eq!(
        prefixes.shorten("http://purl.org/dc/elements/1.1/title"),
        None
    );
}

#[test]
fn prefixes_that_some_syntax_would_refuse_are_refused() {
    let mut prefixes = Prefixes::default();
    for name in ["", "_", "1a", "a:b", "a.", "a b", "xmlns"] {
        assert!(
            prefixes.insert(name, "http://example.org/").is_err(),
            "{name}"
        );
    }
    for namespace in ["", "relative/", "http://example.org/a b"] {
        assert!(prefixes.insert("ex", namespace).is_err(), "{namespace}");
    }
}
