//! Decides which tables and columns an ontology gets.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use lodeway_reason::{Entailed, Id, Triple, local_name};
use oxrdf::NamedNode;
use oxrdf::vocab::xsd;

use super::axioms::word;
use crate::value::Kind;

/// PostgreSQL cuts names at 63 bytes, and a name gets an ending.
const LONGEST_NAME: usize = 48;
const MOST_COLUMNS: usize = 500;
const THING: &str = "http://www.w3.org/2002/07/owl#Thing";
const INTEGERS: [&str; 5] = ["nteger", "Int", "int", "ong", "hort"];

pub(super) struct Layout {
    pub(super) classes: Vec<Class>,
    pub(super) by_class: HashMap<Id, usize>,
    pub(super) properties: BTreeMap<Id, Property>,
    /// Each class with the properties of a key.
    pub(super) keys: Vec<(usize, Vec<Id>)>,
}

pub(super) struct Class {
    pub(super) iri: String,
    pub(super) table: String,
    pub(super) parent: Option<usize>,
    column_names: Names,
}

pub(super) struct Property {
    pub(super) owner: usize,
    pub(super) range: Range,
    /// Its own table, unless it is a column of its owner's.
    pub(super) table: Option<String>,
    pub(super) column: String,
}

pub(super) enum Range {
    Class(usize),
    Literal(Kind, NamedNode),
}

/// Hands out names that differ even without regard to case.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    fn take(&mut self, wanted: &str) -> String {
        let plain = String::from_iter(wanted.chars().map(|letter| {
            if letter.is_alphanumeric() {
                letter
            } else {
                '_'
            }
        }));
        let is_reserved = ["sqlite_", "lodeway_", "pg_"]
            .iter()
            .any(|start| plain.to_lowercase().starts_with(start));
        let plain = if is_reserved || plain.is_empty() {
            format!("_{plain}")
        } else {
            plain
        };
        let stem = &plain[..plain.floor_char_boundary(LONGEST_NAME)];
        let mut names = (1..).map(|number| {
            if number == 1 {
                stem.to_owned()
            } else {
                format!("{stem}_{number}")
            }
        });
        names
            .find(|name| self.0.insert(name.to_lowercase()))
            .unwrap_or_default()
    }
}

/// The axioms, by subject and by the name of their predicate.
struct Said<'a> {
    entailed: &'a Entailed,
    objects: BTreeMap<(Id, String), Vec<Id>>,
}

impl Said<'_> {
    fn of(&self, subject: Id, word: &str) -> impl Iterator<Item = Id> + use<'_> {
        self.objects
            .get(&(subject, word.to_owned()))
            .into_iter()
            .flatten()
            .copied()
    }

    fn iri(&self, id: Id) -> Option<String> {
        Some(self.entailed.term(id).as_iri()?.as_str().to_owned())
    }

    fn is(&self, subject: Id, class: &str) -> bool {
        self.of(subject, "type")
            .any(|id| word(self.entailed, id).as_deref() == Some(class))
    }

    /// The ids in the order of their IRIs, without those of RDF, RDFS and OWL.
    fn named(&self, ids: impl IntoIterator<Item = Id>) -> BTreeMap<String, Id> {
        ids.into_iter()
            .filter(|&id| word(self.entailed, id).is_none())
            .filter_map(|id| Some((self.iri(id)?, id)))
            .collect()
    }

    /// A property's own values for a word, or else those of the nearest property above it.
    fn inherited(&self, property: Id, word: &str) -> Vec<Id> {
        let above = std::iter::successors(Some(property), |&lower| {
            self.of(lower, "subPropertyOf").next()
        });
        above
            .take(32)
            .map(|property| Vec::from_iter(self.of(property, word)))
            .find(|values| !values.is_empty())
            .unwrap_or_default()
    }

    fn list(&self, head: Id) -> Vec<Id> {
        let cells = std::iter::successors(Some(head), |&cell| self.of(cell, "rest").next());
        cells
            .take(MOST_COLUMNS)
            .filter_map(|cell| self.of(cell, "first").next())
            .collect()
    }
}

impl Layout {
    pub(super) fn of(entailed: &Entailed, axioms: &[Triple], facts: &[Triple]) -> Self {
        let mut said = Said {
            entailed,
            objects: BTreeMap::new(),
        };
        for &[subject, predicate, object] in axioms {
            if let Some(word) = word(entailed, predicate) {
                said.objects
                    .entry((subject, word))
                    .or_default()
                    .push(object);
            }
        }
        let mut layout = Self {
            classes: Vec::new(),
            by_class: HashMap::default(),
            properties: BTreeMap::new(),
            keys: Vec::new(),
        };
        let (mut tables, is_a) = (
            Names::default(),
            entailed.id(&oxrdf::TermRef::from(oxrdf::vocab::rdf::TYPE).into()),
        );
        let used = BTreeSet::from_iter(
            facts
                .iter()
                .filter(|fact| Some(fact[1]) == is_a)
                .map(|fact| fact[2]),
        );
        let mut classes = said.named(entailed.classes().chain(used));
        classes.retain(|iri, &mut id| kind_of(iri).is_none() && !said.is(id, "Datatype"));
        for (iri, &id) in &classes {
            let number = layout.add_class(iri, &mut tables);
            layout.by_class.insert(id, number);
        }
        for &id in classes.values() {
            layout.find_parent(&said, id);
        }
        let mut first_objects = HashMap::default();
        facts
            .iter()
            .for_each(|fact| _ = first_objects.entry(fact[1]).or_insert(fact[2]));
        for (iri, id) in said.named(entailed.properties()) {
            layout.add_property(
                &said,
                &iri,
                id,
                first_objects.get(&id).copied(),
                &mut tables,
            );
        }
        for &id in classes.values() {
            layout.keys.extend(
                said.of(id, "hasKey")
                    .map(|list| (layout.by_class[&id], said.list(list))),
            );
        }
        layout
    }

