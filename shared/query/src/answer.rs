//! Writes results as they come.

use std::io::Write;

use foldhash::HashSet;
use lodeway_store::StoredTerm;
use lodeway_writers::{StreamWriter, Syntax};
use oxrdf::{GraphNameRef, TermRef, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spargebra::term::TriplePattern;

use crate::Error;
use crate::context::{Context, Flow, Id, Stop, UNBOUND};
use crate::dataset::Source;
use crate::plan::Plan;
use crate::template::{Filling, Part, as_triple};

/// A graph is a set, so repeats are harmless. They are left out among this many bytes of triples.
const REMEMBERED_BYTES: usize = 32 << 20;

/// A syntax for results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// SPARQL results in JSON.
    Json,
    /// SPARQL results in XML.
    Xml,
    /// SPARQL results in CSV.
    Csv,
    /// SPARQL results in TSV.
    Tsv,
    /// An RDF syntax, for `CONSTRUCT` and `DESCRIBE`.
    Graph(Syntax),
}

impl ResultFormat {
    pub(crate) fn serializer(self) -> Option<QueryResultsSerializer> {
        Some(QueryResultsSerializer::from_format(match self {
            Self::Json => QueryResultsFormat::Json,
            Self::Xml => QueryResultsFormat::Xml,
            Self::Csv => QueryResultsFormat::Csv,
            Self::Tsv => QueryResultsFormat::Tsv,
            Self::Graph(_) => return None,
        }))
    }
}

pub(crate) fn select(
    cx: &Context<'_>,
    plan: &Plan,
    variables: &[Variable],
    serializer: QueryResultsSerializer,
    is_xml: bool,
    out: impl Write,
) -> Flow {
    let mut writer = serializer.serialize_solutions_to_writer(out, variables.to_vec())?;
    let slots: Vec<_> = variables
        .iter()
        .map(|variable| plan.slot(variable))
        .collect();
    let mut last: Vec<(Id, Option<StoredTerm>)> = vec![(UNBOUND, None); slots.len()];
    plan.run(cx, |row| {
        for (last, id) in last.iter_mut().zip(
            slots
                .iter()
                .map(|slot| slot.map_or(UNBOUND, |slot| row[slot])),
        ) {
            if last.0 != id {
                *last = (id, (id != UNBOUND).then(|| cx.term(id)));
                last.1
                    .as_ref()
                    .filter(|_| is_xml)
                    .map_or(Ok(()), check_for_xml)?;
            }
        }
        let bound = variables
            .iter()
            .zip(&last)
            .filter_map(|(variable, (_, term))| Some((variable, term.as_ref()?.as_term()?)));
        Ok(writer.serialize(bound)?)
    })?;
    Ok(writer.finish()?.flush()?)
}

fn check_for_xml(term: &StoredTerm) -> Result<(), Error> {
    let Some(TermRef::Literal(literal)) = term.as_term() else {
        return Ok(());
    };
    let is_barred =
        |&each: &char| matches!(each, ..' ' | '\u{fffe}' | '\u{ffff}') && !"\t\n\r".contains(each);
    literal
        .value()
        .chars()
        .find(is_barred)
        .map_or(Ok(()), |barred| {
            Err(Error::Invalid(format!(
                "XML cannot hold the character U+{:04X} of a result; ask for JSON",
                u32::from(barred)
            )))
        })
}

pub(crate) fn ask(cx: &Context<'_>, plan: &Plan) -> Flow<bool> {
    match plan.run(cx, |_| Err(Stop::Enough)) {
        Err(Stop::Enough) => cx.raise_deferred().map(|()| true),
        other => other.map(|()| false),
    }
}

pub(crate) fn construct(
    cx: &Context<'_>,
    plan: &Plan,
    template: &[TriplePattern],
    writer: &mut StreamWriter<impl Write>,
) -> Flow {
    let parts = |triple: &TriplePattern| {
        [
            triple.subject.clone(),
            triple.predicate.clone().into(),
            triple.object.clone(),
        ]
        .map(|term| Part::new(plan, term))
    };
    let template: Vec<[Part; 3]> = template.iter().map(parts).collect();
    let (mut written, mut bytes) = (HashSet::default(), 0);
    plan.run(cx, |row| {
        let mut filling = Filling::new(cx, row);
        for terms in template.iter().filter_map(|triple| filling.triple(triple)) {
            cx.tick()?;
            if let Some(triple) = as_triple(&terms).filter(|_| !written.contains(&terms)) {
                writer.write(triple.in_graph(GraphNameRef::DefaultGraph))?;
                bytes += terms.iter().map(|term| 32 + term.size()).sum::<usize>();
                if bytes > REMEMBERED_BYTES {
                    (written, bytes) = Default::default();
                }
                written.insert(terms);
            }
        }
        Ok(())
    })
}

/// Each resource's statements, and those of the blank nodes below it.
pub(crate) fn describe(
    cx: &Context<'_>,
    plan: &Plan,
    variables: &[Variable],
    writer: &mut StreamWriter<impl Write>,
) -> Flow {
    let slots: Vec<_> = variables
        .iter()
        .filter_map(|variable| plan.slot(variable))
        .collect();
    let mut described = HashSet::default();
    plan.run(cx, |row| {
        let mut pending: Vec<Id> = slots.iter().map(|&slot| row[slot]).collect();
        while let Some(node) = pending.pop() {
            if node != UNBOUND && described.insert(node) {
                cx.hold(8)?;
                cx.dataset
                    .each(cx, [node, UNBOUND, UNBOUND], Source::Default, |ids, _| {
                        let terms = ids.map(|id| cx.term(id));
                        pending.extend(terms[2].is_blank().then_some(ids[2]));
                        as_triple(&terms).map_or(Ok(()), |triple| {
                            Ok(writer.write(triple.in_graph(GraphNameRef::DefaultGraph))?)
                        })
                    })?;
            }
        }
        Ok(())
    })
}
