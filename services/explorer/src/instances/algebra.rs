//! Checks a request, and builds its query as an algebra tree. No text of it is ever parsed as SPARQL.

use std::collections::BTreeSet;

use lodeway_query::{Options, Query};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, TermRef, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern};

use super::Spellings;
use super::comparison::{Comparison, call};
use super::doubts::{self, Compared};
use super::request::{Condition, InstanceQuery, Operator, Ordering, expand};
use crate::schema::Sort;
use crate::{ExploreError, Inquiry};

const MOST_CONDITIONS: usize = 64;

pub(super) struct Builder<'a> {
    inquiry: &'a Inquiry<'a>,
    spellings: &'a Spellings,
    request: &'a InstanceQuery,
    parts: Vec<GraphPattern>,
    filters: Vec<Expression>,
    variables: BTreeSet<Variable>,
    pub(super) compared: Vec<Compared>,
}

/// An entry of `select`, with the name that it goes by in the answer.
pub(super) type Selected = (String, TermPattern);

fn invalid<T>(cause: String) -> Result<T, ExploreError> {
    Err(ExploreError::Invalid(cause))
}

fn triple(
    subject: TermPattern,
    predicate: NamedNode,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    GraphPattern::Bgp {
        patterns: vec![TriplePattern {
            subject,
            predicate: predicate.into(),
            object: object.into(),
        }],
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        inquiry: &'a Inquiry<'a>,
        spellings: &'a Spellings,
        request: &'a InstanceQuery,
    ) -> Self {
        Self {
            inquiry,
            spellings,
            request,
            parts: Vec::new(),
            filters: Vec::new(),
            variables: BTreeSet::new(),
            compared: Vec::new(),
        }
    }

    /// The query has a column for each selected variable, in order.
    pub(super) fn build(
        &mut self,
        start: usize,
        length: usize,
    ) -> Result<(Query, Vec<Selected>), ExploreError> {
        let request = self.request;
        if request.types.len()
            + request.conditions.len()
            + request.order.len()
            + request.select.len()
            > MOST_CONDITIONS
        {
            return invalid(format!(
                "a request may have {MOST_CONDITIONS} entries in `select`, `types`, `where` and `order` together"
            ));
        }
        for (name, class) in &request.types {
            let (node, class) = (self.bind(name)?, self.term(Sort::Class, class)?);
            self.parts.push(triple(node, rdf::TYPE.into(), class));
        }
        for (position, condition) in request.conditions.iter().enumerate() {
            self.add(position, condition).map_err(|error| match error {
                ExploreError::Invalid(cause) => {
                    ExploreError::Invalid(format!("condition {}: {cause}", position + 1))
                }
                other => other,
            })?;
        }
        let selected = self.selected()?;
        doubts::check_links(request)?;
        let variables = Vec::from_iter(selected.iter().filter_map(|(_, node)| match node {
            TermPattern::Variable(variable) => Some(variable.clone()),
            _ => None,
        }));
        let parts = std::mem::take(&mut self.parts).into_iter();
        let mut pattern = parts
            .reduce(|left, right| GraphPattern::Join {
                left: left.into(),
                right: right.into(),
            })
            .unwrap_or_default();
        if let Some(expr) = std::mem::take(&mut self.filters)
            .into_iter()
            .reduce(|a, b| Expression::And(a.into(), b.into()))
        {
            pattern = GraphPattern::Filter {
                expr,
                inner: pattern.into(),
            };
        }
        let inner = self.ordered(pattern, &variables)?.into();
        let inner = GraphPattern::Distinct {
            inner: GraphPattern::Project { inner, variables }.into(),
        }
        .into();
        Ok((
            Query::selecting(GraphPattern::Slice {
                inner,
                start,
                length: Some(length),
            }),
            selected,
        ))
    }

    fn add(&mut self, position: usize, condition: &Condition) -> Result<(), ExploreError> {
        let (subject, property) = (
            self.bind(&condition.subject)?,
            self.term(Sort::Property, &condition.property)?,
        );
        let operator = condition.op.unwrap_or(Operator::Equal);
        let value = match (&condition.object, &condition.value) {
            (Some(object), None) if operator == Operator::Equal => {
                let (is_new, object) = (!self.is_typed(object), self.bind(object)?);
                if let (true, TermPattern::Variable(variable)) = (is_new, &object) {
                    self.filters.push(Expression::Not(
                        call(Function::IsLiteral, [variable.clone().into()]).into(),
                    ));
                }
                self.parts.push(triple(subject, property, object));
                return Ok(());
            }
            (None, Some(value)) => value,
            _ => {
                return invalid(
                    "give `object` for a link, or else `value` and perhaps `op`".to_owned(),
                );
            }
        };
        let comparison = self.comparison(operator, value, condition)?;
        // No variable of the request can have a hyphen in its name.
        let variable = Variable::new_unchecked(format!("value-{position}"));
        match self.equal_terms(&comparison, &variable)? {
            Some(terms) => {
                let options = terms
                    .into_iter()
                    .map(|term| triple(subject.clone(), property.clone(), term));
                let nothing = GraphPattern::Values {
                    variables: vec![variable],
                    bindings: Vec::new(),
                };
                self.parts.push(
                    options
                        .reduce(|left, right| GraphPattern::Union {
                            left: left.into(),
                            right: right.into(),
                        })
                        .unwrap_or(nothing),
                );
            }
            None => {
                self.filters.push(comparison.of(&variable));
                self.parts.push(triple(subject, property.clone(), variable));
            }
        }
        self.compared.push((position, property, comparison));
        Ok(())
    }

    fn comparison(
        &self,
        operator: Operator,
        value: &serde_json::Value,
        condition: &Condition,
    ) -> Result<Comparison, ExploreError> {
        let text = match value {
            serde_json::Value::String(text) => text.clone(),
            serde_json::Value::Number(_) | serde_json::Value::Bool(_) => value.to_string(),
            _ => return invalid("`value` must be a string, a number, true or false".to_owned()),
        };
        if operator == Operator::Regex
            && let Err(cause) = lodeway_query::check_regex(&text)
        {
            return invalid(format!("`value` is no regular expression: {cause}"));
        }
        let datatype = condition
            .datatype
            .as_ref()
            .map(|name| self.iri(name))
            .transpose()?;
        // A scheme can be a prefix too, as `geo:` is.
        let link = match NamedNode::new(&text) {
            Ok(iri) if self.inquiry.snapshot.id(&iri).is_some() => iri.into_string(),
            _ => expand(&text, &self.request.prefixes, self.inquiry.prefixes),
        };
        Ok(Comparison {
            operator,
            text,
            link,
            is_string: value.is_string(),
            language: condition.lang.clone(),
            datatype,
        })
    }

    /// The stored terms that pass a test for equality, if they can be listed. The engine tests the
    /// candidates, so that they mean what the filter would.
    fn equal_terms(
        &self,
        comparison: &Comparison,
        variable: &Variable,
    ) -> Result<Option<Vec<TermPattern>>, ExploreError> {
        let snapshot = self.inquiry.snapshot;
        let candidates = (comparison.operator == Operator::Equal)
            .then(|| self.spellings.candidates(snapshot, &comparison.text));
        let Some(candidates) = candidates.flatten() else {
            return Ok(None);
        };
        let bindings = candidates
            .into_iter()
            .map(|literal| vec![Some(literal.into())])
            .collect();
        let inner = GraphPattern::Values {
            variables: vec![variable.clone()],
            bindings,
        }
        .into();
        let inner = GraphPattern::Filter {
            expr: comparison.of(variable),
            inner,
        }
        .into();
        let rows = Query::selecting(GraphPattern::Project {
            inner,
            variables: vec![variable.clone()],
        })
        .rows(snapshot, &Options::default())?;
        let literals = rows
            .iter()
            .flatten()
            .flatten()
            .filter_map(|term| term.as_term().map(TermRef::into_owned));
        // A form has one field for values and links alike.
        let iri = NamedNode::new(&comparison.link)
            .ok()
            .filter(|iri| comparison.language.is_none() && snapshot.id(iri).is_some());
        Ok(Some(
            literals
                .chain(iri.map(Into::into))
                .map(Into::into)
                .collect(),
        ))
    }

    fn selected(&self) -> Result<Vec<Selected>, ExploreError> {
        let request = self.request;
        let mut selected: Vec<Selected> = Vec::new();
        for name in request
            .select
            .iter()
            .chain(request.types.keys().filter(|_| request.select.is_empty()))
        {
            let node = self.bound(name, "select")?;
            if selected.iter().all(|(_, other)| *other != node) {
                selected.push((name.trim_start_matches('?').to_owned(), node));
            }
        }
        if selected.is_empty() {
            invalid("`select` names no variable or IRI".to_owned())
        } else {
            Ok(selected)
        }
    }

    /// What has no value comes last, and ties go by IRI.
    fn ordered(
        &self,
        mut pattern: GraphPattern,
        selected: &[Variable],
    ) -> Result<GraphPattern, ExploreError> {
        let mut expression = Vec::new();
        for (
            position,
            Ordering {
                variable,
                property,
                descending,
            },
        ) in self.request.order.iter().enumerate()
        {
            let key = match (self.bound(variable, "order")?, property) {
                (node, Some(property)) => {
                    let key = Variable::new_unchecked(format!("key-{position}"));
                    let right =
                        triple(node, self.term(Sort::Property, property)?, key.clone()).into();
                    pattern = GraphPattern::LeftJoin {
                        left: pattern.into(),
                        right,
                        expression: None,
                    };
                    expression.push(OrderExpression::Desc(Expression::Bound(key.clone())));
                    key
                }
                (TermPattern::Variable(variable), None) => variable,
                (_, None) => continue,
            };
            expression.push(if *descending {
                OrderExpression::Desc(key.into())
            } else {
                OrderExpression::Asc(key.into())
            });
        }
        if expression.is_empty() {
            return Ok(pattern);
        }
        expression.extend(
            selected
                .iter()
                .map(|variable| OrderExpression::Asc(variable.clone().into())),
        );
        Ok(GraphPattern::OrderBy {
            inner: pattern.into(),
            expression,
        })
    }

    fn is_typed(&self, name: &str) -> bool {
        self.request
            .types
            .keys()
            .any(|typed| typed.trim_start_matches('?') == name.trim_start_matches('?'))
    }

    fn bind(&mut self, name: &str) -> Result<TermPattern, ExploreError> {
        let node = self.node(name)?;
        if let TermPattern::Variable(variable) = &node {
            self.variables.insert(variable.clone());
        }
        Ok(node)
    }

    fn bound(&self, name: &str, field: &str) -> Result<TermPattern, ExploreError> {
        match self.node(name)? {
            TermPattern::Variable(variable) if !self.variables.contains(&variable) => {
                invalid(format!(
                    "`{field}` names the variable {variable}, which is in neither `types` nor `where`"
                ))
            }
            node => Ok(node),
        }
    }

    /// A name with a colon is an IRI, and any other a variable.
    fn node(&self, name: &str) -> Result<TermPattern, ExploreError> {
        if name.contains(':') {
            return self.iri(name).map(Into::into);
        }
        match name.strip_prefix('?').unwrap_or(name) {
            bare if !bare.is_empty()
                && bare
                    .chars()
                    .all(|letter| letter.is_alphanumeric() || letter == '_') =>
            {
                Ok(Variable::new_unchecked(bare).into())
            }
            _ => invalid(format!(
                "{name:?} is neither an IRI nor a variable, whose name has only letters, digits and underscores"
            )),
        }
    }

    fn iri(&self, name: &str) -> Result<NamedNode, ExploreError> {
        NamedNode::new(expand(name, &self.request.prefixes, self.inquiry.prefixes))
            .or_else(|cause| invalid(format!("{name:?} is no IRI: {cause}")))
    }

    fn term(&self, sort: Sort, name: &str) -> Result<NamedNode, ExploreError> {
        let iri = expand(name, &self.request.prefixes, self.inquiry.prefixes);
        self.inquiry
            .check(sort, &iri, name)
            .map(|()| NamedNode::new_unchecked(iri))
    }
}
