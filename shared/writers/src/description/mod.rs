//! Writes a whole graph for people to read.

mod json_ld;
mod json_ld_terms;
mod nesting;
mod nquads;
mod outline;
mod rdf_xml;
mod turtle;

use oxrdf::QuadRef;

use self::nesting::Lists;
use self::outline::{Graphs, Outline};
use crate::text::xml;
use crate::{Error, Prefixes, PublisherContext, Syntax};

/// A publisher's choices about how descriptions look.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// The prefixes to choose from.
    pub prefixes: Prefixes,
    /// The context to compact JSON-LD against, in place of a generated one.
    pub context: Option<PublisherContext>,
}

/// Writes a whole graph for people to read.
///
/// `quads` should have each subject's statements adjacent and sorted by predicate, the main
/// resource first; any other order gives the same graph, less tidily. Subjects keep their order
/// (in TriG, within each graph) and `rdf:type` comes first in each. N-Quads and TriG keep graph
/// names; the other syntaxes drop them and write adjacent repeats of a triple once.
///
/// Blank nodes are renamed `b0`, `b1`, …, and those used once are nested, up to 12 levels deep.
///
/// # Errors
///
/// [`Error::Inexpressible`], from RDF/XML only.
pub fn write_description(
    quads: &[QuadRef<'_>],
    syntax: Syntax,
    style: &Style,
) -> Result<Vec<u8>, Error> {
    let nested = |graphs, lists| Outline::new(quads, graphs).nested(lists);
    let text = match syntax {
        Syntax::NTriples => nquads::write(&Outline::new(quads, Graphs::Merged).flat()),
        Syntax::NQuads => nquads::write(&Outline::new(quads, Graphs::PerStatement).flat()),
        Syntax::Turtle => turtle::write(&nested(Graphs::Merged, Lists::Any), &style.prefixes),
        Syntax::TriG => turtle::write(&nested(Graphs::Grouped, Lists::Any), &style.prefixes),
        Syntax::JsonLd => {
            let outline = nested(Graphs::Merged, Lists::Any);
            let inline = json_ld::write(&outline, &style.prefixes);
            let context = style.context.as_ref();
            context
                .and_then(|context| context.compact(&inline, outline.statements.len()))
                .unwrap_or(inline)
        }
        Syntax::RdfXml => {
            quads.iter().try_for_each(|&quad| xml::check(quad.into()))?;
            rdf_xml::write(&nested(Graphs::Merged, Lists::OfNodes), &style.prefixes)
        }
    };
    Ok(text.into_bytes())
}
