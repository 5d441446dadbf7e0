//! The suite's own program as the `ruby` that its tests start through `RbConfig.ruby`.
//!
//! The child has the same converted files and ports as its parent, and evaluates whatever else it
//! is given. So a build without the evaluator cannot do this.

mod options;
mod running;

use super::Suite;
use crate::parts;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

/// The project's root, whether ports are off, and then Ruby's own arguments follow this one.
const MARK: &str = "--act-as-ruby";

/// Lets children start this program again, with the arguments that it has before `rest`. Call it in the root.
pub(super) fn offer(rest: &[OsString], is_translated: bool) {
    if parts::evaluator().is_some() {
        let root = tu2rs_object::program::absolute(Path::new("."));
        let arguments =
            arguments_before(rest).into_iter().chain([MARK.into(), root.into(), is_translated.to_string().into()]);
        tu2rs_system::offer_ruby_command(arguments.map(OsString::into_encoded_bytes).collect());
    }
}

/// Those that this program has before its last ones, `rest`.
pub(super) fn arguments_before(rest: &[OsString]) -> Vec<OsString> {
    std::env::args_os().take(std::env::args_os().len().saturating_sub(rest.len())).skip(1).collect()
}

/// Acts as Ruby, if that is what the command line asks.
pub(super) fn run_if_asked(suite: &mut Suite) -> Option<ExitCode> {
    let evaluator = parts::evaluator()?;
    let arguments = Vec::from_iter(std::env::args_os().skip_while(|argument| argument != MARK));
    let [_, root, translated, for_ruby @ ..] = &arguments[..] else { return None };
    let directory = std::env::current_dir().unwrap_or_else(|_| root.into());
    suite.root = root.into();
    // Ruby's child would see its gems and its standard library, but the project's folders only through Bundler.
    let sees_project = suite.root.join("Gemfile").exists();
    let folders = suite.load_path.iter().map(|folder| tu2rs_object::program::absolute(&suite.root.join(folder)));
    let seen = |folder: &std::path::PathBuf| {
        sees_project || !folder.starts_with(&suite.root) || folder.starts_with(suite.root.join("vendor"))
    };
    suite.load_path = folders.filter(seen).map(|folder| &*folder.to_string_lossy().into_owned().leak()).collect();
    let added = std::mem::take(&mut suite.additions);
    Some(suite.start(|_| {
        tu2rs_object::children::become_child();
        tu2rs_system::raise_on_signals();
        offer(&arguments, translated == "true");
        added.install(translated == "true");
        tu2rs_object::children::end(tu2rs_object::catch_panic(&mut || running::run(evaluator, &directory, for_ruby)))
    }))
}
