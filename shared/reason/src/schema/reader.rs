//! Reads the hierarchies, domains and ranges.

use foldhash::HashSet;

use super::{Axiom, Ground, Role, Schema};
use crate::Entailment;
use crate::stated::{ANY, Facts, Id, Stated, Triple};
use crate::vocabulary::{NUMBERED, Words};

/// Of the properties `rdf:_1`, `rdf:_2` and so on that are stored, the lowest so many give `rdfs:member`.
const MOST_NUMBERED: usize = 10_000;

pub(crate) struct Reader<'a> {
    pub(super) ontology: &'a Stated,
    pub(crate) schema: Schema,
}

impl<'a> Reader<'a> {
    pub(crate) fn read(ontology: &'a Stated, entailment: Entailment) -> Self {
        let schema = Schema {
            entailment,
            words: Words::of(&ontology.snapshot),
            classes: Default::default(),
            roles: Default::default(),
            domains: Default::default(),
            roles_of_domain: Default::default(),
            known_classes: Default::default(),
            known_properties: Default::default(),
            constructs: Vec::new(),
            grounds: Vec::new(),
        };
        let mut reader = Self { ontology, schema };
        if entailment >= Entailment::Rdfs {
            reader.read_properties();
            reader.read_domains();
        }
        if entailment >= Entailment::Subclasses {
            reader.read_classes();
        }
        if entailment == Entailment::Owl {
            reader.read_constructs();
        }
        reader
    }

    pub(crate) fn words(&self) -> &Words {
        &self.schema.words
    }

    /// The statements with a word of the schema language, or with a property that lies below it.
    pub(crate) fn saying(&self, word: Id) -> Vec<(Id, Id, Triple)> {
        let roles = self.schema.roles.below([Role::of(word)]).into_iter();
        let said = roles.flat_map(|role| {
            let triples = self.ontology.all([ANY, role.property, ANY]).into_iter();
            triples.map(move |triple| (role.ends(triple).0, role.ends(triple).1, triple))
        });
        said.collect()
    }

    /// What is declared to be of a class, each with its declaration.
    pub(crate) fn declared(&self, class: Id) -> Vec<(Id, Triple)> {
        let triples = self.ontology.all([ANY, self.words().is_a, class]);
        triples
            .into_iter()
            .map(|triple| (triple[0], triple))
            .collect()
    }

    pub(crate) fn value(&self, subject: Id, word: Id) -> Option<Id> {
        self.ontology
            .first([subject, word, ANY])
            .map(|triple| triple[2])
    }

    /// The members of a list; none if it is broken or goes round in a circle.
    pub(crate) fn list(&self, mut cell: Id) -> Vec<Id> {
        let (words, mut members, mut seen) = (self.words(), Vec::new(), HashSet::default());
        while cell != words.nil {
            match self
                .value(cell, words.first)
                .zip(self.value(cell, words.rest))
            {
                Some((member, rest)) if seen.insert(cell) => {
                    members.push(member);
                    cell = rest;
                }
                _ => return Vec::new(),
            }
        }
        members
    }

    /// A property, or the inverse of one that an unnamed node stands for.
    pub(crate) fn role(&self, id: Id) -> Role {
        let inverted = self
            .ontology
            .term(id)
            .is_blank()
            .then(|| self.value(id, self.words().inverse_of));
        inverted
            .flatten()
            .map_or(Role::of(id), |property| Role::of(property).inverse())
    }

    pub(super) fn axiom(&mut self, rule: &'static str, statements: Vec<Triple>) -> Axiom {
        self.schema.grounds.push(Ground { rule, statements });
        self.schema.grounds.len() as Axiom - 1
    }

    pub(super) fn add_class(&mut self, lower: Id, upper: Id, axiom: Axiom) {
        if !self.ontology.is_literal(lower) && !self.ontology.is_literal(upper) {
            self.schema.classes.add(lower, upper, axiom);
            self.schema.known_classes.extend([lower, upper]);
        }
    }

    fn add_role(&mut self, lower: Role, upper: Role, axiom: Axiom) {
        if [lower, upper]
            .iter()
            .all(|role| self.ontology.term(role.property).as_iri().is_some())
        {
            self.schema.roles.add(lower, upper, axiom);
            self.schema
                .roles
                .add(lower.inverse(), upper.inverse(), axiom);
            self.schema
                .known_properties
                .extend([lower.property, upper.property]);
        }
    }

