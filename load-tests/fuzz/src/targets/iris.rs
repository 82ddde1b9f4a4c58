//! One text, as a base, a `Host`, a request's URL and an IRI.

use percent_encoding::percent_decode_str;

use super::is_iri;
use crate::base::{Base, for_host, site_of};
use crate::http::escape::{encode_component, to_url};
use crate::target::Target;
use crate::term::document_key;

const BASE: &str = "http://example.org/ld/";

pub(super) fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    check_key(&text);
    check_base(&text);
    check_served(&text);
    // An HTTP parser lets nothing else into a request's URL.
    if !text.contains(|letter: char| letter <= ' ' || letter == '#') {
        check_request(&format!("/{text}"));
    }
    let component = encode_component(&text).to_string();
    assert!(!component.contains(['&', '#', '+', '=']), "{component}");
    assert_eq!(percent_decode_str(&component).decode_utf8_lossy(), text);
}

fn check_key(text: &str) {
    let key = document_key(text);
    assert!(key.is_ascii() && !key.contains('#'), "{key}");
    assert_eq!(document_key(&format!("{text}#it")), key);
    if is_iri(text) {
        assert!(is_iri(&key), "{key}");
        assert_eq!(document_key(&key), key);
        assert_eq!(document_key(&to_url(text)), key);
        let document = text.split('#').next().unwrap_or_default();
        let decoded = |text| Vec::from_iter(percent_decode_str(text));
        let (ours, theirs) = (decoded(&key), decoded(document));
        let (start, query) = document.split_at(document.find('?').unwrap_or(document.len()));
        let with_path = [decoded(start), b"/".to_vec(), decoded(query)].concat();
        assert!(ours == theirs || ours == with_path);
    }
}

fn check_base(text: &str) {
    let mut bases = vec![BASE.to_owned(), "http://[::1]:81/".to_owned()];
    assert!(for_host(&bases, text) < bases.len());
    let Ok(base) = text.parse::<Base>() else {
        return;
    };
    let spelled = base.to_string();
    assert!(spelled.ends_with('/') && is_iri(&spelled), "{spelled}");
    assert_eq!(spelled.parse::<Base>().ok(), Some(base));
    let site = site_of(&spelled).expect("a base has a host");
    let (_, host) = site.split_once("//").expect("a site has a scheme");
    bases.push(spelled.clone());
    let found = bases[for_host(&bases, host)].split('/').nth(2);
    assert!(found.is_some_and(|found| found.eq_ignore_ascii_case(host)));
}

/// A client that follows our link to an IRI under the base asks for that IRI's document.
fn check_served(rest: &str) {
    let iri = format!("{BASE}{rest}");
    if is_iri(&iri) {
        let link = format!("/{}", to_url(rest));
        let url = link.split('#').next().unwrap_or_default();
        let first = &Target::under_base(BASE, url)[0];
        assert_eq!(document_key(&first.iri), document_key(&iri));
    }
}

fn check_request(url: &str) {
    for target in Target::under_base(BASE, url) {
        assert!(target.iri.starts_with(BASE), "{}", target.iri);
        assert!(is_iri(&target.iri), "{}", target.iri);
        assert!(url.starts_with(target.path));
        let location = target.carry_parameters_to(format!("{BASE}a#it"));
        assert!(is_iri(&location), "{location}");
        assert_eq!(location.split_once('#').map(|parts| parts.1), Some("it"));
    }
}
