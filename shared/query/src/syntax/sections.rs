//! Any operation of an update may have a prologue, but the parser reads one at the start alone. So
//! an update is parsed in sections, each with the declarations of those before it.

use foldhash::{HashMap, HashSet};
use oxrdf::{NamedOrBlankNode, Term};
use spargebra::{GraphUpdateOperation, SparqlParser, Update};

use super::faults::fault_at;
use super::growth::most_bytes;
use super::shape::check_shape;
use super::tokens::{is_iri, starts_with_keyword, words};
use super::transfers::{Transfer, parts, transfers};
use super::{parse, parser_at};
use crate::Error;

/// What the parser's copy of a prefix takes besides its text.
const BYTES_A_PREFIX: usize = 64;

/// The operations from one prologue to the next.
pub(crate) struct Section {
    pub(crate) parsed: Update,
    pub(crate) transfers: Vec<Transfer>,
}

pub(crate) fn parse_update(text: &str, base: Option<&str>) -> Result<Vec<Section>, Error> {
    let checked = check_shape(text)?;
    let text: &str = &checked;
    let mut declared = Declared {
        parser: parser_at(base)?,
        names: HashSet::default(),
        longest: 0,
    };
    let (mut sections, mut start, mut copied) = (Vec::new(), 0, 0_usize);
    for end in later_prologues(text).into_iter().chain([text.len()]) {
        let (parser, own) = (&declared.parser, &text[start..end]);
        let parsed = parse(parser, &text[..end], start, SparqlParser::parse_update)?;
        sections.push(Section {
            transfers: transfers(own, parser, parsed.operations.len())?,
            parsed,
        });
        if end < text.len() {
            declared = declared.with_prologue_of(own)?;
            copied = copied.saturating_add(declared.bytes());
            if copied > most_bytes(text.len()) {
                let cause = "the prefixes that each prologue inherits exceed the limit";
                return Err(fault_at(text, end, cause.to_owned()));
            }
        }
        start = end;
    }
    check_blank_nodes(&sections)?;
    Ok(sections)
}

/// The offset after each `;` that a declaration follows.
fn later_prologues(text: &str) -> Vec<usize> {
    let (mut found, mut at) = (Vec::new(), 0);
    for part in parts(text) {
        if at > 0 && words(part).next().is_some_and(|(_, word)| declares(word)) {
            found.push(at);
        }
        at += part.len() + 1;
    }
    found
}

/// A prefix needs no space before it, and no operation starts as these keywords do.
fn declares(word: &str) -> bool {
    starts_with_keyword(word, "prefix") || starts_with_keyword(word, "base")
}

/// The prologue that a valid section starts with, and the names of its prefixes.
fn prologue_of(section: &str) -> (&str, Vec<String>) {
    let (mut end, mut names, mut head) = (0, Vec::new(), String::new());
    for (at, word) in words(section) {
        if head.is_empty() && !declares(word) {
            break;
        }
        if is_iri(word) {
            let name = head.strip_suffix(':');
            let name = name.and_then(|name| name.get("prefix".len()..));
            names.extend(name.map(str::to_owned));
            head.clear();
            end = at + word.len();
        } else {
            head += word;
        }
    }
    (&section[..end], names)
}

/// A parser that knows the declarations so far.
struct Declared {
    parser: SparqlParser,
    names: HashSet<String>,
    /// The most bytes in a prefix's name and IRI.
    longest: usize,
}

impl Declared {
    fn with_prologue_of(mut self, section: &str) -> Result<Self, Error> {
        let (prologue, names) = prologue_of(section);
        // The parser tells what a prefix stands for only where it is used.
        let mut uses = prologue.to_owned();
        uses.extend(names.iter().map(|name| format!(" LOAD SILENT {name}: ;")));
        let parsed = parse(&self.parser, &uses, 0, SparqlParser::parse_update)?;
        let invalid = |cause: oxrdf::IriParseError| Error::Invalid(cause.to_string());
        if let Some(base) = parsed.base_iri {
            let base = base.into_inner();
            self.parser = self.parser.with_base_iri(base).map_err(invalid)?;
        }
        for (name, operation) in names.into_iter().zip(&parsed.operations) {
            if let GraphUpdateOperation::Load { source, .. } = operation {
                let iri = source.as_str();
                self.longest = self.longest.max(name.len() + iri.len());
                self.parser = self.parser.with_prefix(&name, iri).map_err(invalid)?;
                self.names.insert(name);
            }
        }
        Ok(self)
    }

    /// At least what a copy of the parser's prefixes takes.
    fn bytes(&self) -> usize {
        self.names
            .len()
            .saturating_mul(BYTES_A_PREFIX + self.longest)
    }
}

/// No two `INSERT DATA` may share a label. The parser checks that within a section.
fn check_blank_nodes(sections: &[Section]) -> Result<(), Error> {
    if sections.len() == 1 {
        return Ok(());
    }
    let mut first_uses = HashMap::default();
    for (index, section) in sections.iter().enumerate() {
        let operations = section.parsed.operations.iter();
        let quads = operations.flat_map(|operation| match operation {
            GraphUpdateOperation::InsertData { data } => data.as_slice(),
            _ => &[],
        });
        for quad in quads {
            let subject = match &quad.subject {
                NamedOrBlankNode::BlankNode(node) => Some(node),
                NamedOrBlankNode::NamedNode(_) => None,
            };
            let object = match &quad.object {
                Term::BlankNode(node) => Some(node),
                _ => None,
            };
            for node in subject.into_iter().chain(object) {
                if *first_uses.entry(node).or_insert(index) != index {
                    return Err(Error::Invalid(format!(
                        "The blank node {node} cannot be shared by multiple blocks"
                    )));
                }
            }
        }
    }
    Ok(())
}
