//! `Test::Unit::Util`: filtering backtraces and capturing output.

use crate::case::last_line;
use crate::profile::profile;
use crate::ruby::{argument, environment, unit};
use crate::text::backtrace::{FRAMEWORK, is_under, relevant};
use tu2rs_object::{
    Backtrace, Class, RArray, Result, Value, classes, constant_path, global, ok, program, set_global, yield_,
};

pub fn module(name: &'static str) -> Class {
    unit().define_module("Util").define_module(name)
}

pub fn define() {
    let filter =
        module("BacktraceFilter").defn("filter_backtrace", 1..=2, |_, args| match argument(args, 1).non_nil() {
            Some(prefix) => filter_under(args[0], &prefix.to_str()?.text()),
            None => filter_backtrace(args[0]),
        });
    filter.define_constant("TESTUNIT_PREFIX", FRAMEWORK.split('/').collect::<RArray>());
    for (name, source) in [("TESTUNIT_FILE_SEPARATORS", r"[\\/:]"), ("TESTUNIT_RB_FILE", r"\.rb\Z")] {
        filter.define_constant(name, classes::regexp().value().send("new", source).expect("the pattern is valid"));
    }
    if profile().has_utilities {
        filter.module_function("filter_backtrace");
        module("Output").def0("capture_output", capture_output);
        let find_owner = |_, object: Value, name| object.send("method", name)?.send("owner", ());
        module("MethodOwnerFinder").def2("find", find_owner).module_function("find");
    }
}

pub fn filter_backtrace(backtrace: Value) -> Result {
    filter_under(backtrace, FRAMEWORK)
}

fn filter_under(backtrace: Value, prefix: &str) -> Result {
    if backtrace.is_falsy() {
        return ok(vec![Value::from("No backtrace")]);
    }
    if profile().has_utilities && environment("TEST_UNIT_ALL_BACKTRACE").is_some() {
        return Ok(backtrace);
    }
    let entries = backtrace.to_ary()?.to_vec();
    let internal: Result<Vec<bool>> = entries.iter().map(|entry| Ok(is_under(&entry.to_s()?.text(), prefix))).collect();
    let internal = internal?;
    if let Some(entry) = last_line::entry().filter(|_| !internal.is_empty() && !internal.contains(&false)) {
        return ok(vec![entry]);
    }
    ok(relevant(&internal).into_iter().map(|index| entries[index]).collect::<RArray>())
}

/// The backtrace of the running code, not yet filtered.
pub fn callers() -> Value {
    Backtrace::here().to_array().value()
}

/// The innermost place in the suite's own code.
pub fn caller_in_suite() -> Option<(&'static str, u32)> {
    let search = |depth| Backtrace::innermost(depth).0.into_iter().find(|place| !place.file.starts_with(FRAMEWORK));
    search(2).or_else(|| search(usize::MAX)).map(|place| (place.file, place.line))
}

pub fn capture_output(_: Value) -> Result {
    const STREAMS: [&str; 2] = ["$stdout", "$stderr"];
    program::require("stringio")?;
    let new_buffer = || constant_path("StringIO")?.send("new", ());
    let (buffers, originals) = ([new_buffer()?, new_buffer()?], [global(STREAMS[0])?, global(STREAMS[1])?]);
    let redirect = |to: [Value; 2]| set_global(STREAMS[0], to[0]).and(set_global(STREAMS[1], to[1]));
    redirect(buffers)?;
    let outcome = yield_(());
    redirect(originals).and(outcome)?;
    ok(vec![buffers[0].send("string", ())?, buffers[1].send("string", ())?])
}
