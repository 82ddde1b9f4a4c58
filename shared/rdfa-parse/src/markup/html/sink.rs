//! Takes the tree builder's orders and meters them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, Ref, RefCell};

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{QualName, local_name, ns};

use super::arena::{Arena, Content, Id, ROOT};
use crate::error::Fault;
use crate::limits::MAX_ATTRIBUTES;
use crate::markup::{Attribute, Document};
use crate::{Error, Limits};

/// The elements that the parser compares with their ancestors, and reopens when misnested.
const FORMATTING: &[&str] = &[
    "a", "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u",
];

static NO_NAME: QualName = QualName {
    prefix: None,
    ns: ns!(),
    local: local_name!(""),
};

pub(super) struct Sink {
    arena: RefCell<Arena>,
    line: Cell<u64>,
    max_depth: usize,
    /// How many more times the parser may look at or move a node.
    steps: Cell<usize>,
    /// How many more bytes of tags it may create. Reopening elements copies them.
    tag_bytes: Cell<usize>,
    refusal: OnceCell<Error>,
}

impl Sink {
    pub(super) fn new(input_bytes: usize, limits: &Limits) -> Self {
        Self {
            arena: RefCell::new(Arena::new()),
            line: Cell::new(1),
            max_depth: limits.depth,
            steps: Cell::new((input_bytes + (1 << 16)).saturating_mul(256)),
            tag_bytes: Cell::new((input_bytes + (1 << 16)).saturating_mul(4)),
            refusal: OnceCell::new(),
        }
    }

    pub(super) fn refuse(&self, fault: Fault) {
        self.refusal.get_or_init(|| fault.at(self.line.get()));
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.refusal.get().cloned().map_or(Ok(()), Err)
    }

    pub(super) fn into_document(self, limits: &Limits) -> Result<Document, Error> {
        self.check()?;
        self.arena.into_inner().flatten(limits)
    }

    fn spend(&self, allowance: &Cell<usize>, amount: usize) {
        match allowance.get().checked_sub(amount) {
            Some(left) => allowance.set(left),
            None => self.refuse(Fault::Repair),
        }
    }

    fn insert(&self, child: NodeOrText<Id>, parent: Id, next: Option<Id>) {
        let arena = &mut *self.arena.borrow_mut();
        let id = match child {
            NodeOrText::AppendNode(id) => id,
            NodeOrText::AppendText(text) => {
                if let Some(previous) = arena.child_before(parent, next)
                    && let Content::Text(existing) = &mut arena.slots[previous].content
                {
                    return existing.push_tendril(&text);
                }
                arena.create(Content::Text(text))
            }
        };
        arena.attach(id, parent, next);

        let inherited = arena.slots[parent].formatting_attributes;
        let slot = &mut arena.slots[id];
        slot.formatting_attributes = inherited;
        if let Content::Element {
            name, attributes, ..
        } = &slot.content
        {
            if slot.depth > self.max_depth {
                self.refuse(Fault::Depth(self.max_depth));
            }
            if FORMATTING.contains(&&*name.local) {
                // The comparison with ancestors sorts attributes, and makes no call to count.
                self.spend(&self.steps, 8 * (inherited + slot.depth * attributes.len()));
                slot.formatting_attributes += attributes.len();
            }
        }
    }
}

fn qualify(attribute: html5ever::Attribute) -> Attribute {
    let QualName { prefix, local, .. } = attribute.name;
    let name = match prefix.filter(|prefix| !prefix.is_empty()) {
        Some(prefix) => format!("{prefix}:{local}").into(),
        None => (*local).into(),
    };
    (name, attribute.value)
}

impl TreeSink for Sink {
    type Handle = Id;
    type Output = Self;
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) -> Self {
        self
    }

    fn get_document(&self) -> Id {
        ROOT
    }

    fn elem_name<'a>(&'a self, target: &'a Id) -> Ref<'a, QualName> {
        self.spend(&self.steps, 1);
        Ref::map(self.arena.borrow(), |arena| {
            match &arena.slots[*target].content {
                Content::Element { name, .. } => name,
                _ => &NO_NAME,
            }
        })
    }

    fn same_node(&self, x: &Id, y: &Id) -> bool {
        self.spend(&self.steps, 1);
        x == y
    }

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<html5ever::Attribute>,
        flags: ElementFlags,
    ) -> Id {
        let attributes: Vec<_> = attributes.into_iter().map(qualify).collect();
        let sizes = attributes
            .iter()
            .map(|(name, value)| name.len() + value.len() + 4);
        self.spend(&self.tag_bytes, 8 + sizes.sum::<usize>());
        self.arena.borrow_mut().create(Content::Element {
            name,
            attributes,
            line: self.line.get(),
            holds_html: flags.mathml_annotation_xml_integration_point,
        })
    }

    fn create_comment(&self, text: StrTendril) -> Id {
        self.arena.borrow_mut().create(Content::Comment(text))
    }

    fn create_pi(&self, _target: StrTendril, _data: StrTendril) -> Id {
        self.arena.borrow_mut().create(Content::Nothing)
    }

    fn append(&self, parent: &Id, child: NodeOrText<Id>) {
        self.insert(child, *parent, None);
    }

    fn append_before_sibling(&self, sibling: &Id, child: NodeOrText<Id>) {
        let parent = self.arena.borrow().slots[*sibling].parent;
        if let Some(parent) = parent {
            self.insert(child, parent, Some(*sibling));
        }
    }

    fn append_based_on_parent_node(&self, element: &Id, previous: &Id, child: NodeOrText<Id>) {
        let parent = self.arena.borrow().slots[*element].parent;
        match parent {
            Some(parent) => self.insert(child, parent, Some(*element)),
            None => self.insert(child, *previous, None),
        }
    }

    fn get_template_contents(&self, target: &Id) -> Id {
        *target
    }

    fn add_attrs_if_missing(&self, target: &Id, additions: Vec<html5ever::Attribute>) {
        let arena = &mut *self.arena.borrow_mut();
        if let Content::Element { attributes, .. } = &mut arena.slots[*target].content {
            for addition in additions.into_iter().map(qualify) {
                self.spend(&self.steps, attributes.len());
                if attributes.iter().all(|(name, _)| *name != addition.0) {
                    attributes.push(addition);
                }
            }
            if attributes.len() > MAX_ATTRIBUTES {
                self.refuse(Fault::Attributes(MAX_ATTRIBUTES));
            }
        }
    }

    fn remove_from_parent(&self, target: &Id) {
        self.arena.borrow_mut().detach(*target);
    }

    fn reparent_children(&self, node: &Id, new_parent: &Id) {
        let arena = &mut *self.arena.borrow_mut();
        while let Some(child) = arena.slots[*node].first_child {
            self.spend(&self.steps, 4);
            arena.attach(child, *new_parent, None);
        }
    }

    fn is_mathml_annotation_xml_integration_point(&self, target: &Id) -> bool {
        let content = &self.arena.borrow().slots[*target].content;
        matches!(
            content,
            Content::Element {
                holds_html: true,
                ..
            }
        )
    }

    fn allow_declarative_shadow_roots(&self, _intended_parent: &Id) -> bool {
        false
    }

    fn set_current_line(&self, line: u64) {
        self.line.set(line);
    }

    fn parse_error(&self, _message: Cow<'static, str>) {}

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    fn set_quirks_mode(&self, _mode: QuirksMode) {}
}
