//! One attribute's values for all candidates, and their degrees.

use std::collections::{BTreeMap, BTreeSet};

use lodeway_grading::{Curve, Quantity, Shape};
use lodeway_query::{Error, Row};
use lodeway_reason::local_name;
use lodeway_store::StoredTerm;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::candidates::Candidates;
use super::plan::{Criterion, Scale};
use super::profile::Column;
use crate::statement::{LARGEST_EXACT, text};

const BARS: usize = 24;
const MOST_NAMED: usize = 5;
const LONGEST_NAMED: usize = 80;

/// How one candidate does on one attribute.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Graded {
    /// Its best value: a number, a date, the name of a level, or null.
    pub value: Value,
    /// From 0 to 1.
    pub degree: f64,
    /// The attribute's weight.
    pub weight: f64,
}

/// An attribute over all candidates, for an editor to show.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct AttributeSurvey {
    /// Its name.
    pub name: String,
    /// What a page calls it.
    pub label: String,
    /// 0 if it is switched off.
    pub weight: f64,
    /// Each level with its degree, if it has levels.
    pub levels: Vec<(String, f64)>,
    /// Its curve otherwise, unless it has neither a preference nor a value.
    pub curve: Option<Curve>,
    /// Whether its values are dates.
    pub has_dates: bool,
    /// From where to where its values and its curve's points lie.
    pub range: (f64, f64),
    /// How many values lie in each of some equal parts of that range.
    pub histogram: Vec<usize>,
}

pub(super) struct Measure {
    pub(super) survey: AttributeSurvey,
    /// For each candidate, its degree and its value. A level's value is its position.
    best: Vec<(f64, Option<Quantity>)>,
}

struct Reader<'a> {
    criterion: &'a Criterion<'a>,
    unknown_levels: BTreeSet<String>,
    unreadable: BTreeSet<String>,
}

impl Measure {
    pub(super) fn of(
        criterion: &Criterion<'_>,
        candidates: &Candidates<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut reader = Reader {
            criterion,
            unknown_levels: BTreeSet::new(),
            unreadable: BTreeSet::new(),
        };
        let (mut values, mut last) = (Vec::with_capacity(candidates.len()), None);
        candidates.read(&criterion.source, |candidate, row| {
            // An index gives equal values one after another.
            let id = criterion
                .inputs
                .first()
                .filter(|_| criterion.inputs.len() == 1)
                .and_then(|input| row.stored(input.0));
            last.take_if(|(known, _)| id.is_none() || *known != id);
            values.extend(
                last.get_or_insert_with(|| (id, reader.value(row)))
                    .1
                    .map(|value| (candidate, value)),
            );
            candidates.inquiry.require_room(size_of_val(&values[..]))
        })?;
        warnings.extend(
            reader
                .faults(values.is_empty() && candidates.len() > 0)
                .map(|fault| format!("attribute {:?}: {fault}", criterion.name)),
        );

        let (survey, mut best) = (
            survey(criterion, &values),
            vec![(criterion.missing, None::<Quantity>); candidates.len()],
        );
        for (candidate, value) in values {
            let degree = survey.curve.as_ref().map_or_else(
                || survey.levels[value.value as usize].1,
                |curve| curve.degree(value.value),
            );
            let (known_degree, known) = best[candidate];
            if known.is_none_or(|known| (degree, value.value) > (known_degree, known.value)) {
                best[candidate] = (degree, Some(value));
            }
        }
        Ok(Self { survey, best })
    }

    pub(super) fn weighted_degree(&self, candidate: usize) -> (f64, f64) {
        (self.best[candidate].0, self.survey.weight)
    }

    pub(super) fn graded(&self, candidate: usize) -> Graded {
        let (degree, value) = self.best[candidate];
        let value = value.map_or(Value::Null, |quantity| match quantity.value {
            position if self.survey.curve.is_none() => {
                self.survey.levels[position as usize].0.as_str().into()
            }
            _ if quantity.is_date => quantity.to_string().into(),
            whole if whole.fract() == 0.0 && whole.abs() <= LARGEST_EXACT as f64 => {
                (whole as i64).into()
            }
            number => number.into(),
        });
        Graded {
            value,
            degree,
            weight: self.survey.weight,
        }
    }
}

