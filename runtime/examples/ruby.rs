//! Runs Ruby through the evaluator, to try the runtime without compiling a crate.
//!
//! `ruby [-I DIR] [-r LIBRARY] [--ruby VERSION] [--test-unit VERSION] FILE [ARGUMENT...]`
//!
//! `--later DIR` is `-I` for a library of Ruby 3.1 under `--ruby 1.8`.
//! With `TU2RS_HARNESS` set, the arguments are those of a converted suite's test binary.
//! The folders in `RUBYLIB` join the load path after those given with `-I`. Scripts that run many
//! examples can call `Tu2rs.isolate { }`, which returns the message of a gap in place of stopping.
//! `Tu2rs.gap?(class, name)` tells a method that is only listed from one that works.

use std::ffi::OsString;
use std::process::ExitCode;

use tu2rs_object::{Implementation, NIL, Result, Value, Version, catch_panic, classes, message_of, take_gap, yield_};
use tu2rs_runtime::{Suite, file};

const HELPERS: &str = "/tu2rs/interpreter.rb";
const USAGE: &str = "usage: ruby [-I DIR] [-r LIBRARY] [--ruby VERSION] [--test-unit VERSION] FILE [ARGUMENT...]";

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    match configure(&mut arguments) {
        Some(suite) if std::env::var_os("TU2RS_HARNESS").is_some() => {
            suite.run_as_tests(&arguments.collect::<Vec<_>>())
        }
        Some(suite) => suite.run_as_ruby(&arguments.collect::<Vec<_>>()),
        None => {
            eprintln!("{USAGE}");
            ExitCode::from(2)
        }
    }
}

/// Takes the options and the file, and leaves the script's own arguments.
fn configure(arguments: &mut impl Iterator<Item = OsString>) -> Option<Suite> {
    let mut next = || Some(&*arguments.next()?.into_string().ok()?.leak());
    let mut suite = Suite::new(".", std::env::current_dir().ok()?.to_str()?)
        .files(&[file(HELPERS, define_helpers)])
        .requires(&[HELPERS]);
    let (mut ruby, mut test_unit) = ("3.1", None);
    let script = loop {
        let argument: &'static str = next()?;
        let mut value = || argument.get(2..).filter(|attached| !attached.is_empty()).or_else(&mut next);
        match argument {
            _ if argument.starts_with("-I") => suite = suite.load_path(&[value()?]),
            _ if argument.starts_with("-r") => suite = suite.requires(&[value()?]),
            "--later" => suite = next().map(|folder| suite.load_path(&[folder]).later_libraries(&[folder]))?,
            "--ruby" => ruby = next()?,
            "--test-unit" => test_unit = Some(next()?),
            _ if argument.starts_with('-') => return None,
            _ => break argument,
        }
    };
    let folders = std::env::var("RUBYLIB").unwrap_or_default().leak();
    let folders: Vec<_> = folders.split(':').filter(|folder| !folder.is_empty()).collect();
    let test_unit = test_unit.unwrap_or(ruby.parse::<Version>().ok()?.usual_test_unit());
    Some(suite.load_path(&folders).ruby(ruby).test_unit(test_unit).entry_points(&[script]))
}

fn define_helpers(_: Value) -> Result {
    tu2rs_object::events::promise_lines();
    let helpers = classes::object().define_module("Tu2rs").metaclass();
    helpers.def2("gap?", |_, owner, name| {
        let method = owner.to_class()?.find_method(name.to_name()?);
        Ok(method.is_some_and(|method| matches!(method.implementation, Implementation::Gap)).into())
    });
    helpers.def0("isolate", |_| {
        let outcome = catch_panic(&mut || yield_(()));
        match take_gap().and_then(|error| error.gap()) {
            Some(gap) => message_of(gap),
            None => outcome.map(|_| NIL),
        }
    });
    Ok(NIL)
}
