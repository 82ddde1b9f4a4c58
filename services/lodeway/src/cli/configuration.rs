//! The configuration file. Its values become the defaults of the settings, which gives flags and
//! variables their precedence and lets one parser check all three.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Command};
use toml::{Spanned, Value};

use crate::failure::Failure;

const TOKEN: &str = "token";
const TOKENS: &str = "tokens";

pub(super) struct Configuration {
    file: PathBuf,
    /// Each key with its line and its value.
    entries: Vec<(String, usize, Value)>,
}

/// Decodes a small text file as editors save it: UTF-8, or UTF-16 with a byte-order mark.
pub(crate) fn decode_text(bytes: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if let Some(at) = text
        .find(char::REPLACEMENT_CHARACTER)
        .filter(|_| is_malformed)
    {
        return Err(format!(
            "line {} is not UTF-8; save the file as UTF-8",
            line_at(&text, at)
        ));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

impl Configuration {
    pub(super) fn read(file: &Path) -> Result<Self, Failure> {
        let unusable = |cause: String| Failure::Usage(format!("{}: {cause}", file.display()));
        let bytes = fs::read(file).map_err(|error| unusable(error.to_string()))?;
        let text = decode_text(&bytes).map_err(unusable)?;
        let table: BTreeMap<Spanned<String>, Value> = toml::from_str(&text).map_err(|error| {
            let line = line_at(&text, error.span().map_or(0, |span| span.start));
            Failure::Usage(format!("{}:{line}: {}", file.display(), error.message()))
        })?;
        let entry = |(key, value): (Spanned<String>, Value)| {
            let line = line_at(&text, key.span().start);
            (key.into_inner(), line, value)
        };
        Ok(Self {
            file: file.to_owned(),
            entries: table.into_iter().map(entry).collect(),
        })
    }

    pub(super) fn token(&self) -> Result<Option<String>, Failure> {
        match self.entries.iter().find(|(key, ..)| key == TOKEN) {
            None => Ok(None),
            Some((_, _, Value::String(token))) => Ok(Some(token.clone())),
            Some((key, line, _)) => Err(self.fault(key, *line, "expected a string")),
        }
    }

    pub(super) fn named_tokens(&self) -> Result<Option<Vec<(String, String)>>, Failure> {
        let Some((key, line, value)) = self.entries.iter().find(|(key, ..)| key == TOKENS) else {
            return Ok(None);
        };
        let named = |(name, token): (&String, &Value)| {
            Some((
                name.clone(),
                token.as_str().filter(|token| !token.is_empty())?.to_owned(),
            ))
        };
        let tokens = value
            .as_table()
            .and_then(|table| table.iter().map(named).collect());
        tokens
            .map(Some)
            .ok_or_else(|| self.fault(key, *line, "expected a table of names and their tokens"))
    }

    /// Every key is checked, also those that the command being run has no use for.
    pub(super) fn supply_defaults(&self, mut command: Command) -> Result<Command, Failure> {
        for (key, line, value) in self
            .entries
            .iter()
            .filter(|(key, ..)| key != TOKEN && key != TOKENS)
        {
            let setting = settings(&command)
                .find(|setting| is_named(setting, key))
                .cloned();
            let unknown = "there is no such setting; the keys are the flags that --help lists with a variable";
            let setting = setting.ok_or_else(|| self.fault(key, *line, unknown))?;
            let values = self
                .values(&setting, value)
                .and_then(|values| check(&setting, values));
            let values = values.map_err(|cause| self.fault(key, *line, &cause))?;
            let supply = |argument: Arg| {
                if argument.get_env() == setting.get_env() {
                    argument.default_values(&values)
                } else {
                    argument
                }
            };
            command = command
                .mut_args(supply)
                .mut_subcommands(|command| command.mut_args(supply));
        }
        Ok(command)
    }

    fn values(&self, setting: &Arg, value: &Value) -> Result<Vec<String>, String> {
        let value_name = setting.get_value_names().and_then(<[_]>::first);
        let value_name = value_name.map_or("", |name| name.as_str());
        let is_path = value_name.ends_with("FILE") || value_name == "DIR";
        let spell = |value: &Value| match value {
            // Paths are taken from the file's folder, so that it works from anywhere.
            Value::String(path) if is_path => {
                Ok(self.file.with_file_name(path).display().to_string())
            }
            Value::String(text) => Ok(text.clone()),
            Value::Integer(number) => Ok(number.to_string()),
            Value::Float(number) => Ok(number.to_string()),
            Value::Boolean(switch) => Ok(switch.to_string()),
            other => Err(format!(
                "a value of type {} does not fit here",
                other.type_str()
            )),
        };
        let takes_pairs = value_name.contains('=');
        let spell_whole = |value: &Value| match value.as_str().and_then(|v| v.rsplit_once('=')) {
            Some((key, value)) if takes_pairs => Ok(format!("{key}={}", spell(&value.into())?)),
            _ => spell(value),
        };
        match (value, setting.get_action()) {
            (Value::Array(values), ArgAction::Append) => values.iter().map(spell_whole).collect(),
            (Value::Table(pairs), ArgAction::Append) => pairs
                .iter()
                .map(|(key, value)| Ok(format!("{key}={}", spell(value)?)))
                .collect(),
            _ => Ok(vec![spell_whole(value)?]),
        }
    }

    fn fault(&self, key: &str, line: usize, cause: &str) -> Failure {
        Failure::Usage(format!("{}:{line}: `{key}`: {cause}", self.file.display()))
    }
}

fn settings(command: &Command) -> impl Iterator<Item = &Arg> {
    let commands = command.get_subcommands().chain([command]);
    let arguments = commands.flat_map(Command::get_arguments);
    arguments.filter(|argument| argument.get_env().is_some() && argument.get_id() != "config")
}

/// A key is a setting's flag or, for lists, its plural; with hyphens or underscores.
fn is_named(setting: &Arg, key: &str) -> bool {
    setting.get_long() == Some(&key.replace('_', "-")) || *setting.get_id() == key.replace('-', "_")
}

/// Parses the values on their own, so that a fault can be reported with its line.
fn check(setting: &Arg, values: Vec<String>) -> Result<Vec<String>, String> {
    let argument = Arg::new("value")
        .long("value")
        .value_parser(setting.get_value_parser().clone());
    let checker = Command::new("check").no_binary_name(true).arg(argument);
    for value in &values {
        if let Err(error) = checker
            .clone()
            .try_get_matches_from([format!("--value={value}")])
        {
            let cause = error
                .source()
                .map_or_else(|| error.kind().to_string(), ToString::to_string);
            return Err(format!("{value:?} cannot be used: {cause}"));
        }
    }
    Ok(values)
}
