//! The languages that carry RDFa.

use quick_xml::Reader;
use quick_xml::events::Event;

/// The markup language of a page, which decides its parser and a few RDFa rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HostLanguage {
    /// HTML+RDFa 1.1, as `text/html`.
    Html5,
    /// XHTML+RDFa 1.1, in which link types such as `next` are terms.
    Xhtml1,
    /// HTML+RDFa 1.1 in XML syntax.
    Xhtml5,
}

impl HostLanguage {
    /// Tells which XHTML a page is, by its doctype or its root's `version` attribute.
    pub fn of_xhtml(text: &str) -> Self {
        let names_xhtml_rdfa = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains("XHTML+RDFa");
        let mut reader = Reader::from_str(text);
        loop {
            match reader.read_event() {
                Ok(Event::DocType(doctype)) if names_xhtml_rdfa(&doctype) => return Self::Xhtml1,
                Ok(Event::Start(root) | Event::Empty(root)) => {
                    return match root.try_get_attribute("version") {
                        Ok(Some(version)) if names_xhtml_rdfa(&version.value) => Self::Xhtml1,
                        _ => Self::Xhtml5,
                    };
                }
                Ok(Event::Eof) | Err(_) => return Self::Xhtml5,
                Ok(_) => {}
            }
        }
    }

    /// Whether the rules of HTML+RDFa apply, rather than those of XHTML+RDFa.
    pub(crate) fn is_html5(self) -> bool {
        self != Self::Xhtml1
    }
}
