//! Changing modes and owners.

use super::{Call, is, path_list, symbolic_mode, unless_forced};
use crate::{file, find, required};
use tu2rs_object::*;

/// Changes the paths of the call's last argument.
fn apply(call: &Call, recursive: bool, change: &dyn Fn(Value) -> Result) -> Result {
    let paths = path_list(call.args[call.args.len() - 1])?;
    let mut waiting = Vec::from_iter(paths.iter().rev().copied());
    while let Some(path) = waiting.pop() {
        unless_forced(call.has("force"), change(path))?;
        if recursive {
            waiting.extend(find::children(path)?);
        }
    }
    ok(paths)
}

pub fn chmod(call: &Call, recursive: bool) -> Result {
    apply(call, recursive, &|path| {
        if is("symlink?", path)? { Ok(NIL) } else { set_mode(call.args[0], file().send("stat", path)?, path) }
    })
}

/// A symbolic mode changes the one in `stat`.
pub fn set_mode(mode: Value, stat: Value, path: Value) -> Result {
    let Some(text) = mode.as_string() else { return file().send("chmod", (mode, path)) };
    let current = stat.send("mode", ())?.to_i64()? as u32;
    let changed = symbolic_mode::apply(&text.text(), current, is("directory?", path)?).map_err(argument_error)?;
    file().send("chmod", (changed, path))
}

pub fn chown(call: &Call, recursive: bool) -> Result {
    apply(call, recursive, &|path| set_owner(call.args[0], call.args[1], path))
}

/// Each of `user` and `group` is a name, a number or nil.
pub fn set_owner(user: Value, group: Value, path: Value) -> Result {
    let id = |owner: Value, lookup: &'static str, field: &'static str| match owner.as_string() {
        Some(name) => {
            name.text().parse::<u32>().map_or_else(|_| required("etc", "Etc")?.send(lookup, name)?.send(field, ()), ok)
        }
        None => Ok(owner),
    };
    file().send("lchown", (id(user, "getpwnam", "uid")?, id(group, "getgrnam", "gid")?, path))
}
