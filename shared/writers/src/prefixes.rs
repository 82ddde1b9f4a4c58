//! Short names for namespaces.

use foldhash::HashMap;
use oxrdf::NamedNodeRef;

use crate::Error;
use crate::well_known;

/// Short names for namespaces. The default holds those of widely used vocabularies.
#[derive(Clone, Debug)]
pub struct Prefixes {
    /// Names and namespaces, sorted by name.
    entries: Vec<(String, String)>,
    by_namespace: HashMap<String, usize>,
    /// Which [`sketch`]es the namespaces have. Most IRIs have no prefix, and this tells so at once.
    sketches: Box<[bool; SKETCHES]>,
    /// The entries that end within a local name, such as `…/obo/GO_`, longest first.
    open_ended: Vec<usize>,
}

impl Default for Prefixes {
    fn default() -> Self {
        let entries = well_known::PREFIXES.iter();
        Self::index(
            entries
                .map(|&(name, iri)| (name.into(), iri.into()))
                .collect(),
        )
    }
}

impl Prefixes {
    /// Names `namespace`, in place of any earlier meaning of the name or name of the namespace.
    ///
    /// # Errors
    ///
    /// Unless `namespace` is an absolute IRI and `name` suits every syntax: an ASCII letter, then
    /// letters, digits, `_` and `-`.
    pub fn insert(&mut self, name: &str, namespace: &str) -> Result<(), Error> {
        let invalid = |reason| Error::InvalidPrefix {
            name: name.to_owned(),
            reason,
        };
        let in_name = |byte| is_local(byte) && byte != b'.';
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.bytes().all(in_name) {
            return Err(invalid(
                "a name is an ASCII letter, then letters, digits, _ and -".into(),
            ));
        }
        if matches!(name, "xml" | "xmlns") {
            return Err(invalid("XML reserves the name".into()));
        }
        NamedNodeRef::new(namespace)
            .map_err(|cause| invalid(format!("{namespace:?} is not an absolute IRI: {cause}")))?;

        let mut entries = std::mem::take(&mut self.entries);
        entries.retain(|entry| entry.0 != name && entry.1 != namespace);
        entries.push((name.to_owned(), namespace.to_owned()));
        *self = Self::index(entries);
        Ok(())
    }

    /// A name with a known prefix in full. Any other stands for itself, less its angle brackets.
    pub fn expand(&self, name: &str) -> String {
        if let Some(iri) = name
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'))
        {
            return iri.to_owned();
        }
        let expanded = name
            .split_once(':')
            .filter(|(_, local)| !local.starts_with("//"))
            .and_then(|(prefix, local)| {
                let (_, namespace) = self.entries.iter().find(|(known, _)| known == prefix)?;
                Some(format!("{namespace}{local}"))
            });
        expanded.unwrap_or_else(|| name.to_owned())
    }

    /// Splits `iri` into a prefix name and a local name, by the longest namespace that fits.
    ///
    /// A local name is not empty and needs no escape in any Turtle parser: it has only ASCII
    /// letters, digits and `_`, with `-` after the start and `.` inside.
    pub fn shorten<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        let (position, local) = self.find(split(iri), iri)?;
        Some((&self.entries[position].0, local))
    }

    /// The position of the entry for `iri`, whose [`split`] is `parts`, and the local name.
    pub(crate) fn find<'a>(
        &self,
        parts: (&str, &'a str),
        iri: &'a str,
    ) -> Option<(usize, &'a str)> {
        let (namespace, local) = parts;
        for &position in &self.open_ended {
            if let Some(rest) = iri.strip_prefix(&self.entries[position].1)
                && rest.len() < local.len()
                && is_plain(rest)
            {
                return Some((position, rest));
            }
        }
        if !self.sketches[sketch(namespace)] || !is_plain(local) {
            return None;
        }
        Some((*self.by_namespace.get(namespace)?, local))
    }

    /// Each name with its namespace, in the order of the names.
    pub fn entries(&self) -> &[(String, String)] {
        &self.entries
    }

    pub(crate) fn has_name(&self, name: &str) -> bool {
        let found = self
            .entries
            .binary_search_by(|entry| entry.0.as_str().cmp(name));
        found.is_ok()
    }

    fn index(mut entries: Vec<(String, String)>) -> Self {
        entries.sort();
        let namespaces = entries.iter().map(|entry| entry.1.clone());
        let mut open_ended: Vec<_> = (0..entries.len())
            .filter(|&position| entries[position].1.bytes().last().is_some_and(is_local))
            .collect();
        open_ended.sort_by_key(|&position| std::cmp::Reverse(entries[position].1.len()));
        let mut sketches = Box::new([false; SKETCHES]);
        entries
            .iter()
            .for_each(|entry| sketches[sketch(&entry.1)] = true);
        Self {
            sketches,
            by_namespace: namespaces.zip(0..).collect(),
            open_ended,
            entries,
        }
    }
}

const SKETCHES: usize = 1_024;

/// A hash of a namespace's length and of a byte near its end.
fn sketch(namespace: &str) -> usize {
    let byte = namespace.bytes().nth_back(1).unwrap_or_default();
    (namespace.len() * 32 + usize::from(byte & 31)) % SKETCHES
}

/// Splits `iri` before its last run of local name characters.
pub(crate) fn split(iri: &str) -> (&str, &str) {
    let length = iri.bytes().rev().take_while(|&byte| is_local(byte)).count();
    iri.split_at(iri.len() - length)
}

/// Whether a run of local name characters also starts and ends as Turtle demands.
pub(crate) fn is_plain(local: &str) -> bool {
    !matches!(local.as_bytes(), [] | [b'-' | b'.', ..] | [.., b'.'])
}

fn is_local(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 128 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
