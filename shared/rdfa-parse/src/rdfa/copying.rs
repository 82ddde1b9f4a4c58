//! Property copying (HTML+RDFa 1.1, section 3.5).

use std::collections::{HashMap, HashSet};

use oxrdf::vocab::rdf;
use oxrdf::{NamedNodeRef, NamedOrBlankNodeRef, Term, Triple};

use super::output::weight;
use crate::error::Fault;
use crate::limits::Budget;

const COPY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#copy");
const PATTERN: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#Pattern");

type Patterns<'a> = HashMap<NamedOrBlankNodeRef<'a>, Vec<&'a Triple>>;

/// Replaces each `rdfa:copy` by the statements of its pattern, and removes the patterns used.
pub(super) fn copy_patterns(triples: &mut Vec<Triple>, budget: &Budget) -> Result<(), Fault> {
    let mut patterns: Patterns<'_> = triples
        .iter()
        .filter(|triple| declares_pattern(triple))
        .map(|triple| (triple.subject.as_ref(), Vec::new()))
        .collect();
    if patterns.is_empty() {
        return Ok(());
    }
    for triple in triples.iter().filter(|triple| !declares_pattern(triple)) {
        if let Some(statements) = patterns.get_mut(&triple.subject.as_ref()) {
            statements.push(triple);
        }
    }
    let used: HashSet<_> = triples
        .iter()
        .filter_map(|triple| copied_pattern(triple, &patterns))
        .collect();

    let mut result = Vec::new();
    for triple in triples.iter() {
        if used.contains(&triple.subject.as_ref()) {
            continue;
        }
        let Some(pattern) = copied_pattern(triple, &patterns) else {
            result.push(triple.clone());
            continue;
        };
        let mut seen = HashSet::from([pattern]);
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            for &statement in &patterns[&pattern] {
                let copy = Triple {
                    subject: triple.subject.clone(),
                    predicate: statement.predicate.clone(),
                    object: statement.object.clone(),
                };
                // Following a link costs as much as a copy, or chains would be free to walk.
                budget.spend(weight(&copy))?;
                match copied_pattern(statement, &patterns) {
                    Some(next) if seen.insert(next) => pending.push(next),
                    Some(_) => {}
                    None => result.push(copy),
                }
            }
        }
    }
    *triples = result;
    Ok(())
}

fn declares_pattern(triple: &Triple) -> bool {
    triple.predicate == rdf::TYPE && triple.object.as_ref() == PATTERN.into()
}

fn copied_pattern<'a>(
    triple: &'a Triple,
    patterns: &Patterns<'a>,
) -> Option<NamedOrBlankNodeRef<'a>> {
    let target = match &triple.object {
        _ if triple.predicate != COPY => return None,
        Term::NamedNode(iri) => iri.into(),
        Term::BlankNode(node) => node.into(),
        _ => return None,
    };
    patterns.contains_key(&target).then_some(target)
}
