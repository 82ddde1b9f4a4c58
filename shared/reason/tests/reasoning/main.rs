//! Inferences from small ontologies, in a real store.
#![allow(clippy::unwrap_used)]

mod model;
mod scopes;
mod validation;

use std::collections::BTreeSet;

use lodeway_reason::{ANY, Entailed, Entailment, Reasoner, Scope, Triple};
use lodeway_store::{Batch, Change, Destination, Mode, Origin, Store};
use oxrdf::{NamedNode, TermRef};
use tempfile::TempDir;

const PREFIXES: &str = "@prefix : <http://x/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";

struct Bench {
    store: Store,
    reasoner: Reasoner,
    _folder: TempDir,
}

impl Bench {
    fn new(turtle: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let bench = Self {
            store: Store::open(folder.path()).unwrap(),
            reasoner: Reasoner::default(),
            _folder: folder,
        };
        bench.put("own", Origin::Own, turtle);
        bench
    }

    fn put(&self, graph: &str, origin: Origin, turtle: &str) {
        let (mut change, mut batch) = (Change::new("tester"), Batch::default());
        for quad in oxttl::TriGParser::new().for_slice(&format!("{PREFIXES} {turtle}")) {
            batch.push(quad.unwrap().as_ref());
        }
        let mut destination = Destination::new(iri(graph), Mode::Replace, "a test");
        destination.origin = origin;
        let mut document = change.document(destination);
        document.add(batch);
        document.finish();
        self.store.commit(change).unwrap();
    }

    fn entail(&self, entailment: Entailment, scope: Scope) -> Entailed {
        self.reasoner
            .entail(&self.store.snapshot(), entailment, scope, &|| true)
            .unwrap()
    }

    /// The matches of a pattern such as `a type ?`, without those that are trivial.
    fn ask(&self, entailment: Entailment, scope: Scope, pattern: &str) -> String {
        let entailed = self.entail(entailment, scope);
        let triples = pattern_of(&entailed, pattern)
            .map(|pattern| entailed.all(pattern))
            .unwrap_or_default();
        let lines = triples
            .into_iter()
            .filter(|&triple| !entailed.is_trivial(triple))
            .map(|triple| spell(&entailed, triple));
        Vec::from_iter(BTreeSet::from_iter(lines)).join(", ")
    }
}

fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(match name {
        "type" => "http://www.w3.org/1999/02/22-rdf-syntax-ns#type".to_owned(),
        "sameAs" => "http://www.w3.org/2002/07/owl#sameAs".to_owned(),
        "subClassOf" => "http://www.w3.org/2000/01/rdf-schema#subClassOf".to_owned(),
        "member" => "http://www.w3.org/2000/01/rdf-schema#member".to_owned(),
        _ => format!("http://x/{name}"),
    })
}

fn pattern_of(entailed: &Entailed, pattern: &str) -> Option<Triple> {
    let id = |name| {
        if name == "?" {
            Some(ANY)
        } else {
            entailed.id(&TermRef::from(&iri(name)).into())
        }
    };
    pattern
        .split(' ')
        .map(id)
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

fn spell(entailed: &Entailed, triple: Triple) -> String {
    let name = |id| match entailed.term(id).as_term().unwrap() {
        TermRef::NamedNode(iri) => iri.as_str().rsplit(['/', '#']).next().unwrap().to_owned(),
        TermRef::Literal(literal) => literal.value().to_owned(),
        TermRef::BlankNode(_) => "_".to_owned(),
    };
    triple.map(name).join(" ")
}
