//! IRIs that the configuration has moved or retired.

use lodeway_store::document_key;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Relocation {
    Moved(String),
    Gone,
}

struct Rule {
    from: String,
    is_prefix: bool,
    to: Option<String>,
}

/// Rules, the most specific first.
pub(crate) struct Relocations(Vec<Rule>);

impl Relocations {
    pub(crate) fn new(moved: &[(String, String)], gone: &[String]) -> Self {
        let moved = moved.iter().map(|(from, to)| (from, Some(to.clone())));
        let mut rules: Vec<Rule> = (moved.chain(gone.iter().map(|from| (from, None))))
            .map(|(from, to)| Rule {
                from: document_key(from.strip_suffix('*').unwrap_or(from)).into_owned(),
                is_prefix: from.ends_with('*'),
                to,
            })
            .collect();
        rules.sort_by_key(|rule| (rule.is_prefix, std::cmp::Reverse(rule.from.len())));
        Self(rules)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn find(&self, iri: &str) -> Option<Relocation> {
        let key = document_key(iri);
        self.0.iter().find_map(|rule| {
            let rest = key
                .strip_prefix(&rule.from)
                .filter(|rest| rule.is_prefix || rest.is_empty())?;
            Some(match &rule.to {
                None => Relocation::Gone,
                Some(to) => Relocation::Moved(
                    to.strip_suffix('*')
                        .map_or_else(|| to.clone(), |to| to.to_owned() + rest),
                ),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_specific_rule_decides() {
        let moved = [
            ("x:/old/*", "x:/new/*"),
            ("x:/old/æ", "x:/ae"),
            ("x:/all/*", "x:/one"),
        ];
        let rules = Relocations::new(
            &moved.map(|(a, b)| (a.to_owned(), b.to_owned())),
            &["x:/old/dead/*".to_owned()],
        );
        let moved = |to: &str| Some(Relocation::Moved(to.to_owned()));

        assert_eq!(rules.find("x:/old/a/b"), moved("x:/new/a/b"));
        assert_eq!(rules.find("x:/old/%C3%A6"), moved("x:/ae"));
        assert_eq!(rules.find("x:/all/a"), moved("x:/one"));
        assert_eq!(rules.find("x:/old/dead/1"), Some(Relocation::Gone));
        assert_eq!(rules.find("x:/older"), None);
    }
}
