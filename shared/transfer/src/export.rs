use std::collections::HashMap;
use std::io::Write;

use lodeway_formats::Format;
use lodeway_store::{IdQuad, Order, Origin, Snapshot, StoredTerm, TermId};
use lodeway_writers::{Error, StreamWriter, Syntax};
use oxrdf::{GraphName, GraphNameRef, QuadRef};

/// A step ends after this many quads, or this many bytes of objects.
const STEP_QUADS: usize = 8_192;
const STEP_BYTES: usize = 1 << 20;

/// The graphs to export.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Selection {
    /// Every graph.
    All,
    /// The graphs that were not harvested.
    Own,
    /// One graph, under its name.
    Graph(GraphName),
    /// One graph, as triples that name no graph.
    Triples(GraphName),
}

/// Writes one snapshot's quads, in steps so that a slow reader holds no thread.
pub struct Export {
    snapshot: Snapshot,
    selection: Selection,
    last: Option<IdQuad>,
}

impl Export {
    /// Prepares an export.
    pub fn new(snapshot: Snapshot, selection: Selection) -> Self {
        Self {
            snapshot,
            selection,
            last: None,
        }
    }

    /// Writes some more quads, and says whether any may be left.
    pub fn step<W: Write>(&mut self, writer: &mut StreamWriter<W>) -> Result<bool, Error> {
        let snapshot = &self.snapshot;
        let only = match &self.selection {
            Selection::Graph(name) | Selection::Triples(name) => {
                match snapshot.graph_id(name.as_ref()) {
                    None => return Ok(false),
                    graph => graph,
                }
            }
            _ => None,
        };
        let quads = match self.last {
            Some(last) => snapshot.scan_after(Order::Gspo, only.as_slice(), last),
            None => snapshot.scan(Order::Gspo, only.as_slice()),
        };
        let (mut graph, mut subject) = (None, None);
        let mut predicates: HashMap<TermId, StoredTerm> = HashMap::new();
        let mut bytes = 0;
        for (count, quad) in quads.enumerate() {
            if count == STEP_QUADS || bytes > STEP_BYTES {
                return Ok(true);
            }
            self.last = Some(quad);
            if matches!(self.selection, Selection::Own)
                && snapshot.origin(quad.graph) != Some(Origin::Own)
            {
                continue;
            }
            let object = snapshot.term(quad.object);
            let terms = [
                recall(&mut subject, quad.subject, snapshot),
                predicates
                    .entry(quad.predicate)
                    .or_insert_with(|| snapshot.term(quad.predicate)),
                &object,
                recall(&mut graph, quad.graph, snapshot),
            ];
            let Some(mut quad) = as_quad(terms) else {
                continue;
            };
            if matches!(self.selection, Selection::Triples(_)) {
                quad.graph_name = GraphNameRef::DefaultGraph;
            }
            bytes += object.size();
            writer.write(quad)?;
        }
        Ok(false)
    }
}

/// Reads a term, unless it is the one that was read last.
fn recall<'a>(
    last: &'a mut Option<(TermId, StoredTerm)>,
    id: TermId,
    snapshot: &Snapshot,
) -> &'a StoredTerm {
    last.take_if(|(known, _)| *known != id);
    &last.get_or_insert_with(|| (id, snapshot.term(id))).1
}

/// The quad that a stored subject, predicate, object and graph name make.
pub fn as_quad([subject, predicate, object, graph]: [&StoredTerm; 4]) -> Option<QuadRef<'_>> {
    Some(QuadRef::new(
        subject.as_node()?,
        predicate.as_iri()?,
        object.as_term()?,
        graph.as_graph_name(),
    ))
}

/// The syntax that writes a format. HTML has none: pages are the resolver's.
pub fn syntax_of(format: Format) -> Option<Syntax> {
    Some(match format {
        Format::Turtle => Syntax::Turtle,
        Format::TriG => Syntax::TriG,
        Format::NTriples => Syntax::NTriples,
        Format::NQuads => Syntax::NQuads,
        Format::JsonLd => Syntax::JsonLd,
        Format::RdfXml => Syntax::RdfXml,
        _ => return None,
    })
}
