//! Queries and updates on a real store. The W3C suites run in `lodeway-resolver`.
#![allow(clippy::unwrap_used)]

mod differential;
mod limits;
mod queries;
mod updates;

use lodeway_query::{Error, Options, Query, ResultFormat, STACK_BYTES, Update};
use lodeway_store::{Change, Revision, Store};
use lodeway_writers::Prefixes;
use oxrdf::Quad;
use tempfile::TempDir;

const PROLOGUE: &str = "PREFIX : <x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

struct Data {
    store: Store,
    options: Options,
    _folder: TempDir,
}

fn quads(trig: &str) -> Vec<Quad> {
    oxttl::TriGParser::new()
        .for_slice(&format!("{PROLOGUE}{trig}"))
        .map(Result::unwrap)
        .collect()
}

impl Data {
    fn new(trig: &str) -> Self {
        let (folder, mut change) = (TempDir::new().unwrap(), Change::new("test"));
        quads(trig)
            .iter()
            .for_each(|quad| change.add(quad.as_ref()));
        let store = Store::open(folder.path()).unwrap();
        store.commit(change).unwrap();
        Self {
            store,
            options: Options::default(),
            _folder: folder,
        }
    }

    /// The rows as TSV, with spaces for tabs.
    fn try_rows(&self, query: &str) -> Result<Vec<String>, Error> {
        let run = || {
            let (query, mut out) = (
                Query::parse(&format!("{PROLOGUE}{query}"), None)?,
                Vec::new(),
            );
            query.write(
                &self.store.snapshot(),
                &self.options,
                ResultFormat::Tsv,
                &Prefixes::default(),
                &mut out,
            )?;
            Ok(String::from_utf8(out)
                .unwrap()
                .lines()
                .skip(1)
                .map(|line| line.replace('\t', " "))
                .collect())
        };
        std::thread::scope(|scope| {
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, run)
                .unwrap()
                .join()
                .unwrap()
        })
    }

    #[track_caller]
    fn rows(&self, query: &str) -> String {
        self.try_rows(query).unwrap().join(", ")
    }

    fn update(&self, update: &str) -> Result<Revision, Error> {
        Update::parse(&format!("{PROLOGUE}{update}"), None)?.commit(
            &self.store,
            &self.options,
            "test",
        )
    }
}