fn survey(criterion: &Criterion<'_>, values: &[(usize, Quantity)]) -> AttributeSurvey {
    let mut survey = AttributeSurvey {
        name: criterion.name.to_owned(),
        label: criterion.label.to_owned(),
        weight: criterion.weight,
        ..AttributeSurvey::default()
    };
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values
        .iter()
        .map(|(_, quantity)| quantity.value)
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    survey.curve = match &criterion.scale {
        Scale::Curve(curve) => Some(curve.clone()),
        Scale::Range => Shape::Up
            .through(&[low, high])
            .or_else(|_| Curve::new(vec![(high, 1.0)]))
            .ok(),
        Scale::Levels(levels) => {
            survey.levels = levels
                .iter()
                .map(|(name, degree)| (name.clone(), *degree))
                .collect();
            None
        }
    };
    if let Some(curve) = &survey.curve {
        let (low, high) = curve
            .points()
            .iter()
            .map(|point| point.0)
            .fold((low, high), widen);
        (survey.range, survey.histogram) = ((low, high), vec![0; BARS]);
        for (_, quantity) in values {
            survey.histogram
                [(((quantity.value - low) / (high - low) * BARS as f64) as usize).min(BARS - 1)] +=
                1;
            survey.has_dates |= quantity.is_date;
        }
    }
    survey
}

impl Reader<'_> {
    fn value(&mut self, row: &Row<'_>) -> Option<Quantity> {
        let criterion = self.criterion;
        let number = |value| Quantity {
            value,
            is_date: false,
        };
        if let Some(formula) = &criterion.formula {
            let inputs = criterion
                .inputs
                .iter()
                .map(|(at, column)| Some(self.input(row.term(*at), column)?.value));
            return formula
                .value(&inputs.collect::<Option<Vec<_>>>()?)
                .map(number);
        }
        let (at, column) = &criterion.inputs[0];
        match criterion.scale {
            Scale::Levels(levels) => self
                .level(&row.term(*at)?, levels)
                .map(|(position, _)| number(position as f64)),
            _ => self.input(row.term(*at), column),
        }
    }

    fn input(&mut self, term: Option<StoredTerm>, column: &Column) -> Option<Quantity> {
        let value = match (term, &column.levels) {
            (None, _) => column.default,
            (Some(term), Some(levels)) => self.level(&term, levels).map(|(_, value)| value),
            (Some(term), None) => {
                let quantity = match term.as_term()? {
                    oxrdf::TermRef::Literal(literal) => Quantity::read(literal.value()),
                    _ => None,
                };
                if quantity.is_none() {
                    note(&mut self.unreadable, &text(&term));
                }
                return quantity;
            }
        };
        value.map(|value| Quantity {
            value,
            is_date: false,
        })
    }

    /// The position and the number of the level that a term names, in full or by an IRI's last part.
    fn level(&mut self, term: &StoredTerm, levels: &BTreeMap<String, f64>) -> Option<(usize, f64)> {
        let whole = text(term);
        let short = term
            .as_iri()
            .map_or(&*whole, |iri| local_name(iri.as_str()));
        let found = [&*whole, short].into_iter().find_map(|name| {
            levels
                .iter()
                .enumerate()
                .find(|(_, (known, _))| *known == name)
        });
        if found.is_none() {
            note(&mut self.unknown_levels, short);
        }
        found.map(|(position, (_, number))| (position, *number))
    }

    fn faults(self, is_empty: bool) -> impl Iterator<Item = String> {
        let list = |names: BTreeSet<String>, what| {
            (!names.is_empty()).then(|| {
                format!(
                    "{what} count as missing, such as {}",
                    Vec::from_iter(names).join(", ")
                )
            })
        };
        [
            list(self.unknown_levels, "unknown levels"),
            list(self.unreadable, "values that are neither numbers nor dates"),
            is_empty.then(|| "no candidate has a value".to_owned()),
        ]
        .into_iter()
        .flatten()
    }
}

fn note(names: &mut BTreeSet<String>, name: &str) {
    if names.len() < MOST_NAMED {
        names.insert(format!(
            "{:?}",
            &name[..name.floor_char_boundary(LONGEST_NAMED)]
        ));
    }
}