    fn read_properties(&mut self) {
        let w = self.words();
        let kinds = [
            w.property,
            w.object_property,
            w.datatype_property,
            w.annotation_property,
        ];
        let declared = kinds.into_iter().flat_map(|kind| self.declared(kind));
        let declared = Vec::from_iter(declared.map(|(property, _)| property));
        self.schema.known_properties.extend(declared);

        for (lower, upper, triple) in self.saying(self.words().sub_property_of) {
            let axiom = self.axiom("subproperty", vec![triple]);
            self.add_role(self.role(lower), self.role(upper), axiom);
        }
        let mut pairs = Vec::new();
        for (a, b, triple) in self.saying(self.words().inverse_of) {
            pairs.push((
                self.role(a),
                self.role(b).inverse(),
                "inverse property",
                triple,
            ));
        }
        for (property, triple) in self.declared(self.words().symmetric_property) {
            pairs.push((
                Role::of(property),
                Role::of(property).inverse(),
                "symmetric property",
                triple,
            ));
        }
        let same = self.same_as(&self.schema.known_properties);
        for (a, b, triple) in self
            .saying(self.words().equivalent_property)
            .into_iter()
            .chain(same)
        {
            pairs.push((self.role(a), self.role(b), "equivalent property", triple));
        }
        for (a, b, rule, triple) in pairs {
            let axiom = self.axiom(rule, vec![triple]);
            self.add_role(a, b, axiom);
            self.add_role(b, a, axiom);
        }
        self.read_numbered();
    }

    fn read_numbered(&mut self) {
        let axiom = self.axiom("container membership", Vec::new());
        let stored = self.ontology.snapshot.iris_in_document(NUMBERED);
        let mut numbered = Vec::from_iter(stored.iter().filter_map(|(id, term)| {
            let digits = term.as_iri()?.as_str().strip_prefix(NUMBERED)?;
            let number: u64 = digits.parse().ok()?;
            (!digits.starts_with(['0', '+'])).then_some((number, id.number()))
        }));
        numbered.sort_unstable();
        for (_, property) in numbered.into_iter().take(MOST_NUMBERED) {
            self.add_role(Role::of(property), Role::of(self.words().member), axiom);
        }
    }

    fn read_domains(&mut self) {
        for (word, rule, is_inverse) in [
            (self.words().domain, "domain", false),
            (self.words().range, "range", true),
        ] {
            for (property, class, triple) in self.saying(word) {
                if !self.ontology.is_literal(class) {
                    let (role, axiom) = (self.role(property), self.axiom(rule, vec![triple]));
                    let role = if is_inverse { role.inverse() } else { role };
                    self.schema
                        .domains
                        .entry(role)
                        .or_default()
                        .push((class, axiom));
                    self.schema
                        .roles_of_domain
                        .entry(class)
                        .or_default()
                        .push(role);
                    self.schema.known_properties.insert(role.property);
                    self.schema.known_classes.insert(class);
                }
            }
        }
    }

    fn read_classes(&mut self) {
        let w = self.words();
        let declared = [w.rdfs_class, w.owl_class]
            .into_iter()
            .flat_map(|kind| self.declared(kind));
        let declared = Vec::from_iter(declared.map(|(class, _)| class));
        let built_in = [
            (w.object_property, w.property),
            (w.datatype_property, w.property),
            (w.annotation_property, w.property),
        ];
        self.schema.known_classes.extend(declared);
        if self.schema.entailment >= Entailment::Rdfs {
            let axiom = self.axiom("kind of property", Vec::new());
            built_in
                .into_iter()
                .for_each(|(lower, upper)| self.schema.classes.add(lower, upper, axiom));
        }
        for (lower, upper, triple) in self.saying(self.words().sub_class_of) {
            let axiom = self.axiom("subclass", vec![triple]);
            self.add_class(lower, upper, axiom);
        }
        let same = self.same_as(&self.schema.known_classes);
        for (a, b, triple) in self
            .saying(self.words().equivalent_class)
            .into_iter()
            .chain(same)
        {
            let axiom = self.axiom("equivalent class", vec![triple]);
            self.add_class(a, b, axiom);
            self.add_class(b, a, axiom);
        }
    }

    /// Asked for each term, since instances may have any number of such links.
    fn same_as<'t>(&self, terms: impl IntoIterator<Item = &'t Id>) -> Vec<(Id, Id, Triple)> {
        let word = self.words().same_as;
        let patterns = terms
            .into_iter()
            .flat_map(|&term| [[term, word, ANY], [ANY, word, term]]);
        patterns
            .flat_map(|pattern| self.ontology.all(pattern))
            .map(|triple| (triple[0], triple[2], triple))
            .collect()
    }
}
