use std::{error::Error, fmt, io};

/// Why a document was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fault that reading cannot get past, or in strict mode any fault.
    Syntax,
    /// The content is in no RDF syntax.
    NotRdf,
    /// The content ends in the middle of something.
    CutShort,
    /// More statements were unreadable than readable.
    MostlyErrors,
    /// The bytes are not text in the expected encoding.
    Encoding,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// A remote JSON-LD context could not be loaded.
    Context,
    /// Reading from the input failed.
    Io,
    /// The caller's `accept` failed; [`ReadError::into_io`] gives its error back.
    Rejected,
}

/// A refused document. It displays as `name:line:column: cause`, as far as the place is known.
#[derive(Debug)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    name: String,
    line: Option<u64>,
    column: Option<u64>,
    cause: String,
    io: Option<io::Error>,
}

impl ReadError {
    /// Why the document was refused.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line of the fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The original error for [`ErrorKind::Rejected`] and [`ErrorKind::Io`]; otherwise this one, as
    /// [`io::ErrorKind::InvalidData`].
    pub fn into_io(mut self) -> io::Error {
        match self.0.io.take() {
            Some(error) => error,
            None => io::Error::new(io::ErrorKind::InvalidData, self),
        }
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            name: String::new(),
            line: None,
            column: None,
            cause: cause.into(),
            io: None,
        }))
    }

    pub(crate) fn from_io(kind: ErrorKind, error: io::Error) -> Self {
        let mut this = Self::new(kind, error.to_string());
        this.0.io = Some(error);
        this
    }

    pub(crate) fn syntax(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, cause)
    }

    pub(crate) fn not_rdf(reason: impl fmt::Display) -> Self {
        Self::new(ErrorKind::NotRdf, format!("not RDF: {reason}"))
    }

    pub(crate) fn cut_short(inside: impl fmt::Display) -> Self {
        let cause = format!("the input is cut short: it ends inside {inside}");
        Self::new(ErrorKind::CutShort, cause)
    }

    /// `what` passes `limit`, which is counted in `unit`s.
    pub(crate) fn limit(what: &str, limit: impl fmt::Display, unit: &str) -> Self {
        let cause = format!("{what} exceeds the limit of {limit} {unit}");
        Self::new(ErrorKind::Limit, cause)
    }

    pub(crate) fn at_line(mut self, line: impl Into<Option<u64>>) -> Self {
        self.0.line = line.into();
        self
    }

    pub(crate) fn at_column(mut self, column: impl Into<Option<u64>>) -> Self {
        self.0.column = column.into();
        self
    }

    pub(crate) fn named(mut self, name: &str) -> Self {
        name.clone_into(&mut self.0.name);
        self
    }

    pub(crate) fn reason(&self) -> &str {
        &self.0.cause
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name)?;
        for number in [self.0.line, self.0.column].iter().map_while(|n| *n) {
            write!(f, ":{number}")?;
        }
        write!(f, ": {}", printable(&self.0.cause, 600))
    }
}

impl Error for ReadError {}

/// A piece of the input, fit to be quoted in a message.
pub(crate) fn excerpt(text: &str) -> String {
    printable(text, 120)
}

/// Input reaches terminals and logs through messages, so it is shortened and its controls escaped.
pub(crate) fn printable(text: &str, most_chars: usize) -> String {
    let mut shown = String::new();
    for (count, c) in text.chars().enumerate() {
        if count == most_chars {
            shown.push('…');
            break;
        } else if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
