//! Finds a `BIND` over a variable that is in scope. The parser refuses it, but reports only the
//! keywords that it looked for after the group.

use foldhash::HashSet;

use super::tokens::{ends_with_keyword, is_any, is_term, words};

/// An open bracket.
#[derive(Default)]
struct Scope<'a> {
    names: HashSet<&'a str>,
    /// Whether its variables are in scope in the bracket around it.
    is_visible: bool,
    is_bind: bool,
    /// Whether it has a `SELECT` that lists its variables.
    is_projection: bool,
    /// Whether no further variable comes into scope.
    is_complete: bool,
}

impl<'a> Scope<'a> {
    fn after(keyword: &str, bracket: &str) -> Self {
        let follows = |name: &str| ends_with_keyword(keyword, name);
        Self {
            is_visible: match bracket {
                "{" => !follows("minus") && !follows("exists"),
                _ => is_any(keyword, &["values"]),
            },
            is_bind: is_any(keyword, &["bind"]),
            ..Self::default()
        }
    }

    fn add(&mut self, names: impl IntoIterator<Item = &'a str>) {
        if !self.is_complete {
            self.names.extend(names);
        }
    }
}

/// The first such variable, after its offset. Those of a collection are not seen.
pub(super) fn rebound_variable(text: &str) -> Option<(usize, &str)> {
    let (mut outer, mut scope) = (Vec::<Scope<'_>>::new(), Scope::default());
    let mut previous = "";
    for (at, word) in words(text).filter(|(_, word)| !matches!(*word, "?" | "$")) {
        let is_variable = is_term(word) && text[..at].ends_with(['?', '$']);
        match word {
            _ if is_variable && is_any(previous, &["as"]) => {
                let around = outer.last_mut()?;
                if scope.is_bind && around.names.contains(word) {
                    return Some((at - 1, &text[at - 1..at + word.len()]));
                }
                around.add([word]);
            }
            _ if is_variable && is_any(previous, &["service", "silent"]) => {}
            _ if is_variable => scope.add([word]),
            "(" | "{" => {
                scope.is_complete |= scope.is_projection && word == "{";
                outer.push(std::mem::replace(&mut scope, Scope::after(previous, word)));
            }
            ")" | "}" => {
                let inner = std::mem::replace(&mut scope, outer.pop()?);
                if inner.is_visible {
                    scope.add(inner.names);
                }
            }
            "*" => scope.is_projection = false,
            _ if is_any(word, &["select"]) => scope.is_projection = true,
            _ if is_any(word, &["by"]) => scope.is_complete = true,
            _ => {}
        }
        previous = if is_variable { "" } else { word };
    }
    None
}
