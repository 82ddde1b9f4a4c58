//! Decides which blank nodes are nested, which form lists, and which need labels.

use oxrdf::vocab::rdf;

use super::outline::{Node, Outline, Shape};

/// Writers recurse this deep and no deeper. So do the parsers that read the result, and each
/// level may be three of JSON, where limits of 64 are common.
const MAX_DEPTH: usize = 12;

/// Which lists a syntax can abbreviate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lists {
    Any,
    /// Those with no literal among their members, and not directly inside another.
    OfNodes,
}

impl Outline<'_> {
    /// Labels every blank node.
    pub(super) fn flat(mut self) -> Self {
        for (number, blank) in self.blanks.iter_mut().enumerate() {
            blank.shape = Shape::Labelled(number);
        }
        self
    }

    /// Labels only the blank nodes that cannot be written where they are used.
    pub(super) fn nested(mut self, lists: Lists) -> Self {
        if self.blanks.is_empty() {
            return self;
        }
        for id in 0..self.blanks.len() {
            if !self.can_nest(id) {
                self.blanks[id].shape = Shape::Labelled(0);
            }
        }
        let mut walk = Walk {
            pending: self
                .roots()
                .map(|block| (block.statements.clone(), 0))
                .collect(),
            leads_nowhere: vec![false; self.blanks.len()],
            lists,
            outline: &mut self,
        };
        walk.run();
        // What no root reaches hangs on a cycle, which one label opens.
        for id in 0..walk.outline.blanks.len() {
            if walk.is_undecided(id) {
                walk.settle(id, Shape::Labelled(0), 0);
                walk.run();
            }
        }
        let labelled = self
            .blanks
            .iter_mut()
            .filter(|blank| blank.shape == Shape::Labelled(0));
        for (number, blank) in labelled.enumerate() {
            blank.shape = Shape::Labelled(number);
        }
        self
    }

    fn can_nest(&self, id: usize) -> bool {
        let blank = &self.blanks[id];
        let is_main_resource = blank.block == Some(0);
        let first = self.statements_about(id).first();
        blank.uses == 1
            && !blank.is_scattered
            && !is_main_resource
            && first.is_none_or(|statement| statement.graph == blank.used_in)
    }
}

struct Walk<'o, 'a> {
    outline: &'o mut Outline<'a>,
    lists: Lists,
    /// Statements whose objects are still to be placed, with their depth.
    pending: Vec<(std::ops::Range<usize>, usize)>,
    /// Cells known not to start a list, so that a broken list is followed only once.
    leads_nowhere: Vec<bool>,
}

impl Walk<'_, '_> {
    fn run(&mut self) {
        while let Some((statements, depth)) = self.pending.pop() {
            for position in statements {
                self.place(self.outline.statements[position].object, depth + 1, true);
            }
        }
    }

    fn place(&mut self, node: Node<'_>, depth: usize, may_be_list: bool) {
        let Node::Blank(id) = node else { return };
        if !self.is_undecided(id) {
            return;
        }
        if depth > MAX_DEPTH {
            return self.settle(id, Shape::Labelled(0), 0);
        }
        let Some(cells) = may_be_list.then(|| self.list(id)).flatten() else {
            return self.settle(id, Shape::Nested, depth);
        };
        for cell in cells {
            self.outline.blanks[cell].shape = Shape::ListCell;
            if let Some((member, _)) = self.outline.cell(cell) {
                self.place(member, depth + 1, self.lists == Lists::Any);
            }
        }
    }

    fn settle(&mut self, id: usize, shape: Shape, depth: usize) {
        self.outline.blanks[id].shape = shape;
        if let Some(block) = self.outline.blanks[id].block {
            self.pending
                .push((self.outline.blocks[block].statements.clone(), depth));
        }
    }

    /// The cells of the well-formed list at `head`. The chain cannot loop: each cell is used
    /// once, and whatever uses the head is decided already.
    fn list(&mut self, head: usize) -> Option<Vec<usize>> {
        let mut cells = Vec::new();
        let mut next = Node::Blank(head);
        while let Node::Blank(id) = next
            && self.is_undecided(id)
            && !self.leads_nowhere[id]
            && let Some((member, rest)) = self.outline.cell(id)
            && (self.lists == Lists::Any || !matches!(member, Node::Literal(_)))
        {
            cells.push(id);
            next = rest;
        }
        if next == Node::Iri(rdf::NIL.as_str()) {
            return Some(cells);
        }
        for id in cells {
            self.leads_nowhere[id] = true;
        }
        None
    }

    fn is_undecided(&self, id: usize) -> bool {
        self.outline.blanks[id].shape == Shape::Undecided
    }
}
