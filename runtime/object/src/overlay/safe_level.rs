//! `$SAFE` up to level 1, at which files, commands and `eval` refuse tainted Strings.
//!
//! Nothing is guarded, and nothing that is read is tainted, until the level first rises.

use super::replace::{Replace, Wrapper, class_at};
use crate::version::*;
use crate::*;
use std::cell::Cell;

/// Before that each thread has a level, which can only rise, and `Proc#call` puts it back.
const IS_GLOBAL: Era = since(V2_6);
const HAS_NO_EFFECT: Era = since(V2_7);
/// The lowest level that is refused, and the message.
const OBSOLETE: &[(Era, i64, &str)] =
    &[(since(V2_3), 2, "$SAFE=2 to 4 are obsolete"), (since(V2_1), 4, "$SAFE=4 is obsolete")];
const EXPANDING_IS_GUARDED: Era = since(V1_9);

const FILE_TESTS: &str = "blockdev? chardev? directory? executable? executable_real? exist? exists? file? grpowned? \
    identical? owned? pipe? readable? readable_real? setgid? setuid? size size? socket? sticky? symlink? \
    world_readable? world_writable? writable? writable_real? zero?";
const FILE_METHODS: &str = "absolute_path atime chmod chown ctime delete ftype lchmod lchown link lstat mtime path \
    readlink realdirpath realpath rename stat symlink truncate unlink utime";
const DIR_METHODS: &str = "[] chdir delete entries exist? exists? foreach glob mkdir open rmdir unlink";
const KERNEL_FUNCTIONS: &str = "` autoload eval exec load open require spawn system test trap";

/// The ivar of a Thread that says that its level is 1.
const RAISED: &str = "safe_level";

static IS_RAISED_GLOBALLY: Global<Cell<bool>> = Global::new(Cell::default);
/// The called Proc that raised the level for itself, by its frame.
static RAISING_CALL: Global<Cell<Option<(usize, Value)>>> = Global::new(Cell::default);

pub fn define() {
    hook_global("$SAFE", Some(get), Some(set));
    class_at("Thread").def0("safe_level", |this| {
        if this == current_thread()? { ok(level()?) } else { ok(i64::from(this.ivar(RAISED).is_truthy())) }
    });
}

fn current_thread() -> Result {
    class_at("Thread").value().send("current", ())
}

/// The Procs that are running because `call` was sent to them, innermost first.
fn called_procs() -> impl Iterator<Item = (usize, Value)> {
    let pairs = stack::frames().zip(stack::frames().skip(1));
    let called =
        pairs.filter(|(frame, outer)| !frame.proc.is_nil() && outer.site.is_none() && outer.this == frame.proc);
    called.map(|(frame, _)| (std::ptr::from_ref(frame).addr(), frame.proc))
}

fn level() -> Result<i64> {
    let is_in_call = || RAISING_CALL.get().is_some_and(|raising| called_procs().any(|call| call == raising));
    Ok(i64::from(IS_RAISED_GLOBALLY.get() || current_thread()?.ivar(RAISED).is_truthy() || is_in_call()))
}

fn warn_of_its_end() -> Result<()> {
    if dialect().has(HAS_NO_EFFECT) { warn("$SAFE will become a normal global variable in Ruby 3.0") } else { Ok(()) }
}

fn get() -> Result {
    warn_of_its_end().and_then(|()| ok(level()?))
}

fn set(_: Symbol, value: Value) -> Result {
    warn_of_its_end()?;
    let (old, new, is_global) = (level()?, value.to_i64()?, dialect().has(IS_GLOBAL));
    if let Some((.., message)) = OBSOLETE.iter().find(|(era, lowest, _)| dialect().has(*era) && new >= *lowest) {
        return Err(argument_error(*message));
    }
    match (new, called_procs().next()) {
        (2.., _) => return Err(unsupported("a $SAFE level above 1")),
        (..0, _) if is_global => return Err(argument_error("$SAFE should be >= 0")),
        _ if is_global => IS_RAISED_GLOBALLY.set(new == 1),
        _ if new < old => return Err(refusal(format!("tried to downgrade safe level from {old} to {new}"))),
        _ if new == old => {}
        (_, Some(call)) => RAISING_CALL.set(Some(call)),
        (_, None) => current_thread()?.put_ivar(RAISED, true),
    }
    static HAS_STARTED: Global<Cell<bool>> = Global::new(Cell::default);
    if new == 1 && !dialect().has(HAS_NO_EFFECT) && !HAS_STARTED.replace(true) {
        start_guarding()?;
    }
    Ok(value)
}

