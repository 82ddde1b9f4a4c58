//! Compaction against a publisher's own JSON-LD context.

use std::collections::HashMap;
use std::sync::Arc;
use std::{fmt, thread};

use json_ld::context_processing::ProcessedRef;
use json_ld::rdf_types::vocabulary::no_vocabulary_mut;
use json_ld::syntax::{Parse, Print, TryFromJson, Value};
use json_ld::{
    Compact, Context, Expand, ExpandedDocument, IriBuf, Process, RemoteDocument, compaction,
    expansion, syntax,
};

use crate::Error;

/// Compaction looks through the whole context for each IRI, so its cost is capped.
const MAX_STATEMENTS: usize = 2000;
const MAX_BYTES: usize = 1 << 20;

/// Reserved, not committed. The `json-ld` crate recurses with very large frames.
const STACK_BYTES: usize = 32 << 20;

/// A publisher's own JSON-LD context, processed once.
///
/// A description falls back to a generated context if compacting it against this one fails or
/// does not expand back to the same data, or if it has over 2,000 statements or 1 MiB.
#[derive(Clone)]
pub struct PublisherContext(Arc<Inner>);

struct Inner {
    /// The value of `@context` in the output.
    reference: Value,
    active: Context,
    remote: HashMap<IriBuf, RemoteDocument>,
}

impl PublisherContext {
    /// Processes `json`, which is a context or a document with an `@context`.
    ///
    /// With `url` the output names the context by that URL; without, it holds a copy. `remote`
    /// has the JSON of each context that this one refers to, by URL: nothing is ever fetched.
    ///
    /// # Errors
    ///
    /// If the context is invalid, or refers to one that `remote` lacks or that is invalid.
    pub fn new(
        json: &str,
        url: Option<&str>,
        remote: &HashMap<String, String>,
    ) -> Result<Self, Error> {
        isolated(|| Inner::new(json, url, remote))
            .unwrap_or_else(|| Err("the JSON-LD processor failed on it".to_owned()))
            .map(|inner| Self(Arc::new(inner)))
            .map_err(Error::InvalidContext)
    }

    /// `document`, which holds so many `statements`, in terms of this context.
    pub(crate) fn compact(&self, document: &str, statements: usize) -> Option<String> {
        if statements > MAX_STATEMENTS || document.len() > MAX_BYTES {
            return None;
        }
        isolated(|| self.0.compact(document))?
    }
}

impl fmt::Debug for PublisherContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublisherContext")
            .field("url", &self.0.reference.as_str())
            .finish_non_exhaustive()
    }
}

impl Inner {
    fn new(json: &str, url: Option<&str>, texts: &HashMap<String, String>) -> Result<Self, String> {
        let mut remote = HashMap::new();
        for (url, text) in texts {
            // A faulty entry matters only if this context refers to it, and is then not found.
            if let (Ok(url), Ok(document)) = (parse_url(url), parse_json(text)) {
                remote.insert(url.clone(), RemoteDocument::new(Some(url), None, document));
            }
        }
        let document = parse_json(json)?;
        let wrapped = document
            .as_object()
            .and_then(|object| object.get("@context").next());
        let definition = wrapped.unwrap_or(&document);
        let context =
            syntax::Context::try_from_json(definition.clone()).map_err(|e| e.to_string())?;
        let base = url.map(parse_url).transpose()?;
        let mut active = pollster::block_on(context.process(no_vocabulary_mut(), &remote, base))
            .map_err(|error| error.to_string())?
            .into_processed();
        // Readers ignore `@base` in a context that they fetch, so IRIs have to stay absolute.
        active.set_base_iri(None);
        Ok(Self {
            reference: url.map_or_else(|| definition.clone(), Value::from),
            active,
            remote,
        })
    }

    fn compact(&self, document: &str) -> Option<String> {
        let expanded = self.expand(&Value::parse_str(document).ok()?.0, Context::default())?;
        let options = compaction::Options {
            compact_to_relative: false,
            ordered: true,
            ..compaction::Options::default()
        };
        // With an empty context to embed, the check below need not process the real one again.
        let unembedded = syntax::Context::Many(Vec::new());
        let context = ProcessedRef::new(&unembedded, &self.active);
        let compaction = expanded.compact_full(no_vocabulary_mut(), context, &self.remote, options);
        let mut compacted = pollster::block_on(compaction).ok()?;
        if self.expand(&compacted, self.active.clone())? != expanded {
            return None;
        }
        compacted
            .as_object_mut()?
            .insert_front("@context".into(), self.reference.clone());
        Some(format!("{}\n", compacted.pretty_print()))
    }

    fn expand(&self, document: &Value, context: Context) -> Option<ExpandedDocument> {
        let options = expansion::Options::default();
        let expansion = document.expand_full(
            no_vocabulary_mut(),
            context,
            None,
            &self.remote,
            options,
            (),
        );
        pollster::block_on(expansion).ok()
    }
}

fn parse_url(url: &str) -> Result<IriBuf, String> {
    IriBuf::new(url.to_owned()).map_err(|_| format!("{url:?} is not an absolute URL"))
}

fn parse_json(text: &str) -> Result<Value, String> {
    let text = text.trim_start_matches('\u{feff}');
    // This parser limits nesting, and gives the line and column of a fault.
    serde_json::from_str::<serde_json::Value>(text).map_err(|error| error.to_string())?;
    let (value, _) = Value::parse_str(text).map_err(|error| error.to_string())?;
    Ok(value)
}

/// Runs `work` on a stack of known size; `None` if it panics or no thread can be had.
fn isolated<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    thread::scope(|scope| {
        let builder = thread::Builder::new()
            .name("json-ld".into())
            .stack_size(STACK_BYTES);
        builder.spawn_scoped(scope, work).ok()?.join().ok()
    })
}
