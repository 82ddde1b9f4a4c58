//! Puts each triple in its place. One that would not come back as it is goes to the table of triples.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use lodeway_reason::{Entailed, Id, Triple, local_name};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{LiteralRef, NamedNode, TermRef};

use super::layout::{Layout, Property, Range};
use super::tables::{NewColumn, NewTable, Plan};
use super::{ABOUT, AXIOMS, CLASSES, FORMAT, PREDICATES, PROPERTIES, TRIPLES, axioms};
use crate::connection::{Cell, Dialect};
use crate::mapping::encode;
use crate::value::Kind;

/// PostgreSQL's unique indexes take no longer values.
const LONGEST_KEY: usize = 2_000;
const REQUIRED: &str = "NOT NULL";

struct Filler<'a> {
    entailed: &'a Entailed,
    layout: &'a Layout,
    dialect: Dialect,
    /// Individuals are numbered from 1, alike in all tables.
    numbers: HashMap<Id, i64>,
    /// For each class, its members by number, each with whether a triple says so.
    members: Vec<BTreeMap<i64, (Id, bool)>>,
    /// For each property, its subjects with their values and languages.
    values: HashMap<Id, Vec<(i64, Cell<'static>, String)>>,
    labels: HashMap<Id, String>,
    leftovers: Vec<Triple>,
}

pub(super) fn plan(
    entailed: &Entailed,
    layout: Layout,
    axioms: &[Triple],
    facts: &[Triple],
    dialect: Dialect,
) -> Plan {
    let mut filler = Filler {
        entailed,
        layout: &layout,
        dialect,
        numbers: HashMap::default(),
        members: vec![BTreeMap::new(); layout.classes.len()],
        values: HashMap::default(),
        labels: HashMap::default(),
        leftovers: Vec::new(),
    };
    let [is_a, label] =
        [rdf::TYPE, rdfs::LABEL].map(|word| entailed.id(&TermRef::from(word).into()));
    for &fact in facts {
        if Some(fact[1]) == label
            && let Some(TermRef::Literal(text)) = entailed.term(fact[2]).as_term()
        {
            filler
                .labels
                .entry(fact[0])
                .or_insert_with(|| text.value().replace('\0', ""));
        }
        let placed = if Some(fact[1]) == is_a {
            filler.place_type(fact)
        } else {
            filler.place_value(fact)
        };
        filler.leftovers.extend(placed.is_none().then_some(fact));
    }
    let mut plan = Plan::default();
    (plan.report.triples, plan.report.leftovers) =
        (axioms.len() + facts.len(), filler.leftovers.len());
    plan.tables
        .extend((0..layout.classes.len()).map(|class| filler.class_table(class)));
    filler.add_keys(&mut plan);
    plan.tables.extend(
        layout
            .properties
            .iter()
            .filter_map(|(&id, property)| filler.property_table(id, property)),
    );
    plan.tables.extend(filler.own_tables(axioms, is_a));
    plan
}

