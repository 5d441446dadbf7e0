//! `ftools`: copying, moving and comparing as class methods of File.

use crate::replace::*;
use tu2rs_object::*;

pub fn load() -> Result<()> {
    let class = classes::file().metaclass();
    class.alias_method(Symbol::literal("o_chmod"), Symbol::literal("chmod"))?;
    class
        .def2("catname", destination)
        .def2("syscopy", copy)
        .defn("copy cp", 2..=3, |file, args| announce(file, args, "->").and_then(|to| copy(file, args[0], to)))
        .defn("move mv", 2..=3, rename)
        .defn("compare cmp", 2..=3, |file, args| {
            say(argument(args, 2), &[args[0], " <=> ".into(), args[1]])?;
            file.send("read", args[0])?.equals(file.send("read", args[1])?)
        })
        .defn("safe_unlink rm_f", .., remove)
        .defn("makedirs mkpath", .., |file, args| {
            let (folders, verbose) = split_verbose(args);
            folders.iter().try_for_each(|&folder| make_folder(file, folder, verbose)).and(ok(folders.to_vec()))
        })
        .defn("chmod", 1.., |file, args| {
            let (paths, verbose) = split_verbose(&args[1..]);
            let mode = format!("chmod {:04o} ", args[0].to_i64()?);
            say(verbose, &[mode.into(), Value::from(paths.to_vec()).send("join", " ")?])?;
            file.send("o_chmod", &args[..=paths.len()])
        })
        .defn("install", 2..=4, install);
    Ok(())
}

/// A last argument that is not a String says whether to report each step.
fn split_verbose(args: &[Value]) -> (&[Value], Value) {
    match args.split_last() {
        Some((&last, paths)) if last.as_string().is_none() => (paths, last),
        _ => (args, FALSE),
    }
}

fn say(verbose: Value, words: &[Value]) -> Result<()> {
    if verbose.is_truthy() {
        global("$stderr")?.send("print", ArgList::new(words).then("\n"))?;
    }
    Ok(())
}

fn destination(file: Value, from: Value, to: Value) -> Result {
    if file.send("directory?", to)?.is_truthy() {
        file.send("join", (to, file.send("basename", from)?))
    } else {
        Ok(to)
    }
}

fn announce(file: Value, args: &[Value], arrow: &str) -> Result {
    let to = destination(file, args[0], args[1])?;
    say(argument(args, 2), &[args[0], format!(" {arrow} ").into(), to]).and(Ok(to))
}

/// Only a new file takes the mode of the original.
fn copy(file: Value, from: Value, to: Value) -> Result {
    let (to, mode) = (destination(file, from, to)?, file.send("stat", from)?.send("mode", ())?);
    let is_new = file.send("exist?", to)?.is_falsy();
    file.send("binwrite", (to, file.send("read", from)?))?;
    if is_new {
        file.send("o_chmod", (mode, to))?;
    }
    Ok(TRUE)
}

fn rename(file: Value, args: &[Value]) -> Result {
    let to = announce(file, args, "->")?;
    file.send("stat", args[0])?;
    match rescued(file.send("rename", (args[0], to)))? {
        Some(result) => Ok(result),
        None => copy(file, args[0], to).and_then(|_| file.send("unlink", args[0])),
    }
}

fn remove(file: Value, args: &[Value]) -> Result {
    let (paths, verbose) = split_verbose(args);
    for &path in paths {
        if rescued(file.send("unlink", path))?.is_some() {
            say(verbose, &["removing ".into(), path])?;
        }
    }
    ok(paths.to_vec())
}

fn make_folder(file: Value, folder: Value, verbose: Value) -> Result<()> {
    let parent = file.send("dirname", folder)?;
    if parent.is_equal(folder)? || file.send("directory?", folder)?.is_truthy() {
        return Ok(());
    }
    make_folder(file, parent, FALSE)?;
    say(verbose, &["mkdir ".into(), folder])?;
    match constant_path("Dir")?.send("mkdir", (folder, 0o755)) {
        Err(error) if file.send("directory?", folder)?.is_falsy() => Err(error),
        _ => Ok(()),
    }
}

fn install(file: Value, args: &[Value]) -> Result {
    let (from, to, verbose) = (args[0], destination(file, args[0], args[1])?, argument(args, 3));
    if file.send("exist?", to)?.is_truthy() && file.send("compare", (from, to))?.is_truthy() {
        return Ok(NIL);
    }
    remove(file, &[to, FALSE])?;
    file.send("copy", (from, to, verbose))?;
    argument(args, 2).non_nil().map_or(Ok(NIL), |mode| file.send("chmod", (mode, to, verbose)))
}
