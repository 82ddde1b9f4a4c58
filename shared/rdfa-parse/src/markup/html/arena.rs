//! The tree while the HTML parser may still rearrange it.

use std::mem;

use html5ever::QualName;
use html5ever::tendril::StrTendril;

use crate::markup::{Attribute, Builder, Document, Node};
use crate::{Error, Limits};

pub(super) type Id = usize;

pub(super) const ROOT: Id = 0;

pub(super) struct Arena {
    pub(super) slots: Vec<Slot>,
}

#[derive(Default)]
pub(super) struct Slot {
    pub(super) content: Content,
    pub(super) parent: Option<Id>,
    pub(super) first_child: Option<Id>,
    last_child: Option<Id>,
    previous: Option<Id>,
    next: Option<Id>,
    /// The depth when the node was last attached; moving an ancestor does not update it.
    pub(super) depth: usize,
    /// The attributes of the formatting elements from the root to here, as stale as `depth`.
    pub(super) formatting_attributes: usize,
}

#[derive(Default)]
pub(super) enum Content {
    #[default]
    Nothing,
    Element {
        name: QualName,
        attributes: Vec<Attribute>,
        line: u64,
        holds_html: bool,
    },
    Text(StrTendril),
    Comment(StrTendril),
}

impl Arena {
    pub(super) fn new() -> Self {
        Self {
            slots: vec![Slot::default()],
        }
    }

    pub(super) fn create(&mut self, content: Content) -> Id {
        self.slots.push(Slot {
            content,
            ..Slot::default()
        });
        self.slots.len() - 1
    }

    /// The child of `parent` that comes before `next`, or its last one.
    pub(super) fn child_before(&self, parent: Id, next: Option<Id>) -> Option<Id> {
        match next {
            Some(next) => self.slots[next].previous,
            None => self.slots[parent].last_child,
        }
    }

    /// Moves `id` into `parent`, before `next` or else at the end.
    pub(super) fn attach(&mut self, id: Id, parent: Id, next: Option<Id>) {
        self.detach(id);
        let previous = self.child_before(parent, next);
        self.link(parent, previous, Some(id));
        self.link(parent, Some(id), next);
        self.slots[id].parent = Some(parent);
        self.slots[id].depth = self.slots[parent].depth + 1;
    }

    pub(super) fn detach(&mut self, id: Id) {
        let slot = &mut self.slots[id];
        let (previous, next) = (slot.previous.take(), slot.next.take());
        if let Some(parent) = slot.parent.take() {
            self.link(parent, previous, next);
        }
    }

    fn link(&mut self, parent: Id, left: Option<Id>, right: Option<Id>) {
        match left {
            Some(left) => self.slots[left].next = right,
            None => self.slots[parent].first_child = right,
        }
        match right {
            Some(right) => self.slots[right].previous = left,
            None => self.slots[parent].last_child = left,
        }
    }

    pub(super) fn flatten(mut self, limits: &Limits) -> Result<Document, Error> {
        let mut builder = Builder::new(limits);
        builder.document.is_html = true;
        // For each open element, the child to visit next.
        let mut pending = vec![self.slots[ROOT].first_child];
        while let Some(next) = pending.pop() {
            let Some(id) = next else {
                builder.end();
                continue;
            };
            let slot = &mut self.slots[id];
            pending.push(slot.next);
            match mem::take(&mut slot.content) {
                Content::Element {
                    name,
                    attributes,
                    line,
                    ..
                } => {
                    builder.start((*name.local).into(), attributes, line)?;
                    pending.push(slot.first_child);
                }
                Content::Text(text) => builder.text(&text),
                Content::Comment(text) => builder.leaf(Node::Comment(text)),
                Content::Nothing => {}
            }
        }
        Ok(builder.document)
    }
}