impl Filler<'_> {
    fn text(&self, id: Id) -> String {
        self.entailed
            .term(id)
            .as_term()
            .map(encode)
            .unwrap_or_default()
    }

    fn is_nameable(&self, node: Id) -> bool {
        let term = self.entailed.term(node);
        term.as_node().is_some() && term.size() <= LONGEST_KEY
    }

    /// Gives a node a row in a class's table, and in those above it.
    fn enrol(&mut self, node: Id, class: usize) -> i64 {
        let next = self.numbers.len() as i64 + 1;
        let number = *self.numbers.entry(node).or_insert(next);
        self.layout
            .line(class)
            .for_each(|class| _ = self.members[class].entry(number).or_insert((node, false)));
        number
    }

    fn place_type(&mut self, [node, _, class]: Triple) -> Option<()> {
        let class = *self
            .layout
            .by_class
            .get(&class)
            .filter(|_| self.is_nameable(node))?;
        let number = self.enrol(node, class);
        self.members[class].insert(number, (node, true));
        Some(())
    }

    /// The facts come by subject, so a second value for a column follows the first.
    fn place_value(&mut self, [subject, predicate, object]: Triple) -> Option<()> {
        let property = self
            .layout
            .properties
            .get(&predicate)
            .filter(|_| self.is_nameable(subject))?;
        let last = self
            .values
            .get(&predicate)
            .and_then(|values| values.last())
            .map(|(number, ..)| number);
        if property.table.is_none() && last.is_some() && last == self.numbers.get(&subject) {
            return None;
        }
        let (cell, language) = match (&property.range, self.entailed.term(object).as_term()?) {
            (Range::Class(class), _) if self.is_nameable(object) => {
                (Cell::Integer(self.enrol(object, *class)), String::new())
            }
            (Range::Literal(kind, datatype), TermRef::Literal(literal)) => {
                let has_language = property.table.is_some()
                    && *datatype == xsd::STRING
                    && literal.language().is_some();
                let cell = self
                    .cell(*kind, literal)
                    .filter(|_| has_language || *datatype == literal.datatype())?;
                (cell, literal.language().unwrap_or_default().to_owned())
            }
            _ => return None,
        };
        let number = self.enrol(subject, property.owner);
        self.values
            .entry(predicate)
            .or_default()
            .push((number, cell, language));
        Some(())
    }

    /// A value that both databases give back in this very spelling.
    fn cell(&self, kind: Kind, literal: LiteralRef<'_>) -> Option<Cell<'static>> {
        let text = literal.value();
        let is_kept = match kind {
            Kind::Decimal => text.len() <= 15,
            Kind::Double => !matches!(text, "NaN" | "-0.0E0"),
            Kind::Date => text.len() == 10,
            Kind::DateTime => text.len() == 19 && !text.contains("T24"),
            _ => true,
        };
        let cell = kind
            .values(text, Dialect::Postgres)
            .pop()
            .filter(|_| is_kept)?;
        match (self.dialect, kind) {
            (Dialect::Sqlite, Kind::Integer | Kind::Decimal | Kind::Double) => kind
                .values(text, Dialect::Sqlite)
                .into_iter()
                .find(|cell| !matches!(cell, Cell::Text(_))),
            (_, Kind::Boolean) => Some(Cell::Integer((text == "true").into())),
            _ => Some(cell),
        }
    }

    fn columns_of(&self, class: usize) -> impl Iterator<Item = (&Id, &Property)> {
        self.layout
            .properties
            .iter()
            .filter(move |(_, property)| property.owner == class && property.table.is_none())
    }

    fn value_column(&self, property: &Property, constraint: &'static str) -> NewColumn {
        match &property.range {
            Range::Class(target) => NewColumn::referring(
                &property.column,
                &self.layout.classes[*target].table,
                constraint,
            )
            .indexed(),
            Range::Literal(kind, _) => NewColumn::new(&property.column, *kind, constraint),
        }
    }

    fn class_table(&self, number: usize) -> NewTable {
        let class = &self.layout.classes[number];
        let name = |end: &str| format!("{}{end}", class.table);
        let mut columns = match class.parent {
            Some(parent) => vec![NewColumn::referring(
                name("Id"),
                &self.layout.classes[parent].table,
                REQUIRED,
            )],
            None => vec![
                NewColumn::new(name("Id"), Kind::Integer, REQUIRED),
                NewColumn::new(name("Name"), Kind::Text, ""),
                NewColumn::new(name("Iri"), Kind::Text, "NOT NULL UNIQUE"),
            ],
        };
        columns.extend(
            self.columns_of(number)
                .map(|(_, property)| self.value_column(property, "")),
        );
        columns.push(NewColumn::new(
            name("Stated"),
            Kind::Boolean,
            "NOT NULL DEFAULT TRUE",
        ));
        let values = self.columns_of(number).map(|(id, _)| {
            HashMap::from_iter(
                self.values
                    .get(id)
                    .into_iter()
                    .flatten()
                    .map(|(number, cell, _)| (*number, cell)),
            )
        });
        let values = Vec::from_iter(values);
        let row = |(&number, &(node, is_stated)): (&i64, &(Id, bool))| {
            let names = class.parent.is_none().then(|| {
                let iri = self.text(node);
                [
                    self.labels
                        .get(&node)
                        .cloned()
                        .unwrap_or_else(|| local_name(&iri).to_owned()),
                    iri,
                ]
                .map(Cell::text)
            });
            let values = values
                .iter()
                .map(|column| column.get(&number).map_or(Cell::Null, |&cell| cell.clone()));
            [Cell::Integer(number)]
                .into_iter()
                .chain(names.into_iter().flatten())
                .chain(values)
                .chain([Cell::Integer(is_stated.into())])
                .collect()
        };
        NewTable {
            name: class.table.clone(),
            columns,
            key_length: 1,
            rows: self.members[number].iter().map(row).collect(),
            ..NewTable::default()
        }
    }

    fn add_keys(&self, plan: &mut Plan) {
        for (class, key) in &self.layout.keys {
            let table = &mut plan.tables[*class];
            let place = |id: &Id| {
                let (_, property) = self.columns_of(*class).find(|(own, _)| *own == id)?;
                table
                    .columns
                    .iter()
                    .position(|column| column.name == property.column)
            };
            let Some(places) = key
                .iter()
                .map(place)
                .collect::<Option<Vec<_>>>()
                .filter(|places| !places.is_empty())
            else {
                plan.report.warnings.push(format!("a key of {} has no unique index, since not all its properties are functional ones of that class", table.name));
                continue;
            };
            let (mut seen, full) = (
                HashSet::default(),
                table
                    .rows
                    .iter()
                    .filter(|row| places.iter().all(|&place| row[place] != Cell::Null)),
            );
            let mut keys = full.map(|row| {
                format!(
                    "{:?}",
                    Vec::from_iter(places.iter().map(|&place| &row[place]))
                )
            });
            match keys.all(|key| key.len() <= LONGEST_KEY && seen.insert(key)) {
                true => table.unique_indexes.push(places.iter().map(|&place| table.columns[place].name.clone()).collect()),
                false => plan.report.warnings.push(format!("a key of {} has no unique index, since two individuals share it or it is very long", table.name)),
            }
        }
    }

    fn property_table(&self, id: Id, property: &Property) -> Option<NewTable> {
        let (owner, is_link) = (
            &self.layout.classes[property.owner].table,
            matches!(property.range, Range::Class(_)),
        );
        let has_language =
            matches!(&property.range, Range::Literal(_, datatype) if *datatype == xsd::STRING);
        let first = NewColumn {
            is_indexed: !is_link,
            ..NewColumn::referring(format!("{owner}Id"), owner, REQUIRED)
        };
        let language =
            has_language.then(|| NewColumn::new("language", Kind::Text, "NOT NULL DEFAULT ''"));
        let row = |(number, cell, language): &(i64, Cell<'static>, String)| {
            [Cell::Integer(*number), cell.clone()]
                .into_iter()
                .chain(has_language.then(|| Cell::text(language)))
                .collect()
        };
        Some(NewTable {
            name: property.table.clone()?,
            columns: [first, self.value_column(property, REQUIRED)]
                .into_iter()
                .chain(language)
                .collect(),
            key_length: if is_link { 2 } else { 0 },
            rows: self
                .values
                .get(&id)
                .into_iter()
                .flatten()
                .map(row)
                .collect(),
            ..NewTable::default()
        })
    }

    fn own_tables(&self, axioms: &[Triple], is_a: Option<Id>) -> [NewTable; 6] {
        let (classes, none) = (&self.layout.classes, String::new);
        let class_rows = classes.iter().enumerate().map(|(number, class)| {
            [
                class.iri.clone(),
                class.table.clone(),
                self.layout
                    .line(number)
                    .last()
                    .map_or_else(none, |top| classes[top].table.clone()),
            ]
        });
        let property_rows = self.layout.properties.iter().flat_map(|(&id, property)| {
            let used = self
                .values
                .get(&id)
                .into_iter()
                .flatten()
                .map(|(.., language)| language.clone());
            let (target, datatype) = match &property.range {
                Range::Class(target) => (classes[*target].table.clone(), none()),
                Range::Literal(_, datatype) => (none(), NamedNode::as_str(datatype).to_owned()),
            };
            let owner = &classes[property.owner].table;
            BTreeSet::from_iter(used.chain([none()]))
                .into_iter()
                .map(move |language| {
                    [
                        self.text(id),
                        property.table.as_ref().unwrap_or(owner).clone(),
                        property.column.clone(),
                        owner.clone(),
                        target.clone(),
                        datatype.clone(),
                        language,
                    ]
                })
        });
        let axiom_rows = axioms.iter().map(|&axiom| {
            [
                axioms::kind(self.entailed, axiom).to_owned(),
                self.text(axiom[0]),
                self.text(axiom[1]),
                self.text(axiom[2]),
            ]
        });
        let kinds = BTreeSet::from_iter(self.leftovers.iter().map(|&[_, predicate, object]| {
            (predicate, (Some(predicate) == is_a).then_some(object))
        }));
        let kinds = kinds.into_iter().map(|(predicate, class)| {
            [
                self.text(predicate),
                class.map_or_else(none, |class| self.text(class)),
            ]
        });
        let mut triples = NewTable::of_text(
            TRIPLES,
            ["subject", "predicate", "object"],
            self.leftovers
                .iter()
                .map(|triple| triple.map(|id| self.text(id))),
        );
        (triples.columns[0].is_indexed, triples.columns[2].is_indexed) = (true, true);
        [
            NewTable::of_text(ABOUT, ["version"], [[FORMAT.to_owned()]]),
            NewTable::of_text(CLASSES, ["iri", "table_name", "top_table"], class_rows),
            NewTable::of_text(
                PROPERTIES,
                [
                    "iri",
                    "table_name",
                    "column_name",
                    "domain_table",
                    "range_table",
                    "datatype",
                    "language",
                ],
                property_rows,
            ),
            NewTable::of_text(
                AXIOMS,
                ["kind", "subject", "predicate", "object"],
                axiom_rows,
            ),
            NewTable::of_text(PREDICATES, ["predicate", "class"], kinds),
            triples,
        ]
    }
}
