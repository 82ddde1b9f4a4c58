//! Guesses from the number of terms ahead what they are meant to be.

use crate::turtle::lexer::{Kind, Lexer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A predicate and an object.
    Pair,
    /// A new statement, graph or directive.
    Statement,
    Unclear,
}

/// The shape of what lies between `lexer` and the next separator.
pub(super) fn shape(mut lexer: Lexer<'_>) -> Shape {
    let first = lexer.peek();
    let starts_with_a_name = first.kind == Kind::Iri
        || first.kind == Kind::Word && (first.text.contains(':') || first.text == "a");
    if first.kind == Kind::Directive || first.is_graph_keyword() {
        return Shape::Statement;
    }
    let mut count = count_terms(&mut lexer.clone());
    if count.0 > 3 {
        // The next separator may be missing too.
        lexer.stop_at_end_of_line();
        count = count_terms(&mut lexer);
    }
    match count {
        _ if !starts_with_a_name => Shape::Unclear,
        (1, Kind::OpenBrace) | (3, _) => Shape::Statement,
        (2, _) => Shape::Pair,
        _ => Shape::Unclear,
    }
}

/// Counts terms, up to four, and returns the kind of token that ended them. A bracket counts as
/// the last term.
pub(super) fn count_terms(lexer: &mut Lexer<'_>) -> (usize, Kind) {
    for count in 0..4 {
        match lexer.next_token().kind {
            Kind::Iri | Kind::Word | Kind::Number | Kind::Broken => {}
            Kind::String => {
                if lexer.take(Kind::LanguageTag).is_none() && lexer.take(Kind::Carets).is_some() {
                    lexer.next_token();
                }
            }
            kind @ (Kind::OpenBracket | Kind::OpenParenthesis) => return (count + 1, kind),
            kind => return (count, kind),
        }
    }
    (4, Kind::Word)
}

/// Whether a name goes on through a comma, as in `dbr:Paris,_Texas`.
pub(super) fn name_runs_on(mut lexer: Lexer<'_>) -> bool {
    let end = lexer.position();
    let (comma, next) = (lexer.next_token(), lexer.next_token());
    comma.kind == Kind::Comma
        && next.start == end + 1
        && next.kind == Kind::Word
        && !next.text.contains(':')
        && !matches!(next.text, "true" | "false")
}
