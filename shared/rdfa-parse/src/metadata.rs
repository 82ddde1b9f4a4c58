//! What a page says outside RDFa: its base, its links and its embedded JSON-LD.

use oxiri::Iri;

use crate::limits::Budget;
use crate::markup::{Document, Element};
use crate::reference::resolve;
use crate::{Error, Link, Script};

/// The first `<base href>`, or, as in a browser, `location` if that is missing or invalid.
pub(crate) fn base(document: &Document, location: &Iri<String>) -> Iri<String> {
    let declared = document
        .elements()
        .filter(|element| element.name() == "base")
        .find_map(|element| element.attribute("href"))
        .and_then(|href| resolve(location, href).ok());
    let base = declared.as_ref().unwrap_or(location);
    // The empty reference drops the fragment.
    resolve(base, "").unwrap_or_else(|_| base.clone())
}

pub(crate) fn json_ld(document: &Document, budget: &Budget) -> Result<Vec<Script>, Error> {
    document
        .elements()
        .filter(|element| is_json_ld(element))
        .map(|element| {
            let (line, text) = (element.line, document.text_in(element));
            budget.spend(text.len()).map_err(|fault| fault.at(line))?;
            let text = text.to_owned();
            Ok(Script { line, text })
        })
        .collect()
}

fn is_json_ld(element: &Element) -> bool {
    element.name() == "script"
        && element
            .attribute("type")
            .and_then(|media_type| media_type.split(';').next())
            .is_some_and(|essence| essence.trim().eq_ignore_ascii_case("application/ld+json"))
}

pub(crate) fn links(
    document: &Document,
    base: &Iri<String>,
    budget: &Budget,
) -> Result<Vec<Link>, Error> {
    let mut links = Vec::new();
    for element in document.elements() {
        if matches!(element.name(), "link" | "a")
            && let Some(rel) = element.attribute("rel")
            && let Some(href) = element.attribute("href")
        {
            budget
                .spend(base.len() + href.len())
                .map_err(|fault| fault.at(element.line))?;
            links.extend(resolve(base, href).ok().map(|href| Link {
                rel: rel.to_owned(),
                href: href.into_inner(),
                media_type: element.attribute("type").map(str::to_owned),
            }));
        }
    }
    Ok(links)
}
