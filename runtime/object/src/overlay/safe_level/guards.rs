//! The methods that refuse a tainted path, command or piece of code.

use super::{level, refusal, running_name};
use crate::overlay::replace::{Row, wrap_row};
use crate::overlay::taint::{self, DOUBTFUL, Marks, TAINTED, marks};
use crate::version::*;
use crate::*;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

const ALWAYS: Era = taint::EXISTS;
const OLD: Era = before(V1_9);
const LATER: Era = since(V1_9);

const FILE_TESTS: &str = "blockdev? chardev? directory? executable? executable_real? exist? exists? file? grpowned? \
    identical? owned? pipe? readable? readable_real? setgid? setuid? size size? socket? sticky? symlink? \
    world_readable? world_writable? writable? writable_real? zero?";
const FILE_METHODS: &str = "absolute_path atime chmod chown ctime delete ftype lchmod lchown link lstat mtime path \
    readlink realdirpath realpath rename stat symlink truncate unlink utime";
const KERNEL_FUNCTIONS: &str = "` autoload exec open spawn system test trap";

const ROWS: &[Row] = &[
    ("File.", FILE_TESTS, ALWAYS, guard_all),
    ("FileTest.", FILE_TESTS, ALWAYS, guard_all),
    ("File.", FILE_METHODS, ALWAYS, guard_all),
    ("File.", "expand_path", LATER, guard_all),
    ("File.", "open", ALWAYS, guard_first),
    ("File", "initialize", OLD, guard_first),
    ("File", "initialize", LATER, guard_all),
    ("IO.", "binread binwrite foreach popen read readlines sysopen write", ALWAYS, guard_first),
    ("IO", "reopen", ALWAYS, guard_first),
    ("Dir.", "[] chdir chroot delete exist? exists? glob mkdir rmdir unlink", ALWAYS, guard_all),
    ("Dir.", "entries foreach open", OLD, guard_first),
    ("Dir", "initialize", OLD, guard_first),
    ("ENV.", "[] delete fetch", ALWAYS, guard_first),
    ("Kernel", KERNEL_FUNCTIONS, ALWAYS, guard_all),
    ("Kernel.", KERNEL_FUNCTIONS, ALWAYS, guard_all),
    ("Process.", "exec spawn", ALWAYS, guard_all),
    ("Signal.", "trap", ALWAYS, guard_all),
    ("Module", "autoload", ALWAYS, guard_all),
    ("Kernel", "eval", ALWAYS, guard_first),
    ("Kernel.", "eval", ALWAYS, guard_first),
    ("Binding", "eval", ALWAYS, guard_first),
    ("Object", "instance_eval", ALWAYS, guard_first),
    ("Module", "class_eval module_eval", ALWAYS, guard_first),
    ("Kernel", "load require", ALWAYS, guard_loading),
    ("Kernel.", "load require", ALWAYS, guard_loading),
    ("Kernel", "require_relative", LATER, guard_relative),
];

pub(super) fn start() {
    ROWS.iter().for_each(|row| _ = wrap_row(row));
}

/// The level of the running method's caller, since `require` lowers its own.
fn callers_level() -> u8 {
    stack::frames()
        .nth(1)
        .filter(|_| running_name().starts_with("require"))
        .map_or_else(level, |it| it.as_innermost(level))
}

fn judge(found: Marks) -> Result<()> {
    let name = running_name();
    if taint::is_in_marked_call() {
        Err(unsupported(format!("a built-in library's call of {name} with what may be tainted, under $SAFE")))
    } else if found & TAINTED != 0 {
        Err(refusal(format!("Insecure operation - {name}")))
    } else if found & DOUBTFUL != 0 {
        Err(unsupported(format!("calling {name} under $SAFE with a String that Ruby may have tainted")))
    } else {
        Ok(())
    }
}

/// Those of the String that the method will make of it.
fn marks_as_text(value: Value) -> Result<Marks> {
    if !value.is_plain() || value.is_a(classes::io()) {
        return Ok(value.as_string().map_or(0, |_| marks(value)));
    }
    let path = if dialect().has(LATER) { value.try_send("to_path", ())? } else { None };
    Ok(path.unwrap_or(value).try_to_str()?.map_or(0, |text| marks(text.value())))
}

fn guard(values: &[Value]) -> Result<()> {
    if callers_level() == 0 {
        return Ok(());
    }
    judge(values.iter().try_fold(0, |all, &value| marks_as_text(value).map(|found| all | found))?)
}

fn guard_all(this: Value, args: &[Value], later: Builtin) -> Result {
    guard(args).and_then(|()| later.run(this, args))
}

fn guard_first(this: Value, args: &[Value], later: Builtin) -> Result {
    guard(&args[..args.len().min(1)]).and_then(|()| later.run(this, args))
}

/// The path is made from that of the calling file.
fn guard_relative(this: Value, args: &[Value], later: Builtin) -> Result {
    if callers_level() > 0 {
        judge(marks(language::current_file()))?;
    }
    guard_all(this, args, later)
}

fn guard_loading(this: Value, args: &[Value], later: Builtin) -> Result {
    guard(&args[..1])?;
    // A built-in library loads others without the load path.
    let is_written = stack::frames().nth(1).is_some_and(|caller| caller.site.is_some());
    if let Some(name) = args[0].as_string().filter(|_| is_written && callers_level() > 0) {
        check_search(&name.text())?;
    }
    later.run(this, args)
}

/// Refuses a search through a tainted folder of the load path, and a file that anyone could have written.
fn check_search(name: &str) -> Result<()> {
    let is_there = |path: &PathBuf| path.is_file() || program::converted_file(&program::absolute(path)).is_some();
    let find = |folder: &str| {
        [name.into(), format!("{name}.rb")].map(|it| Path::new(folder).join(it)).into_iter().find(is_there)
    };
    let texts = |name: &'static str| global(name)?.to_ary().map(|list| list.iter().filter_map(Value::as_string));
    let ending = format!("/{}.rb", name.trim_end_matches(".rb").trim_start_matches('/'));
    if dialect().has(LATER) && running_name() != "load" && texts("$\"")?.any(|it| it.text().ends_with(&ending)) {
        return Ok(());
    }
    let file = if ["/", "./", "../"].iter().any(|start| name.starts_with(start)) {
        if dialect().has(LATER) && is_open_to_all(Path::new(name)) {
            return Err(refusal(format!("loading from unsafe path {name}")));
        }
        find("")
    } else {
        let folders: Vec<RString> = texts("$:")?.collect();
        let place = folders.iter().position(|folder| find(&folder.text()).is_some());
        let searched = place.filter(|_| dialect().has(LATER)).map_or(&folders[..], |place| &folders[..=place]);
        judge(searched.iter().fold(0, |all, folder| all | marks(folder.value())))?;
        place.and_then(|place| find(&folders[place].text()))
    };
    match file.filter(|file| dialect().has(OLD) && is_open_to_all(file)) {
        Some(file) => Err(refusal(format!("loading from unsafe file {}", file.display()))),
        None => Ok(()),
    }
}

fn is_open_to_all(file: &Path) -> bool {
    let is_open = |folder: &Path| folder.metadata().is_ok_and(|it| it.is_dir() && it.permissions().mode() & 0o002 != 0);
    program::absolute(file).ancestors().any(is_open)
}
