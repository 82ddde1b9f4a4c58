use std::collections::HashMap;
use std::io::Write;
use std::time::Instant;

use lodeway_reason::Entailment;
use lodeway_sql::Session;
use lodeway_store::{Snapshot, StoredTerm};
use lodeway_writers::{Prefixes, StreamWriter};
use oxrdf::Variable;
use spargebra::Query as Parsed;
use spargebra::algebra::GraphPattern;

use crate::context::{Context, Flow, UNBOUND, finish};
use crate::dataset::Dataset;
use crate::plan::Plan;
use crate::{Error, Explanation, Options, ResultFormat, Row, answer, syntax};

/// A parsed query.
pub struct Query {
    parsed: Parsed,
    columns: Vec<Variable>,
}

impl Query {
    /// Parses a query whose relative IRIs resolve against `base`.
    pub fn parse(text: &str, base: Option<&str>) -> Result<Self, Error> {
        let parsed = syntax::parse_query(text, base)?;
        let mut query = Self {
            parsed,
            columns: Vec::new(),
        };
        query.columns = query.variables().to_vec();
        if let Some(names) = syntax::star_order(text) {
            let places: HashMap<&str, usize> = names
                .into_iter()
                .enumerate()
                .rev()
                .map(|(place, name)| (name, place))
                .collect();
            query
                .columns
                .sort_by_key(|column| places.get(column.as_str()));
        }
        Ok(query)
    }

    /// A `SELECT` of the variables that a pattern projects, for a program that builds its algebra.
    pub fn selecting(pattern: GraphPattern) -> Self {
        let mut query = Self {
            parsed: Parsed::Select {
                dataset: None,
                pattern,
                base_iri: None,
            },
            columns: Vec::new(),
        };
        query.columns = query.variables().to_vec();
        query
    }

    /// Runs a `SELECT`, and gives the value of each column in each row.
    pub fn rows(
        &self,
        snapshot: &Snapshot,
        options: &Options,
    ) -> Result<Vec<Vec<Option<StoredTerm>>>, Error> {
        let mut rows = Vec::new();
        self.with_plan(snapshot, options, |cx, plan| {
            let slots = Vec::from_iter(self.columns.iter().map(|column| plan.slot(column)));
            plan.run(cx, |row| {
                let ids = slots
                    .iter()
                    .map(|slot| slot.map(|slot| row[slot]).filter(|&id| id != UNBOUND));
                let terms = Vec::from_iter(ids.map(|id| id.map(|id| cx.term(id))));
                cx.hold(terms.iter().flatten().map(|term| 32 + term.size()).sum())?;
                rows.push(terms);
                Ok(())
            })
        })?;
        Ok(rows)
    }

    /// The variables of a `SELECT`, in order. Other queries have none.
    pub fn columns(&self) -> &[Variable] {
        if matches!(self.parsed, Parsed::Select { .. }) {
            &self.columns
        } else {
            &[]
        }
    }

    /// Runs a `SELECT`, and hands over each row as it comes.
    pub fn for_each(
        &self,
        snapshot: &Snapshot,
        options: &Options,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.with_plan(snapshot, options, |cx, plan| {
            let (slots, mut ids) = (
                Vec::from_iter(self.columns.iter().map(|column| plan.slot(column))),
                Vec::new(),
            );
            let (stored_terms, read) = (snapshot.term_count(), &|id| cx.term(id));
            plan.run(cx, |row| {
                ids.clear();
                ids.extend(
                    slots
                        .iter()
                        .map(|slot| slot.map_or(UNBOUND, |slot| row[slot])),
                );
                Ok(visit(&Row {
                    ids: &ids,
                    stored_terms,
                    read,
                })?)
            })
        })
    }

    /// Whether it is `CONSTRUCT` or `DESCRIBE`, and so takes a [`ResultFormat::Graph`].
    pub fn gives_graph(&self) -> bool {
        matches!(
            self.parsed,
            Parsed::Construct { .. } | Parsed::Describe { .. }
        )
    }