fn refusal(message: String) -> Error {
    Error::of("SecurityError", message)
}

fn start_guarding() -> Result<()> {
    eprintln!(
        "\nnote: $SAFE is 1. tu2rs does not taint what was read before now, or what interpolation or a match makes, \
         so Ruby may raise a SecurityError where this run does not."
    );
    // The overlay starts to spread taint when it first sees some.
    Value::from("").send("taint", ())?;
    let singleton = |name| constant_path(name)?.singleton_class();
    let (file, dir, io, environment) = (singleton("File")?, singleton("Dir")?, singleton("IO")?, singleton("ENV")?);
    let kernel = classes::kernel();
    let changes: [(Class, &str, Wrapper); 19] = [
        (file, FILE_TESTS, guard_all),
        (singleton("FileTest")?, FILE_TESTS, guard_all),
        (file, FILE_METHODS, guard_all),
        (file, "expand_path", expand_path),
        (file, "open", guard_first),
        (classes::file(), "initialize", guard_first),
        (io, "binread binwrite foreach popen read readlines sysopen write", guard_first),
        (dir, DIR_METHODS, guard_all),
        (environment, "[] fetch", guard_first),
        (kernel, KERNEL_FUNCTIONS, guard_all),
        (kernel.metaclass(), KERNEL_FUNCTIONS, guard_all),
        (classes::object(), "instance_eval", guard_first),
        (classes::module(), "class_eval module_eval", guard_first),
        (file, "basename dirname extname join split", spread),
        (io, "binread read readlines", taint_result),
        (classes::io(), "gets read readline readlines readpartial sysread", taint_result),
        (dir, "[] entries getwd glob pwd", taint_result),
        (environment, "[]", taint_result),
        (kernel, "`", taint_result),
    ];
    for (class, names, wrapper) in changes {
        // This Ruby may lack one.
        names
            .split_whitespace()
            .filter(|name| class.find_method(*name).is_some())
            .for_each(|name| _ = class.adapt(name, wrapper));
    }
    Ok(())
}

fn is_tainted(value: Value) -> bool {
    value.as_string().is_some() && value.ivar("tainted").is_truthy()
}

fn guard(values: &[Value]) -> Result<()> {
    if !values.iter().copied().any(is_tainted) || level()? == 0 {
        return Ok(());
    }
    Err(refusal(format!("Insecure operation - {}", running_method().map_or("", |method| method.name.name()))))
}

fn guard_all(this: Value, args: &[Value], later: Builtin) -> Result {
    guard(args).and_then(|()| later.run(this, args))
}

fn guard_first(this: Value, args: &[Value], later: Builtin) -> Result {
    guard(&args[..args.len().min(1)]).and_then(|()| later.run(this, args))
}

/// Taints a String, or those in an Array.
fn taint(value: Value) -> Value {
    let parts = value.as_array().map_or(vec![value], RArray::to_vec);
    parts.into_iter().filter(|part| part.as_string().is_some()).for_each(|part| part.put_ivar("tainted", true));
    value
}

fn taint_result(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args).map(taint)
}

fn spread(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args).map(|result| if args.iter().copied().any(is_tainted) { taint(result) } else { result })
}

/// The working directory is tainted, and so is a path that needs it.
fn expand_path(this: Value, args: &[Value], later: Builtin) -> Result {
    if dialect().has(EXPANDING_IS_GUARDED) {
        guard(args)?;
    }
    let is_relative = |path: &Value| path.as_string().is_some_and(|path| !path.bytes().starts_with(b"/"));
    spread(this, args, later).map(|path| if args.iter().all(is_relative) { taint(path) } else { path })
}
