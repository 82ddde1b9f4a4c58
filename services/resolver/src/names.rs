//! Classes and properties that a request names by a prefix.

use oxrdf::NamedNodeRef;

use crate::Site;
use crate::http::{Parameters, Problem};

/// A stored IRI stands for itself, since a scheme can be a prefix too.
pub(crate) fn in_full(site: &Site, name: &str) -> String {
    match NamedNodeRef::new(name) {
        Ok(iri) if site.store.snapshot().id(iri).is_some() => name.to_owned(),
        _ => site.settings.style.prefixes.expand(name),
    }
}

/// The class in the parameter `type`, unless that is missing or empty.
pub(crate) fn wanted_class(
    site: &Site,
    parameters: Parameters<'_>,
) -> Result<Option<String>, Problem> {
    let Some(name) = parameters.get("type").filter(|name| !name.is_empty()) else {
        return Ok(None);
    };
    let iri = in_full(site, &name);
    if let Err(cause) = NamedNodeRef::new(&iri) {
        return Err(Problem::bad_request(format!(
            "`type` must be an absolute IRI or a prefixed name, and {name:?} is neither: {cause}"
        )));
    }
    Ok(Some(iri))
}
