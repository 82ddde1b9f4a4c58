//! Terms as fragments spell them: Hydra's explicit representation, with IRIs for blank nodes so that
//! a client can ask about them again.

use oxrdf::{BlankNode, Literal, NamedNode, Term, TermRef};

const BLANK: &str = "urn:lodeway:blank:";

/// `None` for a variable.
pub(super) fn parse(text: &str) -> Result<Option<Term>, String> {
    let iri = |text: &str| {
        NamedNode::new(text.trim_start_matches('<').trim_end_matches('>'))
            .map_err(|cause| cause.to_string())
    };
    if text.is_empty() || text.starts_with('?') || text.starts_with("_:") {
        return Ok(None);
    }
    let Some(quoted) = text.strip_prefix('"') else {
        let iri = iri(text)?;
        return Ok(Some(iri.as_str().strip_prefix(BLANK).map_or_else(
            || iri.clone().into(),
            |label| BlankNode::new_unchecked(label).into(),
        )));
    };
    let (value, suffix) = quoted
        .rsplit_once('"')
        .ok_or("the literal has no closing quote")?;
    let literal = match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
        (Some(language), _) => Literal::new_language_tagged_literal_unchecked(value, language),
        (_, Some(datatype)) => Literal::new_typed_literal(value, iri(datatype)?),
        _ if suffix.is_empty() => Literal::from(value),
        _ => return Err("expected @language or ^^datatype after the literal".to_owned()),
    };
    Ok(Some(literal.into()))
}

pub(super) fn skolemise(term: TermRef<'_>) -> Term {
    match term {
        TermRef::BlankNode(node) => {
            NamedNode::new_unchecked(format!("{BLANK}{}", node.as_str())).into()
        }
        other => other.into_owned(),
    }
}
