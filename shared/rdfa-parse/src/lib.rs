//! An RDFa 1.1 processor for HTML and XHTML.
#![allow(dead_code)]

mod error;
mod host;
mod limits;
mod page;

pub use error::Error;
pub use host::HostLanguage;
pub use limits::Limits;
pub use page::{Link, Page, Script, Skipped};

/// Reads a page. Only the signature is settled so far: the page comes back empty.
pub fn parse(_: &str, _: &str, _: HostLanguage, _: &Limits) -> Result<Page, Error> {
    Ok(Page::default())
}
