//! One module for each subcommand that does more than a line's work.

mod check;
mod compare;
mod convert;
mod export;
mod port;
mod run;

use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use crate::arguments::{CacheAction, Command, CommandLine};
use crate::cache::Cache;
use crate::terminal;

pub fn execute(command: Command) -> Result<ExitCode> {
    let all_is_well = match command {
        Command::Check(options) => check::execute(&options)?,
        Command::Run(options) => match run::execute(&options)? {},
        Command::Compare(options) => compare::execute(options)?,
        Command::Convert(options) => convert::execute(&options)?,
        Command::Port(options) => port::execute(&options)?,
        Command::Export(options) => export::execute(&options)?,
        Command::Cache(options) => {
            let cache = Cache::find()?;
            if let Some(CacheAction::Clear) = options.action {
                cache.clear()?;
                terminal::status("Cleared", &cache.folder.display().to_string());
            } else {
                terminal::print(&format!("{}\n", cache.folder.display()))?;
            }
            true
        }
        Command::Completions(options) => {
            let mut script = Vec::new();
            clap_complete::generate(options.shell, &mut CommandLine::command(), "tu2rs", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            true
        }
    };
    Ok(if all_is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
