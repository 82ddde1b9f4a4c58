//! The steps taken on entering and leaving each element.

use std::rc::Rc;

use oxiri::Iri;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;

use super::attributes::Attributes;
use super::lists::ListMapping;
use super::names::{Names, Scope};
use super::output::{Output, Value};
use super::resources::Resources;
use crate::HostLanguage;
use crate::error::Fault;
use crate::language::is_language_tag;
use crate::limits::Budget;
use crate::markup::{Document, Element};
use crate::reference::resolve;

const USES_VOCABULARY: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#usesVocabulary");

pub(super) struct Processor<'a> {
    pub(super) document: &'a Document,
    pub(super) host: HostLanguage,
    pub(super) budget: &'a Budget,
    pub(super) names: Names<'a>,
    pub(super) output: Output<'a>,
    /// `None` outside the root element.
    context: Option<Rc<Context>>,
    lists: Vec<ListMapping>,
    open: Vec<Saved<'a>>,
}

/// The part of the evaluation context that links an element to its ancestors' resources.
struct Context {
    parent_subject: Value,
    parent_object: Value,
    incomplete: Links,
    /// The position of the parent object's list mapping.
    mapping: usize,
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Reverse,
    /// Into a list of the mapping at this position.
    List(usize),
}

/// Predicates, each with the way it relates a subject and an object.
type Links = Vec<(Value, Direction)>;

/// What leaving an element restores.
struct Saved<'a> {
    scope: Scope<'a>,
    context: Option<Rc<Context>>,
    mappings: usize,
}

