//! Find.

use crate::{dir, file};
use tu2rs_object::*;
use tu2rs_system::{enumerator, errno_error, to_path};

pub fn load() -> Result<()> {
    classes::object()
        .define_module("Find")
        .defn("find", .., find)
        .def0("prune", |_| classes::kernel().value().send("throw", sym("prune")))
        .module_function("find prune");
    Ok(())
}

fn find(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator(this, "find", args) };
    let (roots, options) = split_keywords(args);
    let [ignore_error] = named_keywords(options, ["ignore_error"])?;
    let mut waiting = Vec::new();
    for &root in roots {
        let path = to_path(root)?;
        if file().send("exist?", path)?.is_falsy() {
            return Err(errno_error(libc::ENOENT, "", &path.to_vec()));
        }
        waiting.insert(0, path.value());
    }
    while let Some(path) = waiting.pop() {
        classes::kernel().value().iterate("catch", sym("prune"), &mut |_| {
            block.call(path.to_str()?.copy())?;
            match file().send("lstat", path).and_then(|_| children(path)) {
                Err(error) if error.is_a(classes::system_call_error()) && ignore_error.is_none_or(Value::is_truthy) => {
                }
                children => waiting.extend(children?.into_iter().rev()),
            }
            Ok(NIL)
        })?;
    }
    Ok(NIL)
}

/// The paths in a directory, sorted; none for anything else, a link to a directory included.
pub fn children(path: Value) -> Result<Vec<Value>> {
    if file().send("symlink?", path)?.is_truthy() || file().send("directory?", path)?.is_falsy() {
        return Ok(Vec::new());
    }
    let mut names = dir()?.send("entries", path)?.to_ary()?.iter().map(Value::to_str).collect::<Result<Vec<_>>>()?;
    names.retain(|name| !matches!(&*name.bytes(), b"." | b".."));
    names.sort_by_cached_key(|name| name.to_vec());
    names.into_iter().map(|name| file().send("join", (path, name))).collect()
}
