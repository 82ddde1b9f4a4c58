//! Turns nodes into steps. A part runs once for each row before it wherever that gives the same
//! answer, and is otherwise computed alone and joined as a table.

use super::estimate::{Estimate, constants};
use super::joins;
use super::node::{Formula, Kind, Modifier, Node, Place, Slots};
use crate::context::{Context, Flow, Slot};
use crate::expression::Expr;
use crate::run::{Condition, Counted, Group, InGraph, Op, PathStep, Scan, Sort, Step, Table};

/// What holds for the rows that come to a step.
#[derive(Clone, Default)]
pub(super) struct Known {
    maybe: Slots,
    certain: Slots,
    /// About how many come; `None` for the single empty row at the start.
    rows: Option<f64>,
}

/// A filter that waits for its slots.
struct Pending {
    formula: Formula,
    /// `None` if it must wait for the end of its group.
    needs: Option<Slots>,
    /// How deep its group is.
    level: usize,
}

/// Steps that run one after the other.
struct Chain {
    steps: Vec<Step>,
    known: Known,
    pending: Vec<Pending>,
    level: usize,
}

pub(super) struct Planner<'a> {
    cx: &'a Context<'a>,
    pub(super) names: Vec<String>,
    /// The slot that holds the graph being read, inside `GRAPH`.
    graph: Option<Slot>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(cx: &'a Context<'a>, names: Vec<String>) -> Self {
        Self {
            cx,
            names,
            graph: None,
        }
    }

    pub(super) fn step(&mut self, node: Node, known: Known) -> Flow<Step> {
        self.filtered_step(node, Vec::new(), known)
    }

    /// The conditions see what is bound before the node too.
    fn filtered_step(&mut self, node: Node, conditions: Vec<Formula>, known: Known) -> Flow<Step> {
        let visible = &known.maybe | &node.maybe;
        let mut chain = Chain {
            steps: Vec::new(),
            known,
            pending: Vec::new(),
            level: 0,
        };
        self.add_filtered(&mut chain, node, conditions, &visible)?;
        Ok(match <[Step; 1]>::try_from(chain.steps) {
            Ok([only]) => only,
            Err(steps) => Step::new(Op::Sequence(steps)),
        })
    }

    fn add_filtered(
        &mut self,
        chain: &mut Chain,
        node: Node,
        conditions: Vec<Formula>,
        visible: &Slots,
    ) -> Flow {
        chain.level += 1;
        for formula in conditions {
            let is_movable = self.cx.options.planner && formula.facts.is_plain();
            let needs = is_movable.then(|| &formula.facts.mentioned & visible);
            chain.pending.push(Pending {
                formula,
                needs,
                level: chain.level,
            });
        }
        self.add(chain, node)?;
        let level = chain.level;
        chain.level -= 1;
        self.add_filters(chain, |pending, _| pending.level == level)
    }

    fn add_filters(
        &mut self,
        chain: &mut Chain,
        is_due: impl Fn(&Pending, &Known) -> bool,
    ) -> Flow {
        let due: Vec<Pending> = chain
            .pending
            .extract_if(.., |pending| is_due(pending, &chain.known))
            .collect();
        for Pending { formula, .. } in due {
            let only_slot = formula
                .facts
                .mentioned
                .first()
                .copied()
                .filter(|_| formula.facts.is_plain() && formula.facts.mentioned.len() == 1);
            let (expr, text) = self.expression(formula, &chain.known)?;
            chain
                .steps
                .push(Step::new(Op::Filter(Condition::new(expr, only_slot), text)));
        }
        Ok(())
    }

    /// `EXISTS` sees every binding around it, so none keeps its parts from running row by row.
    fn expression(
        &mut self,
        Formula { expr, facts }: Formula,
        known: &Known,
    ) -> Flow<(Expr, String)> {
        for (node, cell) in facts.exists {
            let step = self.step(
                node,
                Known {
                    maybe: Slots::new(),
                    ..known.repeated()
                },
            )?;
            cell.get_or_init(|| step);
        }
        Ok((expr, facts.text))
    }

    fn add(&mut self, chain: &mut Chain, node: Node) -> Flow {
        self.cx.check()?;
        let (maybe, certain) = (node.maybe.clone(), node.certain.clone());
        let is_repeated_subquery =
            matches!(node.kind, Kind::Modified(..)) && chain.known.rows.is_some();
        let op = if is_repeated_subquery || !node.takes_bindings(&chain.known.maybe) {
            Some(Op::Join(self.table(node, &chain.known)?))
        } else {
            self.op(chain, node)?
        };
        if let Some(op) = op {
            chain.steps.push(Step::new(op));
            chain.known.rows.get_or_insert(1.0);
        }
        chain.known.maybe.extend(maybe);
        chain.known.certain.extend(certain);
        self.add_filters(chain, |pending, known| {
            pending
                .needs
                .as_ref()
                .is_some_and(|needs| needs.is_subset(&known.certain))
        })
    }

    fn table(&mut self, node: Node, known: &Known) -> Flow<Table> {
        let (columns, keys) = (
            Vec::from_iter(node.maybe.iter().copied()),
            &node.certain & &known.certain,
        );
        Ok(Table::computed(
            self.step(node, Known::default())?,
            columns,
            &keys,
            self.graph,
        ))
    }

    /// Adds what comes before a node's own step, and gives that step if it has one.
    fn op(&mut self, chain: &mut Chain, node: Node) -> Flow<Option<Op>> {
        Ok(Some(match node.kind {
            Kind::Join(parts) => return self.join(chain, parts).map(|()| None),
            Kind::Filter(inner, conditions) => {
                return self
                    .add_filtered(chain, *inner, conditions, &node.maybe)
                    .map(|()| None);
            }
            Kind::Triple(places) => Op::Scan(Scan::new(
                places,
                self.graph,
                chain.known.rows.unwrap_or(1.0),
            )),
            Kind::Path(ends, path) => Op::Path(PathStep {
                ends,
                path,
                graph: self.graph,
            }),
            Kind::Values(columns, rows) => Op::Join(Table::given(
                columns,
                &(&node.certain & &chain.known.certain),
                &rows,
            )),
            Kind::Service(service) => Op::Service(service),
            Kind::Union(parts) => Op::Union(
                parts
                    .into_iter()
                    .map(|part| self.step(part, chain.known.clone()))
                    .collect::<Flow<_>>()?,
            ),
            Kind::Optional(left, right, conditions) => {
                self.add(chain, *left)?;
                Op::Optional(Box::new(self.filtered_step(
                    *right,
                    conditions,
                    chain.known.repeated(),
                )?))
            }
            Kind::Minus(left, right) => {
                let shared = &left.maybe & &right.maybe;
                let is_lookup = !shared.is_empty()
                    && shared.is_subset(&left.certain)
                    && shared.is_subset(&right.certain);
                self.add(chain, *left)?;
                if is_lookup && self.cx.options.planner {
                    Op::Absent(Box::new(self.step(*right, chain.known.repeated())?))
                } else {
                    Op::Minus(self.table(*right, &chain.known)?)
                }
            }
            Kind::Extend(inner, slot, formula) => {
                self.add(chain, *inner)?;
                let (expr, text) = self.expression(formula, &chain.known)?;
                Op::Bind(slot, expr, text)
            }
            Kind::Graph(name, inner) => self.in_graph(name, *inner, &chain.known)?,
            Kind::Modified(inner, modifier) => {
                return self.modified(*inner, modifier, &node.maybe).map(Some);
            }
        }))
    }

    fn join(&mut self, chain: &mut Chain, mut parts: Vec<Node>) -> Flow {
        if !self.cx.options.planner {
            return parts.into_iter().try_for_each(|part| self.add(chain, part));
        }
        let filters: Vec<&Formula> = chain
            .pending
            .iter()
            .filter(|pending| pending.needs.is_some())
            .map(|pending| &pending.formula)
            .collect();
        for (slot, ids) in filters.iter().filter_map(|filter| filter.expr.as_choice()) {
            let binds =
                |part: &Node| matches!(part.kind, Kind::Triple(_)) && part.certain.contains(&slot);
            if parts.iter().any(binds) && !chain.known.maybe.contains(&slot) {
                parts.push(Node::new(Kind::Values(
                    vec![slot],
                    ids.into_iter().map(|id| vec![id]).collect(),
                )));
            }
        }
        let estimates: Vec<Estimate> = parts
            .iter()
            .map(|part| Estimate::of(self.cx, part, &filters, self.names.len()))
            .collect();
        let bound = chain
            .known
            .certain
            .iter()
            .map(|&slot| (slot, 1.0))
            .collect();
        let (mut parts, before): (Vec<_>, _) = (
            parts.into_iter().map(Some).collect(),
            chain.known.rows.unwrap_or(1.0),
        );
        for (index, rows) in joins::order(&estimates, &bound) {
            parts[index]
                .take()
                .map_or(Ok(()), |part| self.add(chain, part))?;
            chain.known.rows = Some(before * rows);
            if let Some(last) = chain.steps.last_mut() {
                last.expected = chain.known.rows;
            }
        }
        Ok(())
    }

    fn in_graph(&mut self, name: Place, inner: Node, known: &Known) -> Flow<Op> {
        let active = self.names.len();
        self.names.push("the active graph".to_owned());
        let outer = self.graph.replace(active);
        let inner = Box::new(self.step(inner, known.repeated())?);
        self.graph = outer;
        Ok(Op::Graph(InGraph {
            name,
            active,
            is_found_by_scan: self.cx.options.planner && inner.starts_with_scan() == Some(true),
            inner,
        }))
    }

    fn modified(&mut self, inner: Node, modifier: Modifier, shown: &Slots) -> Flow<Op> {
        let after = Known {
            maybe: inner.maybe.clone(),
            certain: inner.certain.clone(),
            rows: None,
        };
        if let Some(counted) = self.counted(&inner, &modifier) {
            return Ok(Op::Counted(counted));
        }
        let mut inner = Box::new(self.step(inner, Known::default())?);
        Ok(match modifier {
            Modifier::Project => Op::Project(inner),
            Modifier::Distinct => Op::Distinct(inner, shown.iter().copied().collect()),
            Modifier::Slice(offset, limit) => {
                if let Some(limit) = limit.filter(|_| self.cx.options.planner) {
                    inner.keep_only_first(offset.saturating_add(limit));
                }
                Op::Slice(inner, offset, limit)
            }
            Modifier::Order(keys) => {
                let keys = keys
                    .into_iter()
                    .map(|(key, descends)| Ok((self.expression(key, &after)?.0, descends)));
                Op::Sort(Sort {
                    keys: keys.collect::<Flow<_>>()?,
                    inner,
                    columns: after.maybe.iter().copied().collect(),
                    limit: None,
                })
            }
            Modifier::Group(keys, aggregates) => {
                let mut planned = Vec::new();
                for (slot, aggregate, argument) in aggregates {
                    planned.push((
                        slot,
                        aggregate,
                        argument
                            .map(|argument| self.expression(argument, &after))
                            .transpose()?
                            .map(|(expr, _)| expr),
                    ));
                }
                Op::Group(Group {
                    inner,
                    keys,
                    aggregates: planned,
                })
            }
        })
    }

    /// Counts over one pattern come from the index, where the store's quads are the default graph.
    fn counted(&self, inner: &Node, modifier: &Modifier) -> Option<Counted> {
        let (Kind::Join(parts), Modifier::Group(keys, aggregates)) = (&inner.kind, modifier) else {
            return None;
        };
        let [
            Node {
                kind: Kind::Triple(places),
                certain,
                ..
            },
        ] = &parts[..]
        else {
            return None;
        };
        let counts_rows =
            |(_, aggregate, argument): &(Slot, crate::run::Aggregate, Option<Formula>)| {
                aggregate.is_plain_count()
                && argument.as_ref().is_none_or(
                    |argument| matches!(&argument.expr, Expr::Slot(slot) if certain.contains(slot)),
                )
            };
        let has_no_repeats =
            certain.len() == places.iter().filter_map(|place| place.slot()).count();
        let key = match keys[..] {
            [] => None,
            [slot] => Some((
                slot,
                places
                    .iter()
                    .position(|&place| place == Place::Slot(slot))?,
            )),
            _ => return None,
        };
        let applies =
            self.cx.options.planner && self.graph.is_none() && self.cx.dataset.is_whole_store();
        (applies && has_no_repeats && aggregates.iter().all(counts_rows)).then_some(())?;
        Counted::new(
            constants(places),
            key,
            aggregates.iter().map(|(slot, ..)| *slot).collect(),
        )
    }
}

impl Known {
    fn repeated(&self) -> Self {
        Self {
            rows: self.rows.or(Some(1.0)),
            ..self.clone()
        }
    }
}
