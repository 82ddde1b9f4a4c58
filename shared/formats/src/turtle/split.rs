//! Cuts the text into chunks that can be parsed alone.

use super::lexer::{Kind, Lexer, Token};
use super::{prologue::Prologue, statements::Statements};
use crate::{Limits, ReadError, Reader, input::Text, pipeline::Piece};
use memchr::{memchr2, memmem};
use std::{mem, sync::Arc};

pub(super) enum Chunk {
    Lines { text: String, line: u64 },
    Statements(Statements),
}

pub(super) struct Splitter<'a> {
    reader: &'a Reader,
    text: Text<'a>,
    is_line_based: bool,
    prologue: Arc<Prologue>,
    /// Opens again the TriG graph that the last chunk was cut in.
    reopening: String,
}

/// Where a chunk of statements ends, and the state there.
struct Cut {
    end: usize,
    prologue: Arc<Prologue>,
    reopening: String,
    depth: usize,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(reader: &'a Reader, text: Text<'a>, lines: bool, prologue: Prologue) -> Self {
        Self {
            reader,
            text,
            is_line_based: lines,
            prologue: Arc::new(prologue),
            reopening: String::new(),
        }
    }

    pub(super) fn is_line_based(&self) -> bool {
        self.is_line_based
    }

    pub(super) fn next_piece(&mut self) -> Result<Piece<Chunk>, ReadError> {
        let chunk = if self.is_line_based {
            self.next_lines()?
        } else {
            self.next_statements()?
        };
        let is_last = self.text.is_complete() && self.text.ahead().is_empty();
        Ok(Piece {
            chunk,
            faults: self.text.take_faults(),
            is_last,
        })
    }

    /// Reads ever further ahead until `find` finds the end of the chunk.
    fn read_until<T>(
        &mut self,
        find: impl Fn(&Self) -> Result<Option<T>, ReadError>,
    ) -> Result<T, ReadError> {
        let Reader {
            chunk_bytes,
            limits,
            ..
        } = self.reader;
        let most = limits.statement_bytes.saturating_add(chunk_bytes + 16);
        let mut wanted = chunk_bytes + chunk_bytes / 16;
        loop {
            self.text.fill(wanted)?;
            if let Some(found) = find(self)? {
                return Ok(found);
            }
            let ahead = self.text.ahead().len();
            if ahead >= most {
                return Err(limits
                    .statement_too_long()
                    .at_line(self.text.line_at(*chunk_bytes)));
            }
            wanted = ahead.saturating_mul(2).clamp(1, most);
        }
    }

    fn next_lines(&mut self) -> Result<Chunk, ReadError> {
        let end = self.read_until(|this| Ok(this.line_end()))?;
        let text = &self.text.ahead()[..end];
        if self.reader.format.is_none() && memmem::find(text.as_bytes(), b"\n@prefix").is_some() {
            self.is_line_based = false;
            return self.next_statements();
        }
        self.check_line_lengths(text)?;
        let chunk = Chunk::Lines {
            text: text.to_owned(),
            line: self.text.line(),
        };
        self.text.consume(end);
        Ok(chunk)
    }

    fn line_end(&self) -> Option<usize> {
        let (ahead, from) = (self.text.ahead().as_bytes(), self.reader.chunk_bytes);
        let found = ahead
            .get(from..)
            .and_then(|rest| memchr2(b'\n', b'\r', rest));
        match found.map(|at| (from + at, &ahead[from + at..])) {
            Some((at, [b'\r', b'\n', ..])) => Some(at + 2),
            Some((at, [_, _, ..])) => Some(at + 1),
            _ => self.text.is_complete().then_some(ahead.len()),
        }
    }

    fn check_line_lengths(&self, text: &str) -> Result<(), ReadError> {
        let limits = &self.reader.limits;
        if text.len() > limits.statement_bytes {
            let mut offset = 0;
            for line in text.split(['\n', '\r']) {
                if line.len() > limits.statement_bytes {
                    return Err(limits
                        .statement_too_long()
                        .at_line(self.text.line_at(offset)));
                }
                offset += line.len() + 1;
            }
        }
        Ok(())
    }

    fn next_statements(&mut self) -> Result<Chunk, ReadError> {
        let cut = self.read_until(Self::statement_end)?;
        let closing = if cut.reopening.is_empty() { "" } else { "}" };
        let opening = mem::replace(&mut self.reopening, cut.reopening);
        let statements = Statements {
            // `oxttl` needs to see a character after some tokens.
            text: [&opening, &self.text.ahead()[..cut.end], closing, "\n"].concat(),
            line: self.text.line(),
            prologue: mem::replace(&mut self.prologue, cut.prologue),
            depth: cut.depth,
        };
        self.text.consume(cut.end);
        Ok(Chunk::Statements(statements))
    }

