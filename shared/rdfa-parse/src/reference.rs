//! Resolution of IRI references.

use oxiri::{Iri, IriParseError};

/// Resolves `reference` against `base`, leaving an absolute one exactly as it is.
pub(crate) fn resolve(base: &Iri<String>, reference: &str) -> Result<Iri<String>, IriParseError> {
    let reference = reference.trim_ascii();
    if has_scheme(reference) {
        return Iri::parse(reference.to_owned());
    }
    // Removing dot segments can uncover a `//`, which makes an authority of what was a path.
    Iri::parse(base.resolve(reference)?.into_inner())
}

pub(crate) fn has_scheme(reference: &str) -> bool {
    let in_scheme = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
    reference.starts_with(|c: char| c.is_ascii_alphabetic())
        && reference.trim_start_matches(in_scheme).starts_with(':')
}
