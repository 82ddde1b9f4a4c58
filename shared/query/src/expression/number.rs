use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef};
use oxsdatatypes::{Decimal, Double, Float};

#[derive(Clone, Copy)]
pub(crate) enum Number {
    Integer(i64),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

type Exact = fn(Decimal, Decimal) -> Option<Decimal>;

impl Number {
    pub(crate) fn parse(literal: LiteralRef<'_>) -> Option<Self> {
        let text = literal.value();
        match literal
            .datatype()
            .as_str()
            .strip_prefix("http://www.w3.org/2001/XMLSchema#")?
        {
            "decimal" => text.parse().ok().map(Self::Decimal),
            "double" => text.parse().ok().map(Self::Double),
            "float" => text.parse().ok().map(Self::Float),
            "integer" | "int" | "long" | "short" | "byte" | "nonNegativeInteger"
            | "positiveInteger" | "negativeInteger" | "nonPositiveInteger" | "unsignedLong"
            | "unsignedInt" | "unsignedShort" | "unsignedByte" => {
                let too_long = || {
                    text.parse()
                        .ok()
                        .filter(|_| !text.contains('.'))
                        .map(Self::Decimal)
                };
                text.parse().ok().map(Self::Integer).or_else(too_long)
            }
            _ => None,
        }
    }

    pub(crate) fn literal(self) -> Literal {
        match self {
            Self::Integer(value) => value.into(),
            Self::Decimal(value) => Literal::new_typed_literal(value.to_string(), xsd::DECIMAL),
            Self::Float(value) => {
                Literal::new_typed_literal(Float::from(value).to_string(), xsd::FLOAT)
            }
            Self::Double(value) => {
                Literal::new_typed_literal(Double::from(value).to_string(), xsd::DOUBLE)
            }
        }
    }

    pub(super) fn exact(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Some(value.into()),
            Self::Decimal(value) => Some(value),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    pub(super) fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Decimal(value) => Double::from(value).into(),
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    fn is_double(self) -> bool {
        matches!(self, Self::Double(_))
    }

    pub(crate) fn apply(self, operator: Operator, other: Self) -> Option<Self> {
        use Operator::{Add, Divide, Multiply, Subtract};
        match (self, other, operator) {
            (Self::Integer(a), Self::Integer(b), Add) => {
                return a.checked_add(b).map(Self::Integer);
            }
            (Self::Integer(a), Self::Integer(b), Subtract) => {
                return a.checked_sub(b).map(Self::Integer);
            }
            (Self::Integer(a), Self::Integer(b), Multiply) => {
                return a.checked_mul(b).map(Self::Integer);
            }
            _ => {}
        }
        let (a, b) = (self.to_f64(), other.to_f64());
        let (exact, inexact): (Exact, f64) = match operator {
            Add => (Decimal::checked_add, a + b),
            Subtract => (Decimal::checked_sub, a - b),
            Multiply => (Decimal::checked_mul, a * b),
            Divide => (Decimal::checked_div, a / b),
        };
        match self.exact().zip(other.exact()) {
            Some((a, b)) => exact(a, b).map(Self::Decimal),
            None if self.is_double() || other.is_double() => Some(Self::Double(inexact)),
            None => Some(Self::Float(inexact as f32)),
        }
    }

    /// `None` if either is NaN.
    pub(super) fn order(self, other: Self) -> Option<Ordering> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other) {
            return Some(a.cmp(&b));
        }
        match self.exact().zip(other.exact()) {
            Some((a, b)) => Some(a.cmp(&b)),
            None if self.is_double() || other.is_double() => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            None => (self.to_f64() as f32).partial_cmp(&(other.to_f64() as f32)),
        }
    }
}
