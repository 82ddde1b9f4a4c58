//! Reads HTML with `html5ever`, stopping it before any of its quadratic cases gets costly.

mod arena;
mod open_tag;
mod sink;

use std::cell::Cell;

use html5ever::TokenizerResult;
use html5ever::buffer_queue::BufferQueue;
use html5ever::tokenizer::{Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};

use self::arena::Id;
use self::open_tag::OpenTag;
use self::sink::Sink;
use super::Document;
use crate::error::Fault;
use crate::limits::MAX_ATTRIBUTES;
use crate::{Error, Limits};

/// How much is parsed between checks of the limits.
const CHUNK_BYTES: usize = 4096;

pub(super) fn parse(text: &str, limits: &Limits) -> Result<Document, Error> {
    let tokenizer = tokenizer(Sink::new(text.len(), limits));
    let gate = &tokenizer.sink;
    let queue = BufferQueue::default();
    let mut open_tag = OpenTag::default();
    let (mut start, mut scanned) = (0, 0);
    while start < text.len() {
        let end = text.floor_char_boundary(start + CHUNK_BYTES);
        queue.push_back(text[start..end].into());
        while let TokenizerResult::Script(_) = tokenizer.feed(&queue) {}

        if gate.saw_token.take() {
            (open_tag, scanned) = (OpenTag::default(), start);
        } else {
            open_tag.scan(&text.as_bytes()[scanned..end]);
            scanned = end;
            if open_tag.attributes() > MAX_ATTRIBUTES {
                gate.builder.sink.refuse(Fault::Attributes(MAX_ATTRIBUTES));
            }
        }
        gate.builder.sink.check()?;
        start = end;
    }
    tokenizer.end();
    tokenizer.sink.builder.sink.into_document(limits)
}

fn tokenizer(sink: Sink) -> Tokenizer<Gate> {
    let options = TreeBuilderOpts {
        // No script runs here, so what is in `<noscript>` counts.
        scripting_enabled: false,
        ..TreeBuilderOpts::default()
    };
    let gate = Gate {
        builder: TreeBuilder::new(sink, options),
        saw_token: Cell::new(false),
    };
    let options = TokenizerOpts {
        // It would drop U+FEFF from the start of every chunk.
        discard_bom: false,
        ..TokenizerOpts::default()
    };
    Tokenizer::new(gate, options)
}

/// Passes tokens to the tree builder until the page is refused.
struct Gate {
    builder: TreeBuilder<Id, Sink>,
    saw_token: Cell<bool>,
}

impl TokenSink for Gate {
    type Handle = Id;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<Id> {
        match &token {
            Token::ParseError(_) => return TokenSinkResult::Continue,
            Token::TagToken(tag) if tag.attrs.len() > MAX_ATTRIBUTES => {
                self.builder.sink.refuse(Fault::Attributes(MAX_ATTRIBUTES));
            }
            _ => {}
        }
        self.saw_token.set(true);
        if self.builder.sink.check().is_err() {
            return TokenSinkResult::Continue;
        }
        self.builder.process_token(token, line)
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder
            .adjusted_current_node_present_but_not_in_html_namespace()
    }
}
