//! Property paths.

use foldhash::HashSet;

use super::{Next, has_found, with};
use crate::context::{Context, Flow, Id, Slot, Stop, UNBOUND};
use crate::dataset::Source;
use crate::plan::{Path, Place};

const BYTES_A_NODE: usize = 24;

pub(crate) struct PathStep {
    pub(crate) ends: [Place; 2],
    pub(crate) path: Path,
    pub(crate) graph: Option<Slot>,
}

type Reach<'a> = &'a mut dyn FnMut(Id) -> Flow;

#[derive(Clone, Copy)]
struct Walker<'a> {
    cx: &'a Context<'a>,
    source: Source,
}

impl PathStep {
    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let walker = Walker {
            cx,
            source: self
                .graph
                .map_or(Source::Default, |slot| Source::Named(row[slot])),
        };
        let [start, end] = self.ends.map(|place| place.get(row));
        let mut emit = |from: Id, to: Id| {
            let mut at_end = |row: &mut [Id]| match self.ends[1] {
                Place::Slot(slot) => with(row, slot, to, &mut *next),
                Place::Fixed(id) if id == to => next(row),
                Place::Fixed(_) => Ok(()),
            };
            match self.ends[0] {
                Place::Slot(slot) => with(row, slot, from, at_end),
                Place::Fixed(_) => at_end(row),
            }
        };
        // A variable stands only for nodes of the graph, even on a path of no length.
        let known = start.min(end);
        if self.ends.iter().all(|end| end.slot().is_some())
            && known != UNBOUND
            && may_be_empty(&self.path)
            && !walker.is_node(known)?
        {
            return Ok(());
        }
        match (start, end) {
            (UNBOUND, UNBOUND) => walker
                .starts(&self.path)?
                .into_iter()
                .try_for_each(|from| walker.walk(&self.path, from, true, &mut |to| emit(from, to))),
            (UNBOUND, _) => walker.walk(&self.path, end, false, &mut |from| emit(from, end)),
            (_, UNBOUND) => walker.walk(&self.path, start, true, &mut |to| emit(start, to)),
            // A repetition reaches each node once, so it can stop there.
            _ if matches!(self.path, Path::Repeat { .. }) => {
                let search = walker.walk(&self.path, start, true, &mut |to| {
                    if to == end { Err(Stop::Enough) } else { Ok(()) }
                });
                if has_found(search)? {
                    emit(start, end)
                } else {
                    Ok(())
                }
            }
            _ => walker.walk(&self.path, start, true, &mut |to| emit(start, to)),
        }
    }
}

fn may_be_empty(path: &Path) -> bool {
    match path {
        Path::Predicate(_) | Path::AnyBut(_) => false,
        Path::Reverse(path) => may_be_empty(path),
        Path::Sequence(pair) => pair.iter().all(may_be_empty),
        Path::Alternative(pair) => pair.iter().any(may_be_empty),
        Path::Repeat { path, may_skip, .. } => *may_skip || may_be_empty(path),
    }
}

impl Walker<'_> {
    /// Gives each link from a node, or to it, with its predicate and its other end.
    fn links(
        self,
        node: Id,
        predicate: Id,
        is_forward: bool,
        mut emit: impl FnMut(Id, Id, Id) -> Flow,
    ) -> Flow {
        let pattern = if is_forward {
            [node, predicate, UNBOUND]
        } else {
            [UNBOUND, predicate, node]
        };
        self.cx
            .dataset
            .each(self.cx, pattern, self.source, |[s, p, o], _| {
                if is_forward {
                    emit(s, p, o)
                } else {
                    emit(o, p, s)
                }
            })
    }

    fn is_node(self, node: Id) -> Flow<bool> {
        let has_link = |is_forward| {
            has_found(self.links(node, UNBOUND, is_forward, |_, _, _| Err(Stop::Enough)))
        };
        Ok(has_link(true)? || has_link(false)?)
    }

    fn walk(self, path: &Path, from: Id, is_forward: bool, reach: Reach<'_>) -> Flow {
        match path {
            Path::Predicate(predicate) => {
                self.links(from, *predicate, is_forward, |_, _, to| reach(to))
            }
            Path::AnyBut(barred) => self.links(from, UNBOUND, is_forward, |_, by, to| {
                if barred.contains(&by) {
                    Ok(())
                } else {
                    reach(to)
                }
            }),
            Path::Reverse(path) => self.walk(path, from, !is_forward, reach),
            Path::Alternative(pair) => pair
                .iter()
                .try_for_each(|path| self.walk(path, from, is_forward, reach)),
            Path::Sequence(pair) => {
                let [first, second] = if is_forward {
                    [&pair[0], &pair[1]]
                } else {
                    [&pair[1], &pair[0]]
                };
                self.walk(first, from, is_forward, &mut |middle| {
                    self.walk(second, middle, is_forward, reach)
                })
            }
            Path::Repeat {
                path,
                may_skip,
                may_repeat,
            } => {
                let (mut seen, mut pending) = (HashSet::default(), vec![from]);
                if *may_skip {
                    seen.insert(from);
                    reach(from)?;
                }
                while let Some(node) = pending.pop() {
                    self.walk(path, node, is_forward, &mut |to| {
                        if !seen.insert(to) {
                            return Ok(());
                        }
                        pending.extend(may_repeat.then_some(to));
                        // The set goes when this walk ends, so it need only fit.
                        if seen.len() * BYTES_A_NODE > self.cx.memory_left() {
                            self.cx.hold(seen.len() * BYTES_A_NODE)?;
                        }
                        reach(to)
                    })?;
                }
                Ok(())
            }
        }
    }

    /// Nodes among which are all that the path can start from.
    fn starts(self, path: &Path) -> Flow<HashSet<Id>> {
        let mut nodes = HashSet::default();
        self.first_nodes(path, true, &mut |node| {
            if nodes.insert(node) {
                self.cx.hold(BYTES_A_NODE)
            } else {
                Ok(())
            }
        })?;
        Ok(nodes)
    }

    fn first_nodes(self, path: &Path, is_forward: bool, reach: Reach<'_>) -> Flow {
        match path {
            _ if may_be_empty(path) => self.links(UNBOUND, UNBOUND, true, |from, _, to| {
                reach(from).and_then(|()| reach(to))
            }),
            Path::Predicate(predicate) => {
                self.links(UNBOUND, *predicate, is_forward, |from, _, _| reach(from))
            }
            Path::AnyBut(_) => self.links(UNBOUND, UNBOUND, is_forward, |from, _, _| reach(from)),
            Path::Reverse(path) => self.first_nodes(path, !is_forward, reach),
            Path::Repeat { path, .. } => self.first_nodes(path, is_forward, reach),
            Path::Alternative(pair) => pair
                .iter()
                .try_for_each(|path| self.first_nodes(path, is_forward, reach)),
            Path::Sequence(pair) => {
                self.first_nodes(&pair[usize::from(!is_forward)], is_forward, reach)
            }
        }
    }
}
