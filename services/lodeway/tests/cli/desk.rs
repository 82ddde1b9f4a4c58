//! A folder to run commands in.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use oxrdf::Dataset;
use oxrdf::dataset::CanonicalizationAlgorithm;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BASE: &str = "https://data.example/";
pub(crate) const TOKEN: &str = "sesame";

pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Writes Turtle or TriG in which `:` is [`BASE`].
    pub(crate) fn turtle(&self, name: &str, statements: &str) -> &Self {
        self.write(name, prefixed(statements))
    }

    /// A command with the token, whose arguments are the words of `line`.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lodeway"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path());
        command.env_clear().env("LODEWAY_TOKEN", TOKEN);
        command
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line), "")
    }

    /// Compares the whole store with TriG.
    #[track_caller]
    pub(crate) fn assert_store(&self, trig: &str) {
        self.run("dump").assert_quads(trig);
    }
}

pub(crate) fn prefixed(statements: &str) -> String {
    let rdfs = "http://www.w3.org/2000/01/rdf-schema#";
    format!(
        "@prefix : <{BASE}> . @prefix f: <urn:lodeway:file:> . @prefix rdfs: <{rdfs}> . {statements}"
    )
}

/// A path in the material beside the project.
pub(crate) fn beside(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared")
        .join(path)
}

/// Sorted lines that are equal for isomorphic datasets.
pub(crate) fn canonical(trig: &str) -> Vec<String> {
    let as_trig: Result<Dataset, _> = oxttl::TriGParser::new().for_slice(trig).collect();
    let as_quads = |_| oxttl::NQuadsParser::new().for_slice(trig).collect();
    let mut dataset = as_trig.or_else(as_quads).unwrap();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<String> = dataset.iter().map(|quad| quad.to_string()).collect();
    lines.sort();
    lines
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Run {
    pub(crate) fn of(command: &mut Command, input: &str) -> Self {
        let command = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub(crate) fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self
    }

    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "{self:?}");
        self.succeeds()
    }

    #[track_caller]
    pub(crate) fn warns(self, text: &str) -> Self {
        assert!(self.err.contains(text), "{self:?}");
        self.succeeds()
    }

    #[track_caller]
    pub(crate) fn fails(self, status: i32, text: &str) {
        assert!(
            self.status == Some(status) && self.err.contains(text),
            "{self:?}"
        );
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.succeeds().out).unwrap()
    }

    #[track_caller]
    pub(crate) fn assert_quads(self, trig: &str) {
        assert_eq!(canonical(&self.succeeds().out), canonical(&prefixed(trig)));
    }
}
