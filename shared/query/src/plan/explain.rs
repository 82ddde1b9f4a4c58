use serde::{Deserialize, Serialize};

use super::{Path, Place, Plan};
use crate::context::{Context, Id, Slot, SqlLog};
use crate::run::{Op, Step};

/// A step of a plan that has run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// What it does.
    pub step: String,
    /// The rows that it gave.
    pub rows: u64,
    /// The rows that the planner expected, where it had to guess.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected: Option<u64>,
    /// The steps that it is made of.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Self>,
}

impl Plan {
    pub(crate) fn explain(&self, cx: &Context<'_>) -> Explanation {
        let mut explanation = Words {
            cx,
            names: &self.names,
        }
        .step(&self.root);
        explanation.steps.extend(statements(&cx.sql));
        explanation
    }
}

fn statements(log: &SqlLog) -> Vec<Explanation> {
    let explanation = |(sql, rows): &(String, u64)| Explanation {
        step: format!("SQL: {sql}"),
        rows: *rows,
        expected: None,
        steps: Vec::new(),
    };
    log.0.borrow().iter().map(explanation).collect()
}

struct Words<'a> {
    cx: &'a Context<'a>,
    names: &'a [String],
}

impl Words<'_> {
    fn term(&self, id: Id) -> String {
        self.cx
            .term(id)
            .as_term()
            .map(|term| term.to_string())
            .unwrap_or_default()
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Fixed(id) => self.term(id),
            Place::Slot(slot) => self.names[slot].clone(),
        }
    }

    fn slots(&self, slots: &[Slot]) -> String {
        slots
            .iter()
            .map(|&slot| format!(" {}", self.names[slot]))
            .collect()
    }

    fn path(&self, path: &Path) -> String {
        match path {
            Path::Predicate(id) => self.term(*id),
            Path::AnyBut(ids) => format!(
                "!({})",
                Vec::from_iter(ids.iter().map(|&id| self.term(id))).join("|")
            ),
            Path::Reverse(path) => format!("^{}", self.path(path)),
            Path::Sequence(pair) => format!("({}/{})", self.path(&pair[0]), self.path(&pair[1])),
            Path::Alternative(pair) => format!("({}|{})", self.path(&pair[0]), self.path(&pair[1])),
            Path::Repeat {
                path,
                may_repeat: false,
                ..
            } => self.path(path) + "?",
            Path::Repeat { path, may_skip, .. } => {
                self.path(path) + if *may_skip { "*" } else { "+" }
            }
        }
    }

    fn step(&self, step: &Step) -> Explanation {
        let one = |inner: &Step| vec![self.step(inner)];
        let all = |steps: &[Step]| steps.iter().map(|step| self.step(step)).collect();
        let (words, steps) = match &step.op {
            Op::Sequence(steps) => ("sequence".to_owned(), all(steps)),
            Op::Union(steps) => ("union".to_owned(), all(steps)),
            Op::Scan(scan) => {
                let method = if scan.is_hashed() {
                    "hash join"
                } else {
                    "scan"
                };
                (
                    format!(
                        "{method} {}",
                        scan.places.map(|place| self.place(place)).join(" ")
                    ),
                    Vec::new(),
                )
            }
            Op::Path(step) => (
                format!(
                    "path {} {} {}",
                    self.place(step.ends[0]),
                    self.path(&step.path),
                    self.place(step.ends[1])
                ),
                Vec::new(),
            ),
            Op::Filter(_, text) => (format!("filter {text}"), Vec::new()),
            Op::Bind(slot, _, text) => {
                (format!("bind {text} as {}", self.names[*slot]), Vec::new())
            }
            Op::Optional(inner) => ("optional".to_owned(), one(inner)),
            Op::Absent(inner) => ("minus, row by row".to_owned(), one(inner)),
            Op::Join(table) => (
                format!("join a table of{}", self.slots(&table.columns)),
                table.source().map(one).unwrap_or_default(),
            ),
            Op::Minus(table) => (
                "minus".to_owned(),
                table.source().map(one).unwrap_or_default(),
            ),
            Op::Graph(graph) => (
                format!("graph {}", self.place(graph.name)),
                one(&graph.inner),
            ),
            Op::Service(service) => (
                format!("service {}", self.place(service.endpoint)),
                Vec::new(),
            ),
            Op::Project(inner) => ("project".to_owned(), one(inner)),
            Op::Distinct(inner, slots) => (format!("distinct{}", self.slots(slots)), one(inner)),
            Op::Slice(inner, offset, limit) => (
                format!(
                    "offset {offset}{}",
                    limit
                        .map(|limit| format!(" limit {limit}"))
                        .unwrap_or_default()
                ),
                one(inner),
            ),
            Op::Sort(sort) => (
                sort.limit
                    .map_or("sort".to_owned(), |limit| format!("top {limit}")),
                one(&sort.inner),
            ),
            Op::Group(group) => (
                format!("group{}", self.slots(&group.keys)),
                one(&group.inner),
            ),
            Op::Sql(sql) => {
                let triples = sql
                    .triples
                    .iter()
                    .map(|places| places.map(|place| self.place(place)).join(" "));
                (
                    format!("database {}", Vec::from_iter(triples).join(" . ")),
                    statements(&sql.log),
                )
            }
            Op::Counted(_) => ("count from the index".to_owned(), Vec::new()),
        };
        Explanation {
            step: words,
            rows: step.rows.get(),
            expected: step.expected.map(|rows| rows.round() as u64),
            steps,
        }
    }
}
