//! Flags that a command takes, but that cannot do anything in the way that it is run.

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory};

use super::Invocation;
use crate::output::Voice;

const FETCHING: [&str; 8] = [
    "allow-host",
    "proxy",
    "contact",
    "fetch-timeout",
    "max-document-mb",
    "max-dump-mb",
    "context",
    "service",
];

/// Variables and the configuration file serve several commands, so only flags are warned of.
pub(super) fn warn_of_flags(name: &str, matches: &ArgMatches, is_remote: bool) {
    let commands = Invocation::command();
    let command = commands.find_subcommand(name).into_iter();
    for argument in command.flat_map(clap::Command::get_arguments) {
        if let Some(flag) = argument.get_long()
            && let Some(reason) = why_unused(name, flag, is_remote)
            && matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine)
        {
            Voice::Terminal.warn(format_args!("--{flag} has no effect {reason}"));
        }
    }
}

fn why_unused(command: &str, flag: &str, is_remote: bool) -> Option<&'static str> {
    Some(match (command, flag) {
        ("backup" | "restore", "keep-history") => {
            "here: a backup holds all the history that is kept, and `lodeway purge` forgets some"
        }
        // `load` reads its files by itself, and so fetches their contexts too.
        _ if !is_remote || (command == "load" && flag != "keep-history") => return None,
        (_, "keep-history") | ("harvest", "base") => "with --server; give it to `lodeway serve`",
        _ if FETCHING.contains(&flag) => {
            "with --server, which fetches by its own settings; give it to `lodeway serve`"
        }
        _ => return None,
    })
}
