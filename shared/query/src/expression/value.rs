use std::borrow::Cow;

use lodeway_store::StoredTerm;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, TermRef};

use super::Number;

/// What an expression gives.
pub(crate) enum Value<'a> {
    Boolean(bool),
    Number(Number),
    Term(Cow<'a, StoredTerm>),
}

/// A string, with its language tag if it has one.
pub(super) type Text<'a> = (&'a str, Option<&'a str>);

impl<'a> Value<'a> {
    pub(crate) fn owned(term: StoredTerm) -> Self {
        Self::Term(Cow::Owned(term))
    }

    pub(super) fn borrowed(term: &'a StoredTerm) -> Self {
        Self::Term(Cow::Borrowed(term))
    }

    pub(crate) fn of<'t>(term: impl Into<TermRef<'t>>) -> Self {
        Self::owned(term.into().into())
    }

    pub(crate) fn string(value: &str, language: Option<&str>) -> Self {
        Self::of(match language {
            Some(language) => LiteralRef::new_language_tagged_literal_unchecked(value, language),
            None => LiteralRef::new_simple_literal(value),
        })
    }

    pub(crate) fn term(&self) -> Cow<'_, StoredTerm> {
        let literal = match self {
            Self::Term(term) => return Cow::Borrowed(term),
            Self::Boolean(truth) => Literal::from(*truth),
            Self::Number(number) => number.literal(),
        };
        Cow::Owned(TermRef::from(&literal).into())
    }

    /// A literal that is held as a term.
    pub(super) fn literal(&self) -> Option<LiteralRef<'_>> {
        let Self::Term(term) = self else { return None };
        match term.as_term()? {
            TermRef::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Option<Text<'_>> {
        let literal = self.literal()?;
        (literal.language().is_some() || literal.datatype() == xsd::STRING)
            .then(|| (literal.value(), literal.language()))
    }

    pub(super) fn simple(&self) -> Option<&str> {
        self.text()
            .filter(|(_, language)| language.is_none())
            .map(|(value, _)| value)
    }

    pub(crate) fn number(&self) -> Option<Number> {
        match self {
            Self::Number(number) => Some(*number),
            _ => Number::parse(self.literal()?),
        }
    }

    pub(super) fn boolean(&self) -> Option<bool> {
        if let Self::Boolean(truth) = self {
            return Some(*truth);
        }
        match self
            .literal()
            .filter(|literal| literal.datatype() == xsd::BOOLEAN)?
            .value()
        {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }

    pub(super) fn truth(&self) -> Option<bool> {
        let of_number = || {
            self.number()
                .map(|number| number.to_f64() != 0.0 && !number.to_f64().is_nan())
        };
        self.boolean()
            .or_else(|| Some(!self.simple()?.is_empty()))
            .or_else(of_number)
    }
}
