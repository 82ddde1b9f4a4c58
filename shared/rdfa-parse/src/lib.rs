//! An RDFa 1.1 processor for HTML and XHTML.
//!
//! [`parse`] reads the text of a page in a [`HostLanguage`] and returns a [`Page`]: its
//! statements, its embedded JSON-LD and its links. It does no I/O.
//!
//! ```
//! use lodeway_rdfa_parse::{HostLanguage, Limits, parse};
//!
//! let html = r##"<p about="#ada" property="foaf:name">Ada</p>"##;
//! let page = parse(html, "http://example.org/", HostLanguage::Html5, &Limits::default())?;
//! assert_eq!(
//!     page.triples[0].to_string(),
//!     r#"<http://example.org/#ada> <http://xmlns.com/foaf/0.1/name> "Ada""#
//! );
//! # Ok::<(), lodeway_rdfa_parse::Error>(())
//! ```
//!
//! RDFa Core, HTML+RDFa and XHTML+RDFa are implemented. Their optional parts are not: the
//! processor graph, vocabulary expansion, and statements made from `role`.
//!
//! - Every IRI that comes out is valid and absolute, and an absolute one is never normalised. A
//!   statement with an invalid IRI goes to [`Page::skipped`].
//! - Literals are as written. Language tags are put in lower case; one that Turtle could not
//!   write, such as `en_US`, counts as an unknown language and leaves the literal untagged.
//! - XHTML that is not well-formed is read as HTML. HTML's named entities are known in XHTML too;
//!   entities declared by the page are never expanded.
//! - Time and memory are linear in the size of the page and in its [`Limits`]. Beside those, an
//!   element may have 1,024 attributes, and markup whose repair would multiply it is refused.

mod error;
mod host;
mod language;
mod limits;
mod markup;
mod metadata;
mod page;
mod rdfa;
mod reference;

pub use error::Error;
pub use host::HostLanguage;
pub use language::is_language_tag;
pub use limits::Limits;
pub use page::{Link, Page, Script, Skipped};

use error::Fault;
use limits::Budget;
use markup::Document;
use oxiri::Iri;

/// Reads the page `text`, which was found at `base_iri`.
///
/// # Errors
///
/// If `base_iri` is not an absolute IRI, or the page goes past a limit.
pub fn parse(
    text: &str,
    base_iri: &str,
    host: HostLanguage,
    limits: &Limits,
) -> Result<Page, Error> {
    let location = Iri::parse(base_iri.to_owned()).map_err(|cause| {
        let (iri, cause) = (base_iri.to_owned(), cause.to_string());
        Fault::Base { iri, cause }.at(1)
    })?;
    let document = Document::parse(text, host, limits)?;
    let base = metadata::base(&document, &location);
    let budget = Budget::new(limits);
    let (triples, skipped) = rdfa::process(&document, host, &location, &base, &budget)?;
    Ok(Page {
        triples,
        skipped,
        json_ld: metadata::json_ld(&document, &budget)?,
        links: metadata::links(&document, &base, &budget)?,
        base_iri: base.into_inner(),
    })
}
