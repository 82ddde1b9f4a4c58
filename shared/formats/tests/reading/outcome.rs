//! Reads a document and keeps all that came of it.

use lodeway_formats::{ErrorKind, ReadError, Reader, Report, Warning};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, Quad};
use std::path::{Path, PathBuf};

pub(crate) const BASE: &str = "http://e.org/";

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) quads: Vec<Quad>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) report: Report,
}

pub(crate) fn reader(name: &str) -> Reader {
    Reader::new(name).base_iri(BASE)
}

pub(crate) fn try_read(reader: &Reader, input: impl AsRef<[u8]>) -> Result<Outcome, ReadError> {
    let (mut quads, mut warnings) = (Vec::new(), Vec::new());
    let accept = |batch: Vec<Quad>| {
        quads.extend(batch);
        Ok(())
    };
    let report = reader.read(input.as_ref(), accept, |warning| warnings.push(warning))?;
    assert_eq!(report.statements, quads.len() as u64);
    Ok(Outcome {
        quads,
        warnings,
        report,
    })
}

#[track_caller]
pub(crate) fn read(name: &str, input: impl AsRef<[u8]>) -> Outcome {
    try_read(&reader(name), input).unwrap()
}

#[track_caller]
pub(crate) fn refusal(reader: &Reader, input: impl AsRef<[u8]>, kind: ErrorKind) -> ReadError {
    let error = try_read(reader, input)
        .map(|outcome| outcome.report)
        .unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}

impl Outcome {
    /// Compares with TriG in which `:` and the base are [`BASE`].
    #[track_caller]
    pub(crate) fn assert_graph(&self, trig: &str) -> &Self {
        let parser = oxttl::TriGParser::new()
            .lenient()
            .with_base_iri(BASE)
            .unwrap();
        let parser = parser.with_prefix("", BASE).unwrap();
        let parser = parser.with_prefix("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#");
        let expected: Vec<_> = parser
            .unwrap()
            .for_slice(trig)
            .map(Result::unwrap)
            .collect();
        assert_eq!(
            canonical(&self.quads),
            canonical(&expected),
            "{:#?}",
            self.warnings
        );
        self
    }

    /// Checks the lines of the warnings that cost a statement, and of those that did not.
    #[track_caller]
    pub(crate) fn assert_faults(&self, skipped: &[u64], repaired: &[u64]) -> &Self {
        let lines = |skipped| -> Vec<_> {
            let warnings = self.warnings.iter().filter(|it| it.skipped == skipped);
            warnings.map(|it| it.line.unwrap()).collect()
        };
        assert_eq!(
            (&*lines(true), &*lines(false)),
            (skipped, repaired),
            "{:#?}",
            self.warnings
        );
        assert_eq!(self.report.skipped, skipped.len() as u64);
        self
    }
}

/// Sorted lines that are equal for isomorphic datasets.
pub(crate) fn canonical(quads: &[Quad]) -> Vec<String> {
    let mut dataset: Dataset = quads.iter().collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<_> = dataset.iter().map(|quad| quad.to_string()).collect();
    lines.sort();
    lines
}

/// A path in the material beside the project.
pub(crate) fn beside(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared")
        .join(path)
}
