//! `SERVICE`. The first rows are each sent along as `VALUES`; after those the whole pattern is asked
//! for once.

use std::cell::RefCell;
use std::io::BufReader;
use std::rc::Rc;

use foldhash::HashMap;
use oxrdf::{BlankNode, Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;

use super::{Next, with_all};
use crate::Error;
use crate::context::{Context, Flow, Id, Slot, Stop, UNBOUND};
use crate::plan::Place;

const MOST_BOUND_CALLS: usize = 100;

/// `None` if a silent call failed.
type Answer = Option<Rc<Vec<Vec<Id>>>>;

pub(crate) struct Service {
    pub(crate) endpoint: Place,
    pattern: GraphPattern,
    slots: Vec<Slot>,
    variables: Vec<Variable>,
    is_silent: bool,
    /// By the endpoint and the bindings that were sent.
    answers: RefCell<HashMap<(Id, Vec<Id>), Answer>>,
}

impl Service {
    pub(crate) fn new(
        endpoint: Place,
        pattern: GraphPattern,
        columns: Vec<(Slot, Variable)>,
        is_silent: bool,
    ) -> Self {
        let (slots, variables) = columns.into_iter().unzip();
        Self {
            endpoint,
            pattern,
            slots,
            variables,
            is_silent,
            answers: RefCell::default(),
        }
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().copied()
    }

    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let is_sent = |id: &Id| {
            *id != UNBOUND
                && self.answers.borrow().len() < MOST_BOUND_CALLS
                && !cx.term(*id).is_blank()
        };
        let bound = self
            .slots
            .iter()
            .map(|&slot| Some(row[slot]).filter(is_sent).unwrap_or(UNBOUND));
        let key = (self.endpoint.get(row), bound.collect::<Vec<Id>>());
        let known = self.answers.borrow().get(&key).cloned();
        let answer = match known {
            Some(answer) => answer,
            None => {
                let answer = match self.call(cx, key.0, &key.1) {
                    Err(Stop::Failed(error))
                        if self.is_silent
                            && matches!(*error, Error::Remote(_) | Error::Invalid(_)) =>
                    {
                        None
                    }
                    rows => Some(Rc::new(rows?)),
                };
                cx.check()?;
                self.answers
                    .borrow_mut()
                    .entry(key)
                    .or_insert(answer)
                    .clone()
            }
        };
        match answer {
            Some(rows) => rows.iter().try_for_each(|ids| {
                cx.tick()
                    .and_then(|()| with_all(row, &self.slots, ids, next))
            }),
            None => next(row),
        }
    }

    fn text(&self, cx: &Context<'_>, bound: &[Id]) -> String {
        let sent = self
            .variables
            .iter()
            .zip(bound)
            .filter(|&(_, &id)| id != UNBOUND);
        let ground = |id: Id| GroundTerm::try_from(cx.term(id).as_term()?.into_owned()).ok();
        let (variables, terms): (Vec<_>, Vec<_>) = sent
            .map(|(variable, &id)| (variable.clone(), ground(id)))
            .unzip();
        if variables.is_empty() {
            return format!("SELECT * WHERE {{ {} }}", self.pattern);
        }
        let values = GraphPattern::Values {
            variables,
            bindings: vec![terms],
        };
        format!("SELECT * WHERE {{ {values} {{ {} }} }}", self.pattern)
    }

    fn call(&self, cx: &Context<'_>, endpoint: Id, bound: &[Id]) -> Flow<Vec<Vec<Id>>> {
        let endpoint = (endpoint != UNBOUND).then(|| cx.term(endpoint));
        let endpoint = endpoint.as_ref().and_then(|term| term.as_iri());
        let endpoint = endpoint.ok_or_else(|| {
            Error::Invalid("the endpoint of a SERVICE is not bound to an IRI".to_owned())
        })?;
        let refused = |cause: &str| Error::Invalid(format!("SERVICE {endpoint}: {cause}"));
        let failed = |cause: String| Error::Remote(format!("SERVICE {endpoint}: {cause}"));
        let web = cx
            .options
            .web
            .as_ref()
            .ok_or_else(|| refused("it is off"))?;
        web.admit(endpoint.as_str())
            .map_err(|cause| refused(&cause))?;
        let answer = web.query(endpoint.as_str(), &self.text(cx, bound), cx.time_left());
        cx.check()?;
        let (media_type, body) = answer.map_err(failed)?;
        let format = QueryResultsFormat::from_media_type(&media_type)
            .ok_or_else(|| failed(format!("the answer is {media_type:?}")))?;
        let parsed = QueryResultsParser::from_format(format).for_reader(BufReader::new(body));
        let ReaderQueryResultsParserOutput::Solutions(solutions) =
            parsed.map_err(|cause| failed(cause.to_string()))?
        else {
            return Err(failed("the answer is a boolean".to_owned()).into());
        };
        // Its blank nodes are its own, whatever they are called.
        let mut blank_nodes: HashMap<BlankNode, BlankNode> = HashMap::default();
        let mut rows = Vec::new();
        for solution in solutions {
            let solution = solution.map_err(|cause| failed(cause.to_string()))?;
            let id = |variable| match solution.get(variable) {
                Some(Term::BlankNode(node)) => {
                    cx.id_of(&*blank_nodes.entry(node.clone()).or_default())
                }
                Some(term) => cx.id_of(term),
                None => UNBOUND,
            };
            rows.push(self.variables.iter().map(id).collect());
            cx.hold(32 + 4 * self.slots.len())
                .and_then(|()| cx.tick())?;
        }
        Ok(rows)
    }
}