impl<'a> Processor<'a> {
    pub(super) fn new(
        document: &'a Document,
        host: HostLanguage,
        location: &'a Iri<String>,
        base: &Iri<String>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            document,
            host,
            budget,
            names: Names::new(host, location, base, budget),
            output: Output::new(budget),
            context: None,
            lists: Vec::new(),
            open: Vec::new(),
        }
    }

    pub(super) fn enter(&mut self, element: &'a Element) -> Result<(), Fault> {
        let parent = self.context.clone();
        self.open.push(Saved {
            scope: self.names.scope.clone(),
            context: parent.clone(),
            mappings: self.lists.len(),
        });
        let attributes = Attributes::of(element, self.host);
        self.update_scope(element, &attributes)?;

        let parent_object = parent.as_ref().map(|parent| &parent.parent_object);
        let Some(resources) = Resources::of(element, &attributes, parent_object, &mut self.names)?
        else {
            return Ok(());
        };
        let subject = &resources.subject;
        self.emit_types(&attributes, &resources)?;
        let mapping = match &parent {
            Some(parent) if parent.parent_object.is_same(subject) => parent.mapping,
            _ => self.open_mapping(subject),
        };
        let (object, incomplete) = self.emit_links(&attributes, &resources, mapping)?;
        self.emit_properties(element, &attributes, &resources, mapping)?;
        if let Some(parent) = &parent {
            for (predicate, direction) in &parent.incomplete {
                self.relate(&parent.parent_subject, predicate, subject, *direction)?;
            }
        }

        // Read literally, step 13 would add the children's list members to the subject's lists
        // even when the children are about the object.
        let (parent_object, mapping) = match object.filter(|object| !object.is_same(subject)) {
            Some(object) => (object.clone(), self.open_mapping(&object)),
            None => (subject.clone(), mapping),
        };
        self.context = Some(Rc::new(Context {
            parent_subject: resources.subject,
            parent_object,
            incomplete,
            mapping,
        }));
        Ok(())
    }

    pub(super) fn leave(&mut self) -> Result<(), Fault> {
        if let Some(saved) = self.open.pop() {
            for mapping in self.lists.drain(saved.mappings..) {
                mapping.emit(&mut self.names, &mut self.output)?;
            }
            self.names.bindings.leave();
            self.names.scope = saved.scope;
            self.context = saved.context;
        }
        Ok(())
    }

    /// Steps 2 to 4.
    fn update_scope(
        &mut self,
        element: &'a Element,
        attributes: &Attributes<'a>,
    ) -> Result<(), Fault> {
        let names = &mut self.names;
        names.line = element.line;
        names.bindings.enter(element, self.host);
        if let Some(base) = attributes.base {
            self.budget.spend(names.scope.base.len())?;
            if let Ok(base) = resolve(&names.scope.base, base) {
                names.scope.base = Rc::new(base);
            }
        }
        if let Some(language) = attributes.language {
            names.scope.language = Some(language.trim_ascii()).filter(|tag| is_language_tag(tag));
        }
        match attributes.vocab.map(str::trim_ascii) {
            Some("") => names.scope.vocabulary = None,
            Some(written) => {
                let vocabulary = names.iri(written)?;
                self.output
                    .emit(&names.iri("")?, &USES_VOCABULARY.into(), &vocabulary)?;
                names.scope.vocabulary = Some(match vocabulary {
                    Value::Iri(iri) => iri,
                    _ => written.into(),
                });
            }
            None => {}
        }
        Ok(())
    }

    /// Step 7.
    fn emit_types(
        &mut self,
        attributes: &Attributes<'a>,
        resources: &Resources,
    ) -> Result<(), Fault> {
        if let (Some(types), Some(typed)) = (attributes.types, &resources.typed) {
            for token in types.split_ascii_whitespace() {
                if let Some(class) = self.names.name(token)? {
                    self.output.emit(typed, &rdf::TYPE.into(), &class)?;
                }
            }
        }
        Ok(())
    }

    /// Steps 9 and 10. Returns the object, and the links that wait for the children's subjects.
    fn emit_links(
        &mut self,
        attributes: &Attributes<'a>,
        resources: &Resources,
        mapping: usize,
    ) -> Result<(Option<Value>, Links), Fault> {
        let mut links = Vec::new();
        for (list, direction) in [
            (attributes.rel, forward(attributes, mapping)),
            (attributes.rev, Direction::Reverse),
        ] {
            let predicates = self.names.predicates(list, attributes.ignores_link_terms)?;
            links.extend(
                predicates
                    .into_iter()
                    .map(|predicate| (predicate, direction)),
            );
        }
        if let Some(object) = &resources.object {
            for (predicate, direction) in links {
                self.relate(&resources.subject, &predicate, object, direction)?;
            }
            return Ok((Some(object.clone()), Vec::new()));
        }
        for (predicate, direction) in &links {
            if let Direction::List(mapping) = direction {
                self.lists[*mapping].extend(predicate, None, self.budget)?;
            }
        }
        Ok(((!links.is_empty()).then(|| self.names.blank_node()), links))
    }

    /// Step 11.
    fn emit_properties(
        &mut self,
        element: &Element,
        attributes: &Attributes<'a>,
        resources: &Resources,
        mapping: usize,
    ) -> Result<(), Fault> {
        let predicates = self.names.predicates(attributes.property, false)?;
        if !predicates.is_empty() {
            let value = self.property_value(element, attributes, resources)?;
            for predicate in &predicates {
                self.relate(
                    &resources.subject,
                    predicate,
                    &value,
                    forward(attributes, mapping),
                )?;
            }
        }
        Ok(())
    }

    fn relate(
        &mut self,
        subject: &Value,
        predicate: &Value,
        object: &Value,
        direction: Direction,
    ) -> Result<(), Fault> {
        match direction {
            Direction::Forward => self.output.emit(subject, predicate, object),
            Direction::Reverse => self.output.emit(object, predicate, subject),
            Direction::List(mapping) => {
                self.lists[mapping].extend(predicate, Some(object), self.budget)
            }
        }
    }

    fn open_mapping(&mut self, subject: &Value) -> usize {
        self.lists.push(ListMapping::new(subject.clone()));
        self.lists.len() - 1
    }
}

fn forward(attributes: &Attributes<'_>, mapping: usize) -> Direction {
    if attributes.inlist {
        Direction::List(mapping)
    } else {
        Direction::Forward
    }
}
