//! Text for a terminal.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

/// Text with its control characters spelled out, so that data cannot drive the terminal.
pub(crate) fn printable(text: impl Display) -> String {
    let mut printable = String::new();
    for character in text.to_string().chars() {
        if character.is_control() {
            printable.extend(character.escape_default());
        } else {
            printable.push(character);
        }
    }
    printable
}

/// Whether warnings and errors are plain lines or log events.
#[derive(Clone, Copy)]
pub(crate) enum Voice {
    Terminal,
    Log,
}

impl Voice {
    pub(crate) fn warn(self, message: impl Display) {
        match self {
            Self::Terminal => complain("warning", message),
            Self::Log => tracing::warn!("{}", printable(message)),
        }
    }

    pub(crate) fn error(self, message: impl Display) {
        match self {
            Self::Terminal => complain("error", message),
            Self::Log => tracing::error!("{}", printable(message)),
        }
    }
}

fn complain(severity: &str, message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{severity}: {}", printable(message));
}

/// Prints one line of results.
pub(crate) fn say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{}", printable(line))
}

pub(crate) fn say_json(value: &impl Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(value)?)
}

/// A number with its noun, such as `1 triple` or `2 triples`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
