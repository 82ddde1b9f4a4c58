//! Why a page was refused.

/// Why a page was refused. Bad markup alone is never a reason.
///
/// The message leaves out the line, so that the caller can put it beside the file's name.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{fault}")]
pub struct Error {
    line: u64,
    fault: Fault,
}

impl Error {
    /// The line at which processing stopped, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the page went past a limit, as opposed to being unusable.
    pub fn is_limit(&self) -> bool {
        !matches!(self.fault, Fault::Base { .. })
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("the base IRI <{iri}> is invalid: {cause}")]
    Base { iri: String, cause: String },
    #[error("elements are nested deeper than the limit of {0}")]
    Depth(usize),
    #[error("the page expands to more than the limit of {0} bytes")]
    Output(u64),
    #[error("an element has more attributes than the limit of {0}")]
    Attributes(usize),
    #[error("the markup needs far more repair than its size accounts for")]
    Repair,
}

impl Fault {
    pub(crate) fn at(self, line: u64) -> Error {
        Error { line, fault: self }
    }
}
