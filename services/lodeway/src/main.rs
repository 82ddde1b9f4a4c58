//! The `lodeway` binary: command line, configuration, and the wiring of the services.

mod cli;
mod commands;
mod contexts;
mod failure;
#[cfg(target_os = "linux")]
mod heap;
mod jobs;
mod loading;
mod logging;
mod output;
mod remote;
mod shutdown;
mod table;
mod target;

use std::process::ExitCode;

use self::cli::{Command, Invocation, LogFormat};
use self::failure::Failure;
use self::output::Voice;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: heap::Allocator = heap::Allocator;
#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let invocation = match cli::parse() {
        Ok(invocation) => invocation,
        Err(failure) => return failure.report(Voice::Terminal),
    };
    let voice = match (&invocation.command, invocation.common.log_format) {
        (Command::Serve(_), LogFormat::Json) => Voice::Log,
        _ => Voice::Terminal,
    };
    run(invocation).map_or_else(|failure| failure.report(voice), |()| ExitCode::SUCCESS)
}

fn run(Invocation { command, common }: Invocation) -> Result<(), Failure> {
    logging::start(&common);
    match command {
        Command::Serve(arguments) => commands::serve(*arguments, &common),
        Command::Load(arguments) => commands::load(&arguments, &common),
        Command::Import(arguments) => commands::import(&arguments, &common),
        Command::Export(arguments) => commands::export_tables(&arguments, &common),
        Command::Convert(arguments) => commands::convert(&arguments),
        Command::Dump(arguments) => commands::dump(&arguments, &common),
        Command::Harvest(arguments) => commands::harvest(&arguments, &common),
        Command::Harvests(arguments) => commands::inspect_harvests(&arguments, &common),
        Command::Query(arguments) => commands::query(&arguments, &common),
        Command::Update(arguments) => commands::update(&arguments, &common),
        Command::Find(arguments) => commands::find(&arguments, &common),
        Command::Rank(arguments) => commands::rank(&arguments, &common),
        Command::Reach(arguments) => commands::reach(&arguments, &common),
        Command::Validate(arguments) => commands::validate(&arguments, &common),
        Command::Purge(arguments) => commands::purge(&arguments, &common),
        Command::Backup(arguments) => commands::backup(&arguments, &common),
        Command::Restore(arguments) => commands::restore(&arguments, &common),
        Command::Check(place) => commands::check(&place, &common),
        Command::Completions { shell } => commands::print_completions(shell),
        Command::Man { folder } => commands::write_manual(folder.as_deref()),
        Command::Graphs(place) => commands::list_graphs(&place, &common),
        Command::Drop(arguments) => commands::drop_graph(&arguments, &common),
    }
}
