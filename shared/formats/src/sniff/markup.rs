//! Tells RDF/XML, HTML and other XML apart by their first element.

use super::Labels;
use crate::{Format, ReadError, error::excerpt, term::name, turtle, xml::RDF};

/// Elements that pages, and fragments of pages, start with.
#[rustfmt::skip]
const HTML_ELEMENTS: &[&str] = &[
    "html", "head", "body", "title", "meta", "link", "script", "style", "div", "span", "p", "a",
    "h1", "h2", "h3", "pre", "center", "br", "b", "table", "ul", "article", "section", "main",
];

/// `None` if the text is not markup.
pub(super) fn format(start: &str, labels: &Labels) -> Option<Result<Format, ReadError>> {
    let is_labelled_html = labels.format == Some(Format::Html);
    let Some(root) = Root::find(start) else {
        // The declarations or comments may be longer than the head, or all that there is.
        let is_html = is_labelled_html || has_html_doctype(start);
        let format = if is_html {
            Format::Html
        } else {
            Format::RdfXml
        };
        return has_prolog(start).then_some(Ok(format));
    };
    if !has_prolog(start) && !root.is_surely_a_tag(start) {
        return None;
    }
    let local_name = root.name.rsplit(':').next()?;
    let binds_rdf = root.attributes.contains(RDF) || root.attributes.contains("&rdf;");
    let is_labelled_rdf = labels.format == Some(Format::RdfXml) && !labels.is_generic_xml;
    let is_a_node = local_name == "Description" || root.attributes.contains(":about");
    Some(if local_name == "RDF" {
        Ok(Format::RdfXml)
    } else if root.is_html() || has_html_doctype(start) {
        Ok(Format::Html)
    } else if binds_rdf && is_a_node || is_labelled_rdf && root.binds_a_vocabulary() {
        Ok(Format::RdfXml)
    } else if is_labelled_html {
        Ok(Format::Html)
    } else {
        let name = excerpt(root.name);
        Err(ReadError::not_rdf(format_args!(
            "this is XML whose root is <{name}>, not <rdf:RDF>"
        )))
    })
}

/// Whether the text starts as an HTML page does.
pub(crate) fn is_page(start: &str) -> bool {
    has_html_doctype(start)
        || Root::find(start).is_some_and(|root| root.is_html() && root.is_surely_a_tag(start))
}

fn has_prolog(start: &str) -> bool {
    ["<?xml", "<!--", "<!DOCTYPE", "<!doctype"]
        .iter()
        .any(|prolog| start.starts_with(prolog))
}

fn has_html_doctype(start: &str) -> bool {
    start
        .get(..14)
        .is_some_and(|doctype| doctype.eq_ignore_ascii_case("<!doctype html"))
}

struct Root<'a> {
    name: &'a str,
    attributes: &'a str,
}

impl<'a> Root<'a> {
    fn find(mut text: &'a str) -> Option<Self> {
        loop {
            text = text.trim_ascii_start().strip_prefix('<')?;
            if let Some(comment) = text.strip_prefix("!--") {
                text = comment.split_once("-->")?.1;
            } else if text.starts_with(['?', '!']) {
                // Declarations nest in a DOCTYPE, so the next `<` is looked for, not this one's end.
                text = &text[text.find('<')?..];
            } else {
                let tag = text.split('>').next()?;
                let name = tag.split([' ', '\t', '\r', '\n']).next()?;
                let attributes = &tag[name.len()..];
                let name = name.strip_suffix('/').unwrap_or(name);
                return name
                    .split(':')
                    .all(name::is_xml_name)
                    .then_some(Self { name, attributes });
            }
        }
    }

    fn is_html(&self) -> bool {
        HTML_ELEMENTS
            .iter()
            .any(|element| self.name.eq_ignore_ascii_case(element))
    }

    /// Unlike those of other XML, RDF's namespaces end with a separator.
    fn binds_a_vocabulary(&self) -> bool {
        let mut values = self.attributes.split(['"', '\'']).skip(1).step_by(2);
        values.any(|value| value.ends_with(['#', '/', ';']))
    }

    /// `<a>` is also a relative IRI.
    fn is_surely_a_tag(&self, start: &str) -> bool {
        if self.attributes.contains('=') || self.name.eq_ignore_ascii_case("html") {
            return true;
        }
        let closes_tags = start.contains("</") || start.contains("/>");
        closes_tags
            && turtle::try_as_statements(start, true)
                .is_ok_and(|trial| trial.statements <= trial.faults.skipped / 2)
    }
}
