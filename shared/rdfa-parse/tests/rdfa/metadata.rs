//! The base, links and embedded JSON-LD.

use lodeway_rdfa_parse::{HostLanguage, Limits, parse};

use crate::graphs::{BASE, html, read};

#[test]
fn links_resolve_against_the_first_base() {
    let page = html(
        r#"<link rel="Alternate meta" type="text/turtle" href="a.ttl">
           <base href="../b/#top"><base href="/c/"><a href="x"></a><a rel="next" href="y z">"#,
    );
    assert_eq!(page.base_iri, "http://example.org/b/");
    let [link] = &page.links[..] else {
        panic!("{:?}", page.links)
    };
    assert!(link.has_rel("alternate"));
    assert_eq!(link.href, "http://example.org/b/a.ttl");
    assert_eq!(link.media_type.as_deref(), Some("text/turtle"));
}

#[test]
fn an_invalid_base_element_is_ignored() {
    assert_eq!(html(r#"<base href="http://a b/">"#).base_iri, BASE);
}

#[test]
fn a_relative_base_iri_is_an_error_but_not_a_limit() {
    let error = parse("", "page", HostLanguage::Html5, &Limits::default()).unwrap_err();
    assert!(!error.is_limit());
}

#[test]
fn json_ld_scripts_come_with_their_lines() {
    let text = "<html>\r\n<script>1</script>\n<script type='Application/LD+JSON; profile=x'>\n{}</script></html>";
    for host in [HostLanguage::Html5, HostLanguage::Xhtml5] {
        let scripts = read(text, host).json_ld;
        let found: Vec<_> = scripts
            .iter()
            .map(|script| (script.line, &*script.text))
            .collect();
        assert_eq!(found, [(3, "\n{}")]);
    }
}
