//! Sitemaps, as sitemaps.org defines them: XML, an XML index, or a text file of URLs.

use std::io::{Read, Seek};

use lodeway_formats::read_text;
use quick_xml::events::Event;
use serde::{Deserialize, Serialize};

use crate::address::Address;

/// The protocol allows 50 MB.
const LARGEST_SITEMAP: usize = 64 << 20;
const PEEKED_BYTES: usize = 4 << 10;

/// The URLs that a sitemap lists.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Listing {
    /// Whether they are further sitemaps.
    pub(crate) is_index: bool,
    pub(crate) urls: Vec<String>,
}

impl Listing {
    /// Gives `None`, and leaves the body at its start, if it is no sitemap.
    pub(super) fn read(body: &mut (impl Read + Seek + Send)) -> Result<Option<Self>, String> {
        let mut text = |bytes| {
            let text = read_text(&mut *body, bytes).map_err(|error| error.to_string());
            body.rewind().map_err(|error| error.to_string()).and(text)
        };
        // Whatever is wrong with the body, reading it as RDF will say so better.
        let start = text(PEEKED_BYTES).unwrap_or_default().0;
        let first_line = start
            .trim_start()
            .split(['\n', '\r'])
            .next()
            .unwrap_or_default()
            .trim();
        let is_plain =
            Address::parse(first_line).is_ok() && !first_line.contains(char::is_whitespace);
        let is_index = match root_of(&start).as_deref() {
            Some(b"sitemapindex") => true,
            Some(b"urlset") => false,
            _ if is_plain => false,
            _ => return Ok(None),
        };
        let urls = match text(LARGEST_SITEMAP)? {
            (_, false) => {
                return Err(format!(
                    "the sitemap exceeds the limit of {LARGEST_SITEMAP} bytes"
                ));
            }
            (text, true) if is_plain => text.split_whitespace().map(String::from).collect(),
            (text, true) => locations(&text)?,
        };
        Ok(Some(Self { is_index, urls }))
    }
}

fn root_of(start: &str) -> Option<Vec<u8>> {
    let mut reader = quick_xml::Reader::from_str(start);
    loop {
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return Some(root.local_name().as_ref().into());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// The `loc` of each entry. Those of images and other extensions lie deeper.
fn locations(xml: &str) -> Result<Vec<String>, String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let (mut urls, mut location, mut depth) = (Vec::new(), None::<String>, 0);
    let cause = loop {
        match (reader.read_event(), &mut location) {
            (Ok(Event::Start(element)), _) => {
                depth += 1;
                location =
                    (depth == 3 && element.local_name().as_ref() == b"loc").then(String::new);
            }
            (Ok(Event::End(_)), _) => {
                depth -= 1;
                urls.extend(location.take().map(|url| url.trim().to_owned()));
            }
            // Many sitemaps forget to escape `&`.
            (Ok(Event::Text(text)), Some(url)) => {
                url.push_str(
                    &text
                        .unescape()
                        .unwrap_or_else(|_| String::from_utf8_lossy(&text)),
                );
            }
            (Ok(Event::CData(text)), Some(url)) => url.push_str(&String::from_utf8_lossy(&text)),
            (Ok(Event::Eof), _) if depth == 0 => return Ok(urls),
            (Ok(Event::Eof), _) => break "it is cut short".to_owned(),
            (Err(error), _) => break error.to_string(),
            _ => {}
        }
    };
    let read = xml.bytes().take(reader.buffer_position() as usize);
    let line = 1 + read.filter(|&byte| byte == b'\n').count();
    Err(format!(
        "the sitemap cannot be read at line {line}: {cause}"
    ))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::Listing;

    fn read(text: &str) -> Result<Option<(bool, String)>, String> {
        let listing = Listing::read(&mut Cursor::new(text))?;
        Ok(listing.map(|listing| (listing.is_index, listing.urls.join(" "))))
    }

    #[test]
    fn each_kind_of_sitemap_gives_its_urls() {
        for (text, is_index, urls) in [
            (
                "\u{feff}<?xml version='1.0'?><urlset><url><loc> a&amp;b </loc><i:image><i:loc>x</i:loc></i:image></url>
                <url><loc><![CDATA[c]]></loc></url><url><loc>d&e</loc></url></urlset>",
                false,
                "a&b c d&e",
            ),
            ("<s:sitemapindex><s:sitemap><s:loc>a</s:loc></s:sitemap></s:sitemapindex>", true, "a"),
            ("http://h/a\r\nhttp://h/b\r\n", false, "http://h/a http://h/b"),
        ] {
            assert_eq!(read(text), Ok(Some((is_index, urls.to_owned()))));
        }
    }

    #[test]
    fn rdf_is_no_sitemap_and_a_short_sitemap_is_refused() {
        for text in ["<http://h/a> <http://h/p> 1 .", "<rdf:RDF/>", ""] {
            assert_eq!(read(text), Ok(None));
        }
        assert!(
            read("<urlset>\n<url><loc>a</loc>")
                .unwrap_err()
                .contains("line 2: it is cut short")
        );
    }
}
