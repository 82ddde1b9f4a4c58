//! A condition on a value, as an expression.

use lodeway_store::StoredTerm;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, NamedNode, TermRef, Variable};
use oxsdatatypes::{Date, DateTime};
use spargebra::algebra::{Expression, Function};

use super::request::Operator;

pub(super) struct Comparison {
    pub(super) operator: Operator,
    pub(super) text: String,
    /// What the text stands for beside a link, where it may have a prefix.
    pub(super) link: String,
    /// Whether it was given as a string. A number or a truth value never equals text.
    pub(super) is_string: bool,
    pub(super) language: Option<String>,
    pub(super) datatype: Option<NamedNode>,
}

pub(super) fn call<const N: usize>(function: Function, arguments: [Expression; N]) -> Expression {
    Expression::FunctionCall(function, arguments.into())
}

fn choose(condition: Expression, then: Expression, otherwise: Expression) -> Expression {
    Expression::If(condition.into(), then.into(), otherwise.into())
}

fn equal(a: Expression, b: impl Into<Expression>) -> Expression {
    Expression::Equal(a.into(), b.into().into())
}

impl Comparison {
    pub(super) fn of(&self, variable: &Variable) -> Expression {
        let value = || Expression::from(variable.clone());
        let (text, spelling) = (
            || Expression::from(Literal::from(self.text.as_str())),
            || call(Function::Str, [value()]),
        );
        let test = match (self.operator, &self.datatype) {
            (Operator::Contains, _) => call(
                Function::Contains,
                [
                    call(Function::LCase, [spelling()]),
                    Literal::from(self.text.to_lowercase()).into(),
                ],
            ),
            (Operator::Regex, _) => call(Function::Regex, [spelling(), text()]),
            (_, Some(datatype)) => self.compare(
                value(),
                Literal::new_typed_literal(&self.text, datatype.clone()).into(),
            ),
            (_, None) => {
                let (datatype, never) = (
                    || call(Function::Datatype, [value()]),
                    || Expression::from(Literal::from(false)),
                );
                let is_tagged = Expression::Not(
                    equal(call(Function::Lang, [value()]), Literal::from("")).into(),
                );
                let is_text = Expression::Or(
                    is_tagged.into(),
                    equal(datatype(), xsd::STRING.into_owned()).into(),
                );
                let mut as_other =
                    self.compare(value(), call(Function::StrDt, [text(), datatype()]));
                if self
                    .text
                    .parse::<Date>()
                    .is_ok_and(|date| date.timezone().is_none())
                {
                    // The first ten characters of a moment are its day, and those sort as text.
                    let day = call(
                        Function::SubStr,
                        [
                            spelling(),
                            Literal::from(1).into(),
                            Literal::from(10).into(),
                        ],
                    );
                    let is_moment = equal(datatype(), xsd::DATE_TIME.into_owned());
                    as_other = choose(
                        is_moment,
                        if self.operator == Operator::Equal {
                            never()
                        } else {
                            self.compare(day, text())
                        },
                        as_other,
                    );
                }
                let as_number = number(&self.text)
                    .map_or_else(never, |number| self.compare(value(), number.into()));
                let as_text = if self.is_string {
                    self.compare(spelling(), text())
                } else {
                    never()
                };
                let as_literal = choose(
                    call(Function::IsNumeric, [value()]),
                    as_number,
                    choose(is_text, as_text, as_other),
                );
                let as_link = match self.operator {
                    Operator::Equal | Operator::Unequal if self.is_iri() => {
                        self.compare(spelling(), Literal::from(self.link.as_str()).into())
                    }
                    _ => never(),
                };
                choose(call(Function::IsIri, [value()]), as_link, as_literal)
            }
        };
        match &self.language {
            Some(language) => {
                let is_in_language = call(
                    Function::LangMatches,
                    [
                        call(Function::Lang, [value()]),
                        Literal::from(language.as_str()).into(),
                    ],
                );
                Expression::And(is_in_language.into(), test.into())
            }
            None => test,
        }
    }

    fn is_iri(&self) -> bool {
        oxrdf::NamedNodeRef::new(&self.link).is_ok()
    }

    /// Why it could not be compared with any of some values, if so.
    pub(super) fn misfit(&self, values: &[StoredTerm]) -> Option<String> {
        let all = |test: fn(TermRef<'_>) -> bool| {
            !values.is_empty() && values.iter().all(|value| value.as_term().is_some_and(test))
        };
        let wanted = match self.operator {
            Operator::Contains | Operator::Regex => return None,
            _ if all(|value| value.is_named_node()) && !self.is_iri() => {
                "links; give an IRI, or use `contains`"
            }
            _ if all(is_number) && number(&self.text).is_none() => {
                "numbers; write one such as 1234.5"
            }
            _ if all(is_moment)
                && self.text.parse::<Date>().is_err()
                && self.text.parse::<DateTime>().is_err() =>
            {
                "dates; write one such as 2024-03-25"
            }
            _ => return None,
        };
        Some(format!(
            "{:?} cannot be compared with the property's values, which are {wanted}",
            self.text
        ))
    }

    fn compare(&self, a: Expression, b: Expression) -> Expression {
        let (a, b) = (Box::new(a), Box::new(b));
        match self.operator {
            Operator::Less => Expression::Less(a, b),
            Operator::AtMost => Expression::LessOrEqual(a, b),
            Operator::Greater => Expression::Greater(a, b),
            Operator::AtLeast => Expression::GreaterOrEqual(a, b),
            Operator::Unequal => Expression::Not(Expression::Equal(a, b).into()),
            _ => Expression::Equal(a, b),
        }
    }
}

/// As exact a number as the text allows.
fn number(text: &str) -> Option<Literal> {
    let text = text.trim();
    let datatype = match (text.parse::<i64>(), text.parse::<oxsdatatypes::Decimal>()) {
        (Ok(_), _) => xsd::INTEGER,
        (_, Ok(_)) => xsd::DECIMAL,
        _ => text
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
            .map(|_| xsd::DOUBLE)?,
    };
    Some(LiteralRef::new_typed_literal(text, datatype).into_owned())
}

fn is_number(value: TermRef<'_>) -> bool {
    matches!(value, TermRef::Literal(literal) if matches!(literal.datatype(), xsd::INTEGER | xsd::INT | xsd::LONG | xsd::NON_NEGATIVE_INTEGER | xsd::POSITIVE_INTEGER | xsd::DECIMAL | xsd::DOUBLE | xsd::FLOAT))
}

fn is_moment(value: TermRef<'_>) -> bool {
    matches!(value, TermRef::Literal(literal) if matches!(literal.datatype(), xsd::DATE | xsd::DATE_TIME))
}
