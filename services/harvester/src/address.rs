use lodeway_store::document_key;
use oxiri::Iri;
use reqwest::Url;

const LONGEST_URL: usize = 4_096;

/// A document on the web.
#[derive(Clone, Debug)]
pub(crate) struct Address {
    /// As the data spells it, less the fragment. It names the document's graph.
    pub(crate) iri: String,
    /// As it goes on the wire.
    pub(crate) url: Url,
    /// What all spellings of it share.
    pub(crate) key: String,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let iri = text.split_once('#').map_or(text, |(document, _)| document);
        if iri.len() > LONGEST_URL {
            return Err(format!("a URL is longer than {LONGEST_URL} bytes"));
        }
        let unusable =
            |cause: &dyn ToString| format!("{iri:?} cannot be fetched: {}", cause.to_string());
        let parsed = Iri::parse(iri).map_err(|cause| unusable(&cause))?;
        let is_web = ["http", "https"]
            .iter()
            .any(|web| parsed.scheme().eq_ignore_ascii_case(web));
        match parsed.authority() {
            _ if !is_web => return Err(unusable(&"only http and https are allowed")),
            None | Some("") => return Err(unusable(&"it has no host")),
            // Graph names are public.
            Some(authority) if authority.contains('@') => {
                return Err("a URL with a user name or password cannot be fetched".to_owned());
            }
            Some(_) => {}
        }
        let url = Url::parse(iri).map_err(|cause| unusable(&cause))?;
        Ok(Self {
            iri: iri.to_owned(),
            key: document_key(url.as_str()).into_owned(),
            url,
        })
    }

    /// Where a header's reference leads. Servers often leave out escapes, which browsers add.
    pub(crate) fn resolve(&self, reference: &str) -> Result<Self, String> {
        if let Ok(iri) = Iri::parse_unchecked(self.iri.as_str()).resolve(reference) {
            return Self::parse(iri.as_str());
        }
        let url = self.url.join(reference).ok().filter(Url::has_host);
        let url = url.ok_or_else(|| format!("{reference:?} is no URL"))?;
        let (site, target) = url
            .as_str()
            .split_at(url.scheme().len() + "://".len() + url.authority().len());
        let mut iri = site.to_owned();
        for (at, character) in target.char_indices() {
            let is_escape = || {
                target
                    .get(at + 1..at + 3)
                    .is_some_and(|pair| pair.bytes().all(|b| b.is_ascii_hexdigit()))
            };
            match character {
                '%' if is_escape() => iri.push('%'),
                '%' | '[' | ']' | '{' | '}' | '|' | '^' | '`' | '\\' => {
                    iri += &format!("%{:02X}", character as u8)
                }
                other => iri.push(other),
            }
        }
        Self::parse(&iri)
    }

    /// The host, with its port unless that is the scheme's own.
    pub(crate) fn host(&self) -> &str {
        self.url.authority()
    }

    /// The path and query, spelled as the key is.
    pub(crate) fn target(&self) -> &str {
        &self.key[self.url.scheme().len() + "://".len() + self.host().len()..]
    }
}

#[cfg(test)]
mod tests {
    use super::Address;

    #[test]
    fn spellings_of_one_document_share_a_key() {
        for iri in [
            "http://h.example/æ~",
            "HTTP://H.example:80/x/../%c3%a6%7E#it",
        ] {
            let address = Address::parse(iri).unwrap();
            assert_eq!(address.key, "http://h.example/%C3%A6~");
            assert_eq!(
                (address.host(), address.target()),
                ("h.example", "/%C3%A6~")
            );
        }
    }

    #[test]
    fn only_plain_web_urls_are_addresses() {
        for text in [
            "file:///etc/x",
            "ftp://h/",
            "urn:a",
            "http:a",
            "http:///a",
            "/a",
            "http://u:p@h/",
            "http://h/a b",
        ] {
            assert!(Address::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn references_keep_their_spelling_where_they_can() {
        let base = Address::parse("http://h.example/æ/a").unwrap();

        assert_eq!(base.resolve("ø#x").unwrap().iri, "http://h.example/æ/ø");
        assert_eq!(
            base.resolve("/a b|?x[]=%41%").unwrap().iri,
            "http://h.example/a%20b%7C?x%5B%5D=%41%25"
        );
    }
}