    /// A class, and then those above it.
    pub(super) fn line(&self, class: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(class), |&class| self.classes[class].parent)
    }

    fn add_class(&mut self, iri: &str, tables: &mut Names) -> usize {
        let (table, mut column_names) = (tables.take(local_name(iri)), Names::default());
        column_names.0.extend(
            ["Id", "Name", "Iri", "Stated"].map(|end| format!("{table}{end}").to_lowercase()),
        );
        // PostgreSQL has these in every table.
        column_names
            .0
            .extend(["tableoid", "xmin", "xmax", "cmin", "cmax", "ctid"].map(String::from));
        self.classes.push(Class {
            iri: iri.to_owned(),
            table,
            parent: None,
            column_names,
        });
        self.classes.len() - 1
    }

    /// A table can share the ids of only one other. An intersection lies below its members.
    fn find_parent(&mut self, said: &Said<'_>, id: Id) {
        let (class, defining) = (
            self.by_class[&id],
            [id].into_iter().chain(said.of(id, "equivalentClass")),
        );
        let members = defining
            .flat_map(|class| said.of(class, "intersectionOf"))
            .flat_map(|list| said.list(list));
        let parents = said
            .named(said.of(id, "subClassOf"))
            .into_values()
            .chain(members)
            .filter_map(|parent| self.by_class.get(&parent).copied());
        self.classes[class].parent = Vec::from_iter(parents)
            .into_iter()
            .find(|&parent| self.line(parent).all(|above| above != class));
    }

    /// The first of some classes that has a table, or else the table of all things.
    fn table_of(&mut self, said: &Said<'_>, classes: Vec<Id>, tables: &mut Names) -> usize {
        let own = said
            .named(classes)
            .into_values()
            .find_map(|class| self.by_class.get(&class).copied());
        own.or_else(|| self.classes.iter().rposition(|class| class.iri == THING))
            .unwrap_or_else(|| self.add_class(THING, tables))
    }

    fn add_property(
        &mut self,
        said: &Said<'_>,
        iri: &str,
        id: Id,
        example: Option<Id>,
        tables: &mut Names,
    ) {
        let ranges = said.inherited(id, "range");
        let example = example.map(|object| said.entailed.term(object));
        let seen = example.as_ref().and_then(|term| match term.as_term()? {
            oxrdf::TermRef::Literal(literal) => Some(literal.datatype().as_str().to_owned()),
            _ => None,
        });
        let declared = ranges
            .iter()
            .filter_map(|&range| said.iri(range))
            .find(|iri| kind_of(iri).is_some());
        let is_literal = declared.is_some()
            || said.is(id, "DatatypeProperty")
            || (seen.is_some() && !said.is(id, "ObjectProperty"));
        let range = match declared
            .or(seen)
            .and_then(|iri| Some((kind_of(&iri)?, NamedNode::new_unchecked(iri))))
        {
            Some((kind, datatype)) if is_literal => Range::Literal(kind, datatype),
            _ if is_literal => Range::Literal(Kind::Text, xsd::STRING.into()),
            _ => Range::Class(self.table_of(said, ranges, tables)),
        };
        let owner = self.table_of(said, said.inherited(id, "domain"), tables);
        let (class, name) = (&self.classes[owner], local_name(iri));
        let (table, column) =
            if said.is(id, "FunctionalProperty") && class.column_names.0.len() < MOST_COLUMNS {
                (None, self.classes[owner].column_names.take(name))
            } else {
                let column = match range {
                    Range::Class(target) if target != owner => {
                        format!("{}Id", self.classes[target].table)
                    }
                    Range::Class(_) => format!("Other{}Id", class.table),
                    Range::Literal(..) => "value".to_owned(),
                };
                (
                    Some(tables.take(&format!("{}_{name}", class.table))),
                    column,
                )
            };
        self.properties.insert(
            id,
            Property {
                owner,
                range,
                table,
                column,
            },
        );
    }
}

/// The kind of column for a datatype of XML Schema.
fn kind_of(datatype: &str) -> Option<Kind> {
    Some(
        match datatype.strip_prefix("http://www.w3.org/2001/XMLSchema#")? {
            "decimal" => Kind::Decimal,
            "double" => Kind::Double,
            "boolean" => Kind::Boolean,
            "date" => Kind::Date,
            "dateTime" => Kind::DateTime,
            name if INTEGERS.iter().any(|end| name.ends_with(end)) => Kind::Integer,
            _ => Kind::Text,
        },
    )
}
