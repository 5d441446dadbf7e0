//! Making and removing files and directories.

use super::{Call, is, is_real_directory, make_directory, path_list, unless_forced};
use crate::{dir, file, find, is_errno};
use tu2rs_object::*;
use tu2rs_system::{argument, to_path};

pub fn define(module: Class) {
    module
        .def0("pwd getwd", |_| dir()?.send("pwd", ()))
        .def2("uptodate?", is_up_to_date)
        .defn("remove_file", 1..=2, |_, args| {
            unless_forced(argument(args, 1).is_truthy(), file().send("unlink", args[0]))
        })
        .defn("remove_entry remove_entry_secure remove_dir", 1..=2, |_, args| {
            remove_tree(to_path(args[0])?.value(), argument(args, 1).is_truthy())
        });
}

pub fn cd(call: &Call) -> Result {
    let result = dir()?.send_with("chdir", call.args[0], block())?;
    block().map(|_| (call.say)("cd -".into())).transpose()?;
    Ok(result)
}

fn each_path(call: &Call, action: &dyn Fn(Value) -> Result) -> Result {
    let paths = path_list(call.args[0])?;
    paths.iter().try_for_each(|&path| action(path).map(drop))?;
    ok(paths)
}

pub fn mkdir(call: &Call) -> Result {
    each_path(call, &|path| make_directory(path, call.option("mode")))
}

pub fn mkdir_p(call: &Call) -> Result {
    each_path(call, &|path| make_with_parents(path, call.option("mode")))
}

fn make_with_parents(path: Value, mode: Option<Value>) -> Result {
    if is("directory?", path)? {
        return Ok(NIL);
    }
    let parent = file().send("dirname", path)?;
    if !parent.is_equal(path)? {
        make_with_parents(parent, mode)?;
    }
    let made = make_directory(path, mode);
    // Another process, or a `..` in the path, may have made it meanwhile.
    unless_forced(is("directory?", path)?, made)
}

pub fn rmdir(call: &Call) -> Result {
    each_path(call, &|mut path| {
        dir()?.send("rmdir", path)?;
        while call.has("parents") {
            path = file().send("dirname", path)?;
            match dir()?.send("rmdir", path) {
                Err(error) if error.is_a(classes::system_call_error()) => break,
                outcome => outcome?,
            };
        }
        Ok(NIL)
    })
}

pub fn touch(call: &Call) -> Result {
    let set_time = |path| file().send("utime", (call.option("mtime"), call.option("mtime"), path));
    each_path(call, &|path| match set_time(path) {
        Err(error) if is_errno(error, "Errno::ENOENT") && !call.has("nocreate") => {
            file().send("open", (path, "a"))?.send("close", ())?;
            set_time(path)
        }
        outcome => outcome,
    })
}

/// `method` removes one path.
pub fn rm(call: &Call, method: &'static str) -> Result {
    each_path(call, &|path| call.this.send(method, (path, call.option("force"))))
}

pub fn remove_tree(path: Value, force: bool) -> Result {
    let remove = || {
        check_stack()?;
        if !is_real_directory(path)? {
            return file().send("unlink", path);
        }
        // A folder that cannot be listed may still be empty.
        let children = find::children(path).or_else(|error| unless_forced(force, Err(error)).map(|_| Vec::new()))?;
        children.into_iter().try_for_each(|child| remove_tree(child, force).map(drop))?;
        dir()?.send("rmdir", path)
    };
    unless_forced(force, remove())
}

fn is_up_to_date(_: Value, target: Value, sources: Value) -> Result {
    if !is("exist?", target)? {
        return Ok(FALSE);
    }
    for source in path_list(sources)? {
        if is("exist?", source)? && file().send("mtime", target)?.compare(file().send("mtime", source)?)?.is_le() {
            return Ok(FALSE);
        }
    }
    Ok(TRUE)
}
