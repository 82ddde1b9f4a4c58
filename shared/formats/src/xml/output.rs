//! Writes the plain RDF/XML that `oxrdfxml` is given.

/// The prefix for RDF's own attributes, whatever the document calls that namespace.
pub(super) const RDF_PREFIX: &str = "_r.";
/// Starts an invalid IRI that stands for something unreadable, and goes on with the cause.
const UNREADABLE: &str = "unreadable: ";
const UNREADABLE_ELEMENT: &str = "_u.:_";

pub(super) fn unreadable_iri(cause: &str) -> String {
    format!("{UNREADABLE}{cause}")
}

/// The cause that [`unreadable_iri`] or [`Output::start_unreadable`] put into an IRI.
pub(super) fn cause_in(iri: &str) -> Option<&str> {
    Some(iri.strip_prefix(UNREADABLE)?.trim_end_matches('_'))
}

#[derive(Clone, Default)]
pub(super) struct Output {
    text: String,
    /// Where tags start, and the line of the input that each comes from.
    lines: Vec<(usize, u64)>,
}

impl Output {
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The input line of the tag that ends at `offset`.
    pub(super) fn line_before(&self, offset: usize) -> u64 {
        let earlier = self.lines.partition_point(|&(start, _)| start < offset);
        self.lines[..earlier].last().map_or(1, |&(_, line)| line)
    }

    /// Opens a start tag, which takes attributes until [`finish_tag`](Self::finish_tag).
    pub(super) fn start(&mut self, name: &str, line: u64) {
        self.lines.push((self.text.len(), line));
        self.text.extend(["<", name]);
    }

    /// Opens the start tag of an element whose own triple is to be skipped, and returns its name.
    pub(super) fn start_unreadable(&mut self, cause: &str, line: u64) -> String {
        self.start(UNREADABLE_ELEMENT, line);
        self.attribute(&["xmlns:_u."], &unreadable_iri(cause));
        UNREADABLE_ELEMENT.to_owned()
    }

    /// The name comes in parts.
    pub(super) fn attribute(&mut self, name: &[&str], value: &str) {
        self.text.push(' ');
        self.text.extend(name.iter().copied());
        self.text.push_str("=\"");
        self.characters(value);
        self.text.push('"');
    }

    pub(super) fn rdf_attribute(&mut self, local_name: &str, value: &str) {
        self.attribute(&[RDF_PREFIX, ":", local_name], value);
    }

    pub(super) fn finish_tag(&mut self) {
        self.text.push('>');
    }

    pub(super) fn characters(&mut self, text: &str) {
        self.text.push_str(&quick_xml::escape::escape(text));
    }

    pub(super) fn end(&mut self, name: &str, line: u64) {
        self.lines.push((self.text.len(), line));
        self.text.extend(["</", name, ">"]);
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        self.lines
            .truncate(self.lines.partition_point(|&(start, _)| start < length));
    }
}
