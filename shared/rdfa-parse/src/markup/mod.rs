//! A parsed page, flat and in document order, so that nothing needs to recurse over it.

mod html;
mod serialize;
mod xml;

use std::iter;
use std::ops::Range;

use html5ever::tendril::StrTendril;

use crate::error::Fault;
use crate::{Error, HostLanguage, Limits};

#[derive(Default)]
pub(crate) struct Document {
    nodes: Vec<Node>,
    /// All character data, which makes the text of any element one slice.
    text: String,
    /// Whether the HTML parser read it, so that namespaces are implied instead of declared.
    is_html: bool,
}

pub(crate) enum Node {
    Start(Element),
    End,
    Text(Range<usize>),
    Comment(StrTendril),
    Instruction(StrTendril),
}

pub(crate) struct Element {
    name: StrTendril,
    attributes: Vec<Attribute>,
    pub(crate) line: u64,
    /// The nodes between this element's start and its end.
    content: Range<usize>,
    text: Range<usize>,
}

/// A qualified name and a value.
type Attribute = (StrTendril, StrTendril);

impl Document {
    pub(crate) fn parse(text: &str, host: HostLanguage, limits: &Limits) -> Result<Self, Error> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        if host != HostLanguage::Html5 {
            match xml::parse(text, limits) {
                Ok(document) => return Ok(document),
                Err(xml::Failure::Refused(error)) => return Err(error),
                Err(xml::Failure::Malformed) => {}
            }
        }
        html::parse(text, limits)
    }

    /// The nodes in order, without the content of templates, which is not part of the page.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node> {
        let mut next = 0;
        iter::from_fn(move || {
            let node = self.nodes.get(next)?;
            next = match node {
                Node::Start(element) if element.name() == "template" => element.content.end,
                _ => next + 1,
            };
            Some(node)
        })
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = &Element> {
        self.nodes().filter_map(|node| match node {
            Node::Start(element) => Some(element),
            _ => None,
        })
    }

    pub(crate) fn text_in(&self, element: &Element) -> &str {
        &self.text[element.text.clone()]
    }
}

impl Element {
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes
            .iter()
            .map(|(name, value)| (&**name, &**value))
    }

    pub(crate) fn attribute(&self, wanted: &str) -> Option<&str> {
        self.attributes()
            .find_map(|(name, value)| (name == wanted).then_some(value))
    }
}

/// Builds a document from balanced starts and ends.
struct Builder {
    document: Document,
    open: Vec<usize>,
    max_depth: usize,
}

impl Builder {
    fn new(limits: &Limits) -> Self {
        Self {
            document: Document::default(),
            open: Vec::new(),
            max_depth: limits.depth,
        }
    }

    fn start(
        &mut self,
        name: StrTendril,
        attributes: Vec<Attribute>,
        line: u64,
    ) -> Result<(), Error> {
        if self.open.len() >= self.max_depth {
            return Err(Fault::Depth(self.max_depth).at(line));
        }
        let Document { nodes, text, .. } = &mut self.document;
        self.open.push(nodes.len());
        nodes.push(Node::Start(Element {
            name,
            attributes,
            line,
            content: nodes.len() + 1..nodes.len() + 1,
            text: text.len()..text.len(),
        }));
        Ok(())
    }

    fn end(&mut self) {
        let Document { nodes, text, .. } = &mut self.document;
        let end = nodes.len();
        if let Some(Node::Start(element)) = self.open.pop().map(|start| &mut nodes[start]) {
            element.content.end = end;
            element.text.end = text.len();
            nodes.push(Node::End);
        }
    }

    fn text(&mut self, addition: &str) {
        let Document { nodes, text, .. } = &mut self.document;
        let start = text.len();
        text.push_str(addition);
        match nodes.last_mut() {
            Some(Node::Text(range)) => range.end = text.len(),
            _ => nodes.push(Node::Text(start..text.len())),
        }
    }

    fn leaf(&mut self, node: Node) {
        self.document.nodes.push(node);
    }
}
