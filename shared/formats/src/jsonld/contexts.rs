//! Remote contexts.

use super::growth::Estimate;
use super::outline::Outline;
use crate::{ErrorKind, Limits, ReadError, Reader};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// How many different remote contexts one document may use.
const MOST_CONTEXTS: usize = 256;

/// Supplies the remote contexts of JSON-LD documents. Reading fetches nothing by itself.
///
/// It is asked once for each URL in a document, on any of the reading threads.
pub trait ContextLoader: Send + Sync {
    /// Loads the context document at `url`.
    ///
    /// # Errors
    ///
    /// The reason, which is shown after the URL.
    fn load(&self, url: &str) -> Result<LoadedContext, String>;
}

/// A context document.
#[derive(Clone, Debug)]
pub struct LoadedContext {
    /// Where it came from after redirects; references in it resolve against this.
    pub url: String,
    /// Its JSON text.
    pub json: Vec<u8>,
}

/// The remote contexts of one document.
#[derive(Clone)]
pub(crate) struct Contexts {
    loader: Option<Arc<dyn ContextLoader>>,
    limits: Limits,
    loaded: Arc<Mutex<Loaded>>,
}

#[derive(Default)]
struct Loaded {
    by_url: HashMap<String, LoadedContext>,
    stack_bytes: usize,
    estimate: Estimate,
    /// The text that was last found to be within the limits with all of these.
    checked: Option<Arc<Estimate>>,
}

impl Contexts {
    pub(crate) fn new(reader: &Reader) -> Self {
        let (loader, limits) = (reader.contexts.clone(), reader.limits.clone());
        Self {
            loader,
            limits,
            loaded: Arc::default(),
        }
    }

    /// The stack that processing the contexts loaded so far may take.
    pub(super) fn stack_bytes(&self) -> usize {
        self.loaded
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .stack_bytes
    }

    /// Gives a context to the text that `estimate` is of, unless its terms would make that too large.
    pub(super) fn get(
        &self,
        url: &str,
        estimate: &Arc<Estimate>,
    ) -> Result<LoadedContext, ReadError> {
        // The lock is held while loading, so that threads which need one context share the fetch.
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let context = self.load(url, &mut loaded)?;
        let checked = loaded.checked.as_ref();
        if !checked.is_some_and(|checked| Arc::ptr_eq(checked, estimate)) {
            estimate.check(&loaded.estimate, &self.limits)?;
            loaded.checked = Some(Arc::clone(estimate));
        }
        Ok(context)
    }

    fn load(&self, url: &str, loaded: &mut Loaded) -> Result<LoadedContext, ReadError> {
        if let Some(context) = loaded.by_url.get(url) {
            return Ok(context.clone());
        }
        if loaded.by_url.len() == MOST_CONTEXTS {
            return Err(ReadError::limit(
                "the document",
                MOST_CONTEXTS,
                "remote contexts",
            ));
        }
        let failure = |reason: &str| {
            let cause = format!("cannot load the JSON-LD context <{url}>: {reason}");
            ReadError::new(ErrorKind::Context, cause)
        };
        let advice = "map it to a file under [contexts] in the configuration";
        let loader = self.loader.as_ref().ok_or_else(|| failure(advice))?;
        let context = loader.load(url).map_err(|reason| failure(&reason))?;
        let outline = Outline::of(&String::from_utf8_lossy(&context.json), 1, &self.limits);
        let outline = outline.map_err(|error| failure(error.reason()))?;
        loaded.stack_bytes += outline.stack_bytes();
        loaded.estimate.add_context(&outline.estimate);
        loaded.checked = None;
        loaded.by_url.insert(url.to_owned(), context.clone());
        Ok(context)
    }
}
