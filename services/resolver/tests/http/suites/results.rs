//! Compares results: up to blank-node names, and with numbers of one datatype by value.

use std::collections::BTreeMap;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, Quad, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed};

use super::manifest::Node;
use crate::graphs::canonical;

/// A boolean is one row with the variable `?`.
pub(super) type Rows = Vec<BTreeMap<String, Term>>;

pub(super) fn parse(bytes: &[u8], format: QueryResultsFormat) -> Rows {
    match QueryResultsParser::from_format(format)
        .for_slice(bytes)
        .unwrap()
    {
        Parsed::Boolean(answer) => vec![[("?".to_owned(), Literal::from(answer).into())].into()],
        Parsed::Solutions(solutions) => (solutions.map(Result::unwrap))
            .map(|row| {
                row.iter()
                    .map(|(name, term)| (name.as_str().to_owned(), term.clone()))
                    .collect()
            })
            .collect(),
    }
}

/// Reads the old suite's results in RDF.
pub(super) fn of_result_set(set: &Node) -> Rows {
    if let Some(answer) = set.get("boolean") {
        return vec![[("?".to_owned(), answer.1)].into()];
    }
    let mut solutions = set.all("solution");
    solutions.sort_by_key(|solution| {
        solution
            .string("index")
            .map(|index| index.parse::<u32>().unwrap())
    });
    let binding = |binding: Node| {
        (
            binding.string("variable").unwrap(),
            binding.get("value").unwrap().1,
        )
    };
    solutions
        .iter()
        .map(|solution| solution.all("binding").into_iter().map(binding).collect())
        .collect()
}

pub(super) fn by_value(term: Term) -> Term {
    let Term::Literal(literal) = &term else {
        return term;
    };
    let is_number =
        [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype());
    match literal.value().parse::<f64>() {
        Ok(number) if is_number => {
            Literal::new_typed_literal(format!("{number:.10e}"), literal.datatype()).into()
        }
        _ => term,
    }
}

/// Lines that are equal for equal results.
pub(super) fn lines(rows: Rows, is_ordered: bool, is_set: bool) -> Vec<String> {
    let (mut lines, mut with_blank_nodes) = (Vec::new(), Vec::new());
    for (index, mut row) in rows.into_iter().enumerate() {
        row.extend(is_ordered.then(|| ("#".to_owned(), Literal::from(index as u64).into())));
        let (has_blank_node, node) = (row.values().any(Term::is_blank_node), BlankNode::default());
        let cells = row.into_iter().map(|(name, term)| (name, by_value(term)));
        if has_blank_node {
            with_blank_nodes.extend(cells.map(|(name, term)| {
                Quad::new(
                    node.clone(),
                    NamedNode::new_unchecked(name),
                    term,
                    GraphName::DefaultGraph,
                )
            }));
        } else {
            lines.push(
                cells
                    .map(|(name, term)| format!("{name}={term} "))
                    .collect(),
            );
        }
    }
    lines.extend(canonical(with_blank_nodes));
    lines.sort();
    if is_set {
        lines.dedup();
    }
    lines
}

pub(super) fn require_same(found: &[String], expected: &[String]) -> Result<(), String> {
    let only = |a: &[String], b: &[String]| a.iter().find(|line| !b.contains(line)).cloned();
    match found == expected {
        true => Ok(()),
        false => Err(format!(
            "{} for {}; {:?} for {:?}",
            found.len(),
            expected.len(),
            only(found, expected),
            only(expected, found)
        )),
    }
}
