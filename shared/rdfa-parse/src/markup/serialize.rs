//! Writes an element's content as the value of an `rdf:XMLLiteral` or `rdf:HTML` literal.

use super::{Document, Element, Node};

const VOID: &[&str] = &[
    "area", "base", "basefont", "bgsound", "br", "col", "embed", "frame", "hr", "img", "input",
    "keygen", "link", "meta", "param", "source", "track", "wbr",
];
const RAW_TEXT: &[&str] = &[
    "iframe",
    "noembed",
    "noframes",
    "plaintext",
    "script",
    "style",
    "xmp",
];

const XML_TEXT: &str = "&<>\r";
const XML_ATTRIBUTE: &str = "&<\"\t\n\r";
const HTML_TEXT: &str = "&<>\u{a0}";
const HTML_ATTRIBUTE: &str = "&\"\u{a0}";

impl Document {
    /// The content as XML. Each outermost element gets those of `declarations` that it lacks.
    ///
    /// As that multiplies the input, `afford` is asked for each step and may end the work.
    pub(crate) fn inner_xml<E>(
        &self,
        parent: &Element,
        declarations: &[(String, &str)],
        afford: impl Fn(usize) -> Result<(), E>,
    ) -> Result<String, E> {
        let mut out = String::new();
        let mut open = Vec::new();
        for node in &self.nodes[parent.content.clone()] {
            let before = out.len();
            match node {
                Node::Start(element) => {
                    open_tag(&mut out, element, XML_ATTRIBUTE);
                    let implied = self.implied_namespace(element, open.is_empty());
                    let inherited = if open.is_empty() { declarations } else { &[] };
                    let inherited = inherited
                        .iter()
                        .map(|(name, iri)| (name.as_str(), *iri))
                        .filter(|(name, _)| implied.is_none() || *name != "xmlns");
                    for (name, iri) in implied
                        .map(|iri| ("xmlns", iri))
                        .into_iter()
                        .chain(inherited)
                    {
                        afford(element.attributes.len())?;
                        if element.attribute(name).is_none() {
                            attribute(&mut out, name, iri, XML_ATTRIBUTE);
                        }
                    }
                    out.push('>');
                    open.push(element.name());
                }
                Node::End => out.extend(["</", open.pop().unwrap_or_default(), ">"]),
                Node::Text(range) => escape(&mut out, &self.text[range.clone()], XML_TEXT),
                Node::Comment(text) => out.extend(["<!--", text, "-->"]),
                Node::Instruction(text) => out.extend(["<?", text, "?>"]),
            }
            afford(out.len() - before)?;
        }
        Ok(out)
    }

    /// The content by HTML's fragment serialisation.
    pub(crate) fn inner_html(&self, parent: &Element) -> String {
        let mut out = String::new();
        let mut open = vec![parent.name()];
        for node in &self.nodes[parent.content.clone()] {
            match node {
                Node::Start(element) => {
                    open_tag(&mut out, element, HTML_ATTRIBUTE);
                    out.push('>');
                    open.push(element.name());
                }
                Node::End => {
                    if let Some(name) = open.pop().filter(|name| !VOID.contains(name)) {
                        out.extend(["</", name, ">"]);
                    }
                }
                Node::Text(range) => {
                    let is_raw = open.last().is_some_and(|name| RAW_TEXT.contains(name));
                    let special = if is_raw { "" } else { HTML_TEXT };
                    escape(&mut out, &self.text[range.clone()], special);
                }
                Node::Comment(text) => out.extend(["<!--", text, "-->"]),
                Node::Instruction(text) => out.extend(["<?", text, ">"]),
            }
        }
        out
    }

    fn implied_namespace(&self, element: &Element, is_outermost: bool) -> Option<&'static str> {
        match element.name() {
            _ if !self.is_html => None,
            "svg" => Some("http://www.w3.org/2000/svg"),
            "math" => Some("http://www.w3.org/1998/Math/MathML"),
            _ => is_outermost.then_some("http://www.w3.org/1999/xhtml"),
        }
    }
}

fn open_tag(out: &mut String, element: &Element, special: &str) {
    out.extend(["<", element.name()]);
    for (name, value) in element.attributes() {
        attribute(out, name, value, special);
    }
}

fn attribute(out: &mut String, name: &str, value: &str, special: &str) {
    out.extend([" ", name, "=\""]);
    escape(out, value, special);
    out.push('"');
}

fn escape(out: &mut String, text: &str, special: &str) {
    for c in text.chars() {
        let reference = match c {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\t' => "&#x9;",
            '\n' => "&#xA;",
            '\r' => "&#xD;",
            '\u{a0}' => "&nbsp;",
            _ => "",
        };
        if !reference.is_empty() && special.contains(c) {
            out.push_str(reference);
        } else {
            out.push(c);
        }
    }
}
