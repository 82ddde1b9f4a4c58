use super::lexer::{Kind, Lexer, Token};
use super::terms;
use oxiri::Iri;
use std::collections::HashMap;

/// The base and the prefixes in force. Whatever a faulty directive would have set is left unset,
/// so that no statement is read under an earlier value.
#[derive(Clone, Default)]
pub(super) struct Prologue {
    pub(super) base: Option<Iri<String>>,
    pub(super) prefixes: HashMap<String, String>,
}

impl Prologue {
    pub(super) fn new(base: Option<Iri<String>>) -> Self {
        Self {
            base,
            prefixes: HashMap::new(),
        }
    }

    /// Reads and applies the directive that `keyword` starts, up to its IRI.
    pub(super) fn apply(
        &mut self,
        keyword: Token<'_>,
        lexer: &mut Lexer<'_>,
    ) -> Result<(), String> {
        if keyword.text.ends_with(['e', 'E']) {
            let iri = self.directive_iri(lexer);
            self.base = iri
                .as_ref()
                .ok()
                .and_then(|iri| Iri::parse(iri.clone()).ok());
            return iri.map(drop);
        }
        let name = lexer
            .take(Kind::Word)
            .and_then(|word| word.text.strip_suffix(':'));
        let iri = self.directive_iri(lexer);
        let name = name.ok_or("a prefix declaration needs a name that ends with ':'")?;
        self.prefixes.remove(name);
        self.prefixes.insert(name.to_owned(), iri?);
        Ok(())
    }

    fn directive_iri(&self, lexer: &mut Lexer<'_>) -> Result<String, String> {
        match lexer.take(Kind::Iri).or_else(|| lexer.take(Kind::Broken)) {
            Some(token) => Ok(terms::iri(token, self)?.into_string()),
            None => Err("a directive needs an IRI in angle brackets".to_owned()),
        }
    }
}
