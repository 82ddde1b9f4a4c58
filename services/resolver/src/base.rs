//! The base IRI, which turns request paths into IRIs.

use std::fmt;
use std::str::FromStr;

use oxrdf::NamedNode;

/// An `http` or `https` IRI that ends in `/`, with no query or fragment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Base(String);

/// Text that is no [`Base`].
#[derive(Debug, thiserror::Error)]
#[error("expected an http or https IRI with no query or fragment, such as https://data.example/")]
pub struct InvalidBase(());

impl Base {
    /// Two different bases on one host. Only the `Host` header tells bases apart, so the second
    /// could never be asked for.
    pub fn sharing_a_host(bases: &[Self]) -> Option<[&Self; 2]> {
        bases.iter().enumerate().find_map(|(position, base)| {
            let host = host_of(&base.0);
            let earlier = bases[..position]
                .iter()
                .find(|other| *other != base && host_of(&other.0).eq_ignore_ascii_case(host))?;
            Some([earlier, base])
        })
    }
}

impl FromStr for Base {
    type Err = InvalidBase;

    /// Reads a base, adding the final slash if it lacks one.
    fn from_str(text: &str) -> Result<Self, InvalidBase> {
        if site_of(text).is_none() || text.contains(['?', '#']) || NamedNode::new(text).is_err() {
            return Err(InvalidBase(()));
        }
        let slash = if text.ends_with('/') { "" } else { "/" };
        Ok(Self(format!("{text}{slash}")))
    }
}

impl fmt::Display for Base {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The scheme and host of an `http` or `https` IRI.
pub(crate) fn site_of(iri: &str) -> Option<&str> {
    let rest = iri
        .strip_prefix("http://")
        .or_else(|| iri.strip_prefix("https://"))?;
    let host = rest.find(['/', '?', '#']).unwrap_or(rest.len());
    (host > 0).then(|| &iri[..iri.len() - rest.len() + host])
}

/// With its port.
fn host_of(base: &str) -> &str {
    base.split('/').nth(2).unwrap_or_default()
}

/// The position of the base that a `Host` header asks for, or else of the first.
pub(crate) fn for_host(bases: &[String], host: &str) -> usize {
    let without_port = |host: &str| match host.rsplit_once(':') {
        Some((name, port)) if !port.contains(']') => name.to_ascii_lowercase(),
        _ => host.to_ascii_lowercase(),
    };
    let hosts = || bases.iter().map(|base| host_of(base));
    let exact = hosts().position(|known| known.eq_ignore_ascii_case(host));
    exact
        .or_else(|| hosts().position(|known| without_port(known) == without_port(host)))
        .unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_is_an_http_iri_that_ends_in_a_slash() {
        for (text, base) in [
            ("https://a.example", Some("https://a.example/")),
            ("http://a.example/ld", Some("http://a.example/ld/")),
            ("http://a.example/ns#", None),
            ("a.example", None),
            ("http:///x", None),
            ("http://a.example/a b/", None),
        ] {
            assert_eq!(text.parse::<Base>().ok().map(|b| b.0).as_deref(), base);
        }
    }

    #[test]
    fn the_host_header_picks_a_base() {
        let bases = [
            "http://a.example/",
            "https://b.example/x/",
            "http://b.example:81/",
        ]
        .map(String::from);
        for (host, index) in [
            ("B.example", 1),
            ("b.example:81", 2),
            ("b.example:8080", 1),
            ("c", 0),
        ] {
            assert_eq!(for_host(&bases, host), index);
        }
    }
}