    /// Finds the first end of a statement past the chunk size. `None` asks for more text.
    fn statement_end(&self) -> Result<Option<Cut>, ReadError> {
        let ahead = self.text.ahead();
        // At the edge of what has been read, a dot may yet prove part of a name or number.
        let settled = ahead.rfind([' ', '\t', '\n', '\r', '<']).unwrap_or(0);
        let mut lexer = Lexer::new(ahead);
        let mut scan = Scan::new(&self.reopening, self.prologue.clone());
        loop {
            let token = lexer.next_token();
            let start = scan.first.map_or(token.start, |first| first.start);
            let located = |error: ReadError| error.at_line(self.text.line_at(start));
            if token.end() - start > self.reader.limits.statement_bytes {
                return Err(located(self.reader.limits.statement_too_long()));
            }
            if token.kind == Kind::End {
                return match (self.text.is_complete(), scan.first, &scan.graph) {
                    (false, ..) => Ok(None),
                    (true, Some(_), _) => Err(located(ReadError::cut_short("a statement"))),
                    (true, None, Graph::None) => Ok(Some(scan.cut(ahead.len()))),
                    (true, None, _) => Err(located(ReadError::cut_short("a graph"))),
                };
            }
            scan.step(token, &mut lexer, &self.reader.limits)
                .map_err(located)?;
            if matches!(token.kind, Kind::Dot | Kind::CloseBrace)
                && token.end() >= self.reader.chunk_bytes
                && !matches!(scan.graph, Graph::Unnameable)
                && token.end() <= settled
            {
                return Ok(Some(scan.cut(token.end())));
            }
        }
    }
}

enum Graph {
    None,
    /// The text that opens it.
    Open(String),
    /// Its name cannot be written a second time, so it is not split.
    Unnameable,
}

/// As much of the grammar as it takes to know where statements end.
struct Scan<'a> {
    prologue: Arc<Prologue>,
    graph: Graph,
    /// The first token of the statement under way, its last, and how many it has.
    first: Option<Token<'a>>,
    last: &'a str,
    tokens: usize,
    depth: usize,
    greatest_depth: usize,
}

impl<'a> Scan<'a> {
    fn new(reopening: &str, prologue: Arc<Prologue>) -> Self {
        let graph = if reopening.is_empty() {
            Graph::None
        } else {
            Graph::Open(reopening.into())
        };
        Self {
            prologue,
            graph,
            first: None,
            last: "",
            tokens: 0,
            depth: 0,
            greatest_depth: 0,
        }
    }

    fn step(
        &mut self,
        token: Token<'a>,
        lexer: &mut Lexer<'a>,
        limits: &Limits,
    ) -> Result<(), ReadError> {
        match token.kind {
            Kind::Directive => {
                // The chunk's parser reports a faulty directive.
                let is_whole = Arc::make_mut(&mut self.prologue)
                    .apply(token, lexer)
                    .is_ok();
                self.end_statement();
                if token.text.starts_with('@') || !is_whole {
                    self.first = Some(token);
                }
            }
            Kind::OpenBrace => {
                let after_keyword = self.first.is_some_and(|first| first.is_graph_keyword());
                let is_header = self.tokens <= 1 + usize::from(after_keyword);
                self.graph = match is_header {
                    true => Graph::Open(format!("{} {{", self.last)),
                    false => Graph::Unnameable,
                };
                self.end_statement();
            }
            Kind::CloseBrace => {
                self.graph = Graph::None;
                self.end_statement();
            }
            // No dot is legal inside brackets, so one that was left open ends here.
            Kind::Dot => self.end_statement(),
            kind => {
                self.first.get_or_insert(token);
                self.last = token.text;
                self.tokens += 1;
                if matches!(kind, Kind::OpenBracket | Kind::OpenParenthesis) {
                    self.depth += 1;
                    self.greatest_depth = self.greatest_depth.max(self.depth);
                } else if matches!(kind, Kind::CloseBracket | Kind::CloseParenthesis) {
                    self.depth = self.depth.saturating_sub(1);
                }
            }
        }
        if self.depth > limits.nesting {
            Err(limits.too_deep())
        } else {
            Ok(())
        }
    }

    fn end_statement(&mut self) {
        (self.first, self.last, self.tokens, self.depth) = (None, "", 0, 0);
    }

    fn cut(self, end: usize) -> Cut {
        let reopening = if let Graph::Open(text) = self.graph {
            text
        } else {
            String::new()
        };
        Cut {
            end,
            prologue: self.prologue,
            reopening,
            depth: self.greatest_depth,
        }
    }
}
