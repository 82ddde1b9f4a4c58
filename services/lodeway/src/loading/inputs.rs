//! Finds the files that paths stand for, and names them.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lodeway_formats::Format;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use walkdir::{DirEntry, WalkDir};

use super::Readers;
use crate::failure::Failure;

const STANDARD_INPUT: &str = "stdin";
/// Files with these endings are often something other than RDF.
const AMBIGUOUS: [&str; 5] = ["json", "xml", "html", "htm", "xhtml"];
/// Files with these endings are tried too when the format is `relation`.
const RELATIONS: [&str; 2] = ["tsv", "relation"];
const NOT_IN_NAME: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b'/');

#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// The file's name, or its path below the folder given.
    pub(crate) name: String,
    /// Absolute; `None` for standard input.
    pub(crate) path: Option<PathBuf>,
    /// `None` for a stream.
    pub(crate) size: Option<u64>,
    /// Changes whenever the file does; `None` for a stream.
    pub(super) version: Option<String>,
    /// It was found in a folder, and its name does not promise RDF.
    pub(super) is_doubtful: bool,
}

impl Input {
    /// The file that a path names, or standard input for `-`.
    pub(crate) fn at(path: &Path) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Ok(Self {
                name: STANDARD_INPUT.to_owned(),
                path: None,
                size: None,
                version: None,
                is_doubtful: false,
            });
        }
        let failed = |error| Failure::at(path.display(), error);
        let metadata = fs::metadata(path).map_err(|error| match is_url(path) {
            true => Failure::at(
                path.display(),
                "this is a URL, not a file; `lodeway harvest` fetches RDF from the web",
            ),
            false => failed(error),
        })?;
        if lodeway_store::is_backup(path) {
            return Err(Failure::at(
                path.display(),
                "this is a backup; `lodeway restore` makes a store of it",
            ));
        }
        if metadata.is_dir() {
            return Err(Failure::at(path.display(), "this is a folder; give a file"));
        }
        let name = path.file_name().unwrap_or_default();
        // The file itself may be a link that is pointed at each new release.
        let folder = path.with_file_name(".").canonicalize().map_err(failed)?;
        Ok(Self::file(
            name.to_string_lossy().into_owned(),
            folder.join(name),
            &metadata,
            false,
        ))
    }

    fn file(name: String, path: PathBuf, metadata: &Metadata, is_doubtful: bool) -> Self {
        // Tools that preserve the time of modification cannot preserve this one.
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = metadata.created().ok();
        let version = format!(
            "{} {:?} {changed:?}",
            metadata.len(),
            metadata.modified().ok()
        );
        Self {
            name,
            path: Some(path),
            size: metadata.is_file().then_some(metadata.len()),
            version: metadata.is_file().then_some(version),
            is_doubtful,
        }
    }

    /// The name as part of an IRI. Letters of any script stay as they are.
    pub(super) fn name_in_iri(&self) -> String {
        let spell = |character: char| match character {
            letter if letter.is_alphanumeric() || "!$&'()*+,;=@:".contains(letter) => {
                letter.to_string()
            }
            other => utf8_percent_encode(&other.to_string(), NOT_IN_NAME).to_string(),
        };
        self.name.chars().map(spell).collect()
    }

    /// The graph that its triples go to by default.
    pub(crate) fn graph(&self) -> String {
        format!("{}{}", lodeway_transfer::FILE_GRAPHS, self.name_in_iri())
    }

    /// Where it is, for messages and for telling files of one name apart.
    pub(crate) fn place(&self) -> String {
        self.path.as_ref().map_or_else(
            || "standard input".to_owned(),
            |path| path.display().to_string(),
        )
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send>, Failure> {
        Ok(match &self.path {
            Some(path) => {
                Box::new(File::open(path).map_err(|error| Failure::at(path.display(), error))?)
            }
            None => Box::new(io::stdin()),
        })
    }
}

fn is_url(path: &Path) -> bool {
    let text = path.to_string_lossy().to_ascii_lowercase();
    text.starts_with("http://") || text.starts_with("https://")
}

/// The inputs that paths stand for. Folders give their RDF files, at any depth, in order.
pub(crate) fn find_inputs(paths: &[PathBuf], readers: &Readers) -> Result<Vec<Input>, Failure> {
    let mut inputs = Vec::new();
    for path in paths {
        if path != Path::new("-") && path.is_dir() {
            let failed = |error| Failure::at(path.display(), error);
            walk(&path.canonicalize().map_err(failed)?, readers, &mut inputs)?;
        } else {
            inputs.push(Input::at(path)?);
        }
    }
    Ok(inputs)
}

fn walk(folder: &Path, readers: &Readers, inputs: &mut Vec<Input>) -> Result<(), Failure> {
    let is_visible = |entry: &DirEntry| {
        let is_store =
            || entry.file_type().is_dir() && entry.path().join("record/current").is_file();
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with(['.', '#']) || name == "__MACOSX" || is_store())
    };
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_visible)
    {
        let (metadata, entry) = match entry.and_then(|entry| Ok((entry.metadata()?, entry))) {
            Ok(found) => found,
            // A link that leads nowhere or in a circle, or a file that has just gone.
            Err(error)
                if error.depth() > 0
                    && error
                        .io_error()
                        .is_none_or(|e| e.kind() == io::ErrorKind::NotFound) =>
            {
                continue;
            }
            Err(error) => return Err(Failure::Other(error.to_string())),
        };
        if let Some(is_doubtful) =
            doubt(&entry.file_name().to_string_lossy(), readers).filter(|_| metadata.is_file())
        {
            let parts = entry
                .path()
                .strip_prefix(folder)
                .unwrap_or(entry.path())
                .iter();
            let name = parts
                .map(|part| part.to_string_lossy())
                .collect::<Vec<_>>()
                .join("/");
            inputs.push(Input::file(name, entry.into_path(), &metadata, is_doubtful));
        }
    }
    Ok(())
}

/// Whether a file of this name may well not be RDF; `None` if it is not even worth a try.
fn doubt(file_name: &str, readers: &Readers) -> Option<bool> {
    let lower = file_name.to_ascii_lowercase();
    let plain = lodeway_formats::without_compression(&lower);
    match plain.rsplit_once('.') {
        None => Some(true),
        Some((_, ending)) if readers.reads_relations() && RELATIONS.contains(&ending) => Some(true),
        Some((_, ending)) => Format::from_file_name(plain).map(|_| AMBIGUOUS.contains(&ending)),
    }
}

/// Two inputs of one name would replace each other's graph.
pub(crate) fn refuse_equal_names(inputs: &[Input]) -> Result<(), Failure> {
    let mut seen = HashMap::new();
    for input in inputs {
        if let Some(other) = seen.insert(&input.name, input) {
            return Err(Failure::Other(format!(
                "{} and {} would both be the graph {}; give a folder that holds both, or merge them with `load --graph`",
                other.place(),
                input.place(),
                input.graph()
            )));
        }
    }
    Ok(())
}