    /// Runs it, and writes the results as they come. After an error they are not whole.
    pub fn write(
        &self,
        snapshot: &Snapshot,
        options: &Options,
        format: ResultFormat,
        prefixes: &Prefixes,
        out: impl Write,
    ) -> Result<(), Error> {
        self.with_plan(snapshot, options, |cx, plan| {
            match (&self.parsed, format.serializer(), format) {
                (Parsed::Select { .. }, Some(serializer), _) => answer::select(
                    cx,
                    plan,
                    &self.columns,
                    serializer,
                    format == ResultFormat::Xml,
                    out,
                ),
                (Parsed::Ask { .. }, Some(serializer), _) => Ok(serializer
                    .serialize_boolean_to_writer(out, answer::ask(cx, plan)?)?
                    .flush()?),
                (parsed, _, ResultFormat::Graph(syntax)) if self.gives_graph() => {
                    let mut writer = StreamWriter::new(out, syntax, prefixes);
                    match parsed {
                        Parsed::Construct { template, .. } => {
                            answer::construct(cx, plan, template, &mut writer)?
                        }
                        _ => answer::describe(cx, plan, &self.columns, &mut writer)?,
                    }
                    Ok(writer.finish()?.flush()?)
                }
                _ if self.gives_graph() => Err(Error::Invalid(
                    "CONSTRUCT and DESCRIBE give ttl, nt, nq, trig, jsonld or rdf".to_owned(),
                )
                .into()),
                _ => Err(
                    Error::Invalid("SELECT and ASK give json, xml, csv or tsv".to_owned()).into(),
                ),
            }
        })
    }

    /// Runs its pattern, and tells what each step gave.
    pub fn explain(&self, snapshot: &Snapshot, options: &Options) -> Result<Explanation, Error> {
        let mut explanation = None;
        self.with_plan(snapshot, options, |cx, plan| {
            match self.parsed {
                Parsed::Ask { .. } => answer::ask(cx, plan).map(drop)?,
                _ => plan.run(cx, |_| Ok(()))?,
            }
            explanation = Some(plan.explain(cx));
            Ok(())
        })?;
        explanation.ok_or(Error::Cancelled)
    }

    fn pattern(&self) -> &GraphPattern {
        let (Parsed::Select { pattern, .. }
        | Parsed::Construct { pattern, .. }
        | Parsed::Describe { pattern, .. }
        | Parsed::Ask { pattern, .. }) = &self.parsed;
        pattern
    }

    fn variables(&self) -> &[Variable] {
        let mut pattern = self.pattern();
        loop {
            match pattern {
                GraphPattern::Project { variables, .. } => return variables,
                GraphPattern::Slice { inner, .. }
                | GraphPattern::Distinct { inner }
                | GraphPattern::Reduced { inner } => pattern = inner,
                _ => return &[],
            }
        }
    }

    fn with_plan(
        &self,
        snapshot: &Snapshot,
        options: &Options,
        run: impl FnOnce(&Context<'_>, &Plan) -> Flow,
    ) -> Result<(), Error> {
        let started = Instant::now();
        let session = options
            .attached
            .as_ref()
            .map(|attached| attached.session(snapshot, options.time, &options.cancelled))
            .transpose()?;
        // OWL's rules join instances, so they cannot be left to the database.
        let whole = session
            .as_ref()
            .filter(|_| options.entailment == Entailment::Owl)
            .map(|session| session.whole(options.memory))
            .transpose()?;
        let snapshot = whole
            .as_ref()
            .or(session.as_ref().map(Session::snapshot))
            .unwrap_or(snapshot);
        let mut dataset = Dataset::new(snapshot, options, self.parsed.dataset(), started)?;
        if let (Some(session), None) = (&session, &whole) {
            dataset.attach(session);
        }
        let cx = Context::new(dataset, options, started);
        finish(
            Plan::new(&cx, self.pattern(), self.parsed.base_iri()).and_then(|plan| run(&cx, &plan)),
        )
    }
}
