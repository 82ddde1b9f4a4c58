//! The attributes of one element that mean something to RDFa.

use crate::HostLanguage;
use crate::markup::Element;

#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub(super) about: Option<&'a str>,
    pub(super) base: Option<&'a str>,
    pub(super) content: Option<&'a str>,
    pub(super) datatype: Option<&'a str>,
    pub(super) datetime: Option<&'a str>,
    pub(super) href: Option<&'a str>,
    pub(super) inlist: bool,
    pub(super) language: Option<&'a str>,
    pub(super) property: Option<&'a str>,
    pub(super) rel: Option<&'a str>,
    pub(super) resource: Option<&'a str>,
    pub(super) rev: Option<&'a str>,
    pub(super) src: Option<&'a str>,
    pub(super) types: Option<&'a str>,
    pub(super) vocab: Option<&'a str>,
    /// Whether terms in `rel` and `rev` are HTML's link types rather than predicates.
    pub(super) ignores_link_terms: bool,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(element: &'a Element, host: HostLanguage) -> Self {
        let mut found = Self::default();
        for (name, value) in element.attributes() {
            let value = Some(value);
            match name {
                "about" => found.about = value,
                "content" => found.content = value,
                "datatype" => found.datatype = value,
                "datetime" if host.is_html5() => found.datetime = value,
                "href" => found.href = value,
                "inlist" => found.inlist = true,
                "lang" => found.language = found.language.or(value),
                "property" => found.property = value,
                "rel" => found.rel = value,
                "resource" => found.resource = value,
                "rev" => found.rev = value,
                "src" => found.src = value,
                "typeof" => found.types = value,
                "vocab" => found.vocab = value,
                "xml:base" if host == HostLanguage::Xhtml5 => found.base = value,
                "xml:lang" => found.language = value,
                _ => {}
            }
        }
        if host.is_html5() && found.property.is_some() {
            found.ignores_link_terms = true;
            found.rel = found.rel.filter(|rel| rel.contains(':'));
            found.rev = found.rev.filter(|rev| rev.contains(':'));
        }
        found
    }

    pub(super) fn has_links(&self) -> bool {
        self.rel.is_some() || self.rev.is_some()
    }
}
