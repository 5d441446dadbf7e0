//! `Dir.tmpdir`, `Dir.mktmpdir`, and the naming of temporary files.

use crate::{dir, file, is_errno, required};
use std::hash::{BuildHasher, RandomState};
use tu2rs_object::*;
use tu2rs_system::{argument, ensure};

const REMOVES_SECURELY: Era = version::before(Version::V2_0);

const OFFERS_BARE_NAMES: Era = version::before(Version::V2_5);

const KEEPS_ODD_CHARACTERS: Era = version::before(Version::V3_0);

pub fn load() -> Result<()> {
    program::require("fileutils")?;
    program::require("etc")?;
    let class = dir()?.to_class()?;
    class.metaclass().def0("tmpdir", tmpdir).defn("mktmpdir", 0..=3, mktmpdir);
    let names = class.define_module("Tmpname");
    names
        .defn("create", 1..=3, create_name)
        .def0("tmpdir", |_| dir()?.send("tmpdir", ()))
        .module_function("create tmpdir");
    if dialect().has(OFFERS_BARE_NAMES) {
        names.def2("make_tmpname", |_, basename, counter| ok(name(basename, counter)?)).module_function("make_tmpname");
    }
    Ok(())
}

fn tmpdir(_: Value) -> Result {
    let variable = |name| constant_path("ENV")?.send("[]", name);
    let candidates = [("TMPDIR", variable("TMPDIR")?), ("TMP", variable("TMP")?), ("TEMP", variable("TEMP")?)];
    for (name, path) in candidates.into_iter().chain(["/tmp", "."].map(|path| (path, path.into()))) {
        if path.is_nil() {
            continue;
        }
        let path = file().send("expand_path", path)?;
        let problem = match file().send("stat", path) {
            Err(error) if error.is_a(classes::system_call_error()) => continue,
            stat if stat?.send("directory?", ())?.is_falsy() => "is not a directory",
            stat if stat?.send("writable?", ())?.is_falsy() => "is not writable",
            stat if is_unsafe(stat?)? => "is world-writable",
            _ => return Ok(path),
        };
        classes::kernel().value().send("warn", format!("{name} {problem}: {}", path.to_s()?.text()))?;
    }
    Err(argument_error("could not find a temporary directory"))
}

fn is_unsafe(stat: Value) -> Result<bool> {
    Ok(stat.send("mode", ())?.to_i64()? & 0o1002 == 0o002)
}

fn name_part(value: Value, role: &str) -> Result<String> {
    let Some(text) = value.try_to_str()? else {
        return Err(argument_error(format!("unexpected {role}: {}", value.inspect()?)));
    };
    let is_kept = |&character: &char| match tu2rs_object::dialect().has(KEEPS_ODD_CHARACTERS) {
        true => character != '/',
        false => character.is_ascii_alphanumeric() || ",-._~".contains(character),
    };
    Ok(text.text().chars().filter(is_kept).collect())
}

/// `basename` is a prefix, or a prefix and a suffix.
fn name(basename: Value, counter: Value) -> Result<String> {
    let (prefix, suffix) = basename.try_to_ary()?.map_or((basename, NIL), |parts| (parts.at(0), parts.at(1)));
    let prefix = name_part(prefix, "prefix")?;
    let suffix = suffix.non_nil().map(|suffix| name_part(suffix, "suffix")).transpose()?.unwrap_or_default();
    let today = classes::time().value().send("now", ())?.send("strftime", "%Y%m%d")?.to_s()?.text();
    // Kernel's generator is left alone, so that a suite's seeded sequence stays the same.
    // A suite that has called `srand` sees the draw in the numbers that follow.
    const DRAWS_ON_RAND: Era = version::before(version::V3_0);
    let number = match dialect().has(DRAWS_ON_RAND) {
        true => classes::kernel().value().send("rand", 1_i64 << 32)?,
        false => Value::from(RandomState::new().hash_one(()) as u32),
    };
    let random = number.send("to_s", 36)?.to_s()?.text();
    let counter = if counter.is_truthy() { format!("-{}", counter.to_s()?.text()) } else { String::new() };
    Ok(format!("{prefix}{today}-{}-{random}{counter}{suffix}", std::process::id()))
}

/// Calls `make` with fresh paths until one does not exist already, and returns that path.
pub fn create(basename: Value, directory: Value, make: &mut dyn FnMut(Value, Option<u32>) -> Result) -> Result {
    let directory = directory.non_nil().map_or_else(|| dir()?.send("tmpdir", ()), Ok)?;
    let mut attempt = None;
    loop {
        let path = file().send("join", (directory, name(basename, attempt.into())?))?;
        match make(path, attempt) {
            Err(error) if is_errno(error, "Errno::EEXIST") => attempt = Some(attempt.unwrap_or(0) + 1),
            outcome => return outcome.map(|_| path),
        }
    }
}

fn create_name(_: Value, args: &[Value]) -> Result {
    let ((args, options), block) = (split_keywords(args), required_block()?);
    let (basename, directory) = (argument(args, 0), argument(args, 1));
    create(basename, directory, &mut |path, attempt| {
        block.call((path, attempt, options.unwrap_or_default(), directory))
    })
}

fn mktmpdir(_: Value, args: &[Value]) -> Result {
    let (args, _) = split_keywords(args);
    let basename = argument(args, 0).non_nil().unwrap_or_else(|| "d".into());
    let path = create(basename, argument(args, 1), &mut |path, _| dir()?.send("mkdir", (path, 0o700)))?;
    let Some(block) = block() else { return Ok(path) };
    ensure(block.call(path.to_str()?.copy()), || {
        if argument(args, 1).is_nil() && is_unsafe(file().send("stat", file().send("dirname", path)?)?)? {
            return Err(argument_error("parent directory is world writable but not sticky"));
        }
        let removal = if dialect().has(REMOVES_SECURELY) { "remove_entry_secure" } else { "remove_entry" };
        required("fileutils", "FileUtils")?.send(removal, path)
    })
}
