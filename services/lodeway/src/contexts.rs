//! Remote JSON-LD contexts that the configuration maps to local files.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use lodeway_formats::{ContextLoader, LoadedContext};

use crate::failure::Failure;

/// The text of each context, by its URL.
#[derive(Hash)]
pub(crate) struct Contexts(BTreeMap<String, String>);

impl Contexts {
    pub(crate) fn read(files: &[(String, PathBuf)]) -> Result<Self, Failure> {
        let texts = files
            .iter()
            .map(|(url, file)| Ok((url.clone(), read_context(file)?)));
        texts.collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn to_map(&self) -> HashMap<String, String> {
        self.0.clone().into_iter().collect()
    }
}

pub(crate) fn read_context(file: &Path) -> Result<String, Failure> {
    let unusable =
        |cause: String| Failure::Usage(format!("the JSON-LD context {}: {cause}", file.display()));
    let text = fs::read(file)
        .map_err(|error| error.to_string())
        .and_then(|bytes| crate::cli::decode_text(&bytes));
    let text = text.map_err(unusable)?;
    serde_json::from_str::<serde::de::IgnoredAny>(&text)
        .map_err(|error| unusable(error.to_string()))?;
    Ok(text)
}

impl ContextLoader for Contexts {
    fn load(&self, url: &str) -> Result<LoadedContext, String> {
        // `https://schema.org` and `https://schema.org/` are one document.
        let bare = url.trim_end_matches('/');
        let json = self
            .0
            .get(url)
            .or_else(|| self.0.get(bare))
            .or_else(|| self.0.get(&format!("{bare}/")));
        let json = json.ok_or("no file is given for it")?;
        Ok(LoadedContext {
            url: url.to_owned(),
            json: json.clone().into_bytes(),
        })
    }
}
