//! Small conveniences for writing built-in methods.

use tu2rs_object::*;

/// The argument at `index`, or nil.
pub fn argument(args: &[Value], index: usize) -> Value {
    args.get(index).copied().unwrap_or(NIL)
}

/// The Enumerator that the running method returns when it has no block.
pub fn enumerator(this: Value, method: &'static str, args: &[Value]) -> Result {
    this.send("to_enum", ArgList::new(sym(method)).then(forward(args)))
}

/// Runs `cleanup` after a body that gave `outcome`, as Ruby's `ensure` does.
pub fn ensure(outcome: Result, cleanup: impl FnOnce() -> Result) -> Result {
    let cleaned = cleanup();
    if outcome.is_err_and(|error| error.gap().is_some()) { outcome } else { cleaned.and(outcome) }
}

/// Positional arguments followed by a copy of `options` as keywords.
pub fn keywords(args: impl Args, options: Option<RHash>) -> ArgList {
    ArgList::new(args).keywords(options.map(RHash::copy).into())
}

/// The option's value, unless it is missing or nil.
pub fn option(options: Option<RHash>, name: &'static str) -> Option<Value> {
    options?.option(name)?.non_nil()
}

/// Separates the keywords and checks how many other arguments there are.
pub fn with_options(args: &[Value], arity: impl Into<Arity>) -> Result<(&[Value], Option<RHash>)> {
    let (args, options) = split_keywords(args);
    arity.into().check(args.len())?;
    Ok((args, options))
}

pub fn to_i32(value: Value) -> Result<i32> {
    let number = value.to_i64()?;
    let size = if number < 0 { "small" } else { "big" };
    i32::try_from(number).map_err(|_| range_error(format!("integer {number} too {size} to convert to `int'")))
}

/// An option that must be true or false.
pub fn to_bool(value: Value, name: &str) -> Result<bool> {
    if value == TRUE || value == FALSE {
        return Ok(value == TRUE);
    }
    Err(argument_error(format!("expected true or false as {name}: {}", value.inspect()?)))
}

/// The bytes of a string that goes to the system, which cannot take a NUL.
pub fn to_c_string(value: Value) -> Result<Vec<u8>> {
    let bytes = value.to_str()?.to_vec();
    if bytes.contains(&0) { Err(argument_error("string contains null byte")) } else { Ok(bytes) }
}

pub fn os(bytes: &[u8]) -> &std::path::Path {
    std::path::Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes))
}

pub fn path_bytes(path: std::path::PathBuf) -> Vec<u8> {
    path.into_os_string().into_encoded_bytes()
}

/// Whether the method that `name` runs on `receiver` takes exactly one argument.
pub fn takes_one_argument(receiver: Value, name: &'static str) -> Result<bool> {
    if receiver.find_method(name).is_none_or(Method::is_builtin) {
        return Ok(false);
    }
    let method = receiver.dispatch_class().value().send("instance_method", sym(name))?;
    Ok(method.send("arity", ())?.as_small() == Some(1))
}
