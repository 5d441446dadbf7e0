//! File's class methods that work on paths.

use super::{path, to_path, to_path_bytes};
use crate::dir::{listing, pattern};
use crate::errno::{OrRaise, errno_error};
use crate::support::{argument, os, path_bytes, to_c_string};
use tu2rs_object::*;

pub fn define(metaclass: Class) {
    metaclass
        .defn("basename", 1..=2, basename)
        .defn("dirname", 1..=2, dirname)
        .def1("extname", |_, name| part(to_path(name)?, path::extname))
        .def1("split", |_, name| {
            let name = to_path(name)?;
            ok(vec![part(name, path::dirname)?, part(name, path::basename)?])
        })
        .defn("join", .., |_, parts| join(parts))
        .def1("path", |_, name| ok(to_path(name)?.copy()))
        .defn("expand_path", 1..=2, |_, args| ok(expand(args, true)?))
        .defn("absolute_path", 1..=2, |_, args| ok(expand(args, false)?))
        .def1("absolute_path?", |_, name| ok(path::is_absolute(&to_path(name)?.bytes())))
        .defn("realpath", 1..=2, |_, args| real_path(args, true))
        .defn("realdirpath", 1..=2, |_, args| real_path(args, false))
        .defn("fnmatch fnmatch?", 2..=3, |_, args| {
            let flags = args.get(2).map_or(Ok(0), |flags| flags.to_i64())?;
            ok(pattern::fnmatch(&to_c_string(args[0])?, &to_path_bytes(args[1])?, flags))
        });
}

fn part(name: RString, select: fn(&[u8]) -> &[u8]) -> Result {
    let bytes = select(&name.bytes()).to_vec();
    ok(RString::from_bytes(bytes, name.encoding()))
}

fn basename(_: Value, args: &[Value]) -> Result {
    let suffix = args.get(1).map_or(Ok(Vec::new()), |&suffix| to_c_string(suffix))?;
    let name = to_path(args[0])?;
    ok(RString::from_bytes(path::without_suffix(path::basename(&name.to_vec()), &suffix), name.encoding()))
}

fn dirname(_: Value, args: &[Value]) -> Result {
    let level = args.get(1).map_or(Ok(1), |level| level.to_i64())?;
    if level < 0 {
        return Err(argument_error(format!("negative level: {level}")));
    }
    let name = to_path(args[0])?;
    let bytes = name.to_vec();
    let parent = (0..level.min(bytes.len() as i64 + 1)).fold(&bytes[..], |name, _| path::dirname(name));
    ok(RString::from_bytes(parent, name.encoding()))
}

fn join(parts: &[Value]) -> Result {
    let mut joined: Option<RString> = None;
    for &part in parts {
        let part = match part.as_array() {
            Some(nested) => guard_recursion("File.join", part, part, &mut |again| {
                if again { Err(argument_error("recursive array")) } else { join(&nested.to_vec()) }
            })?,
            None if part.as_string().is_some() => to_c_string(part).map(|_| part)?,
            None => part,
        };
        let part = to_path(part)?;
        match joined {
            Some(joined) => {
                joined.set_encoding(joined.common_encoding(part)?);
                path::append(&mut joined.bytes_mut(), &part.bytes());
            }
            None => joined = Some(part.copy()),
        }
    }
    ok(joined.unwrap_or_else(|| RString::binary("")))
}

pub fn current_directory() -> Result<Vec<u8>> {
    std::env::current_dir().map(path_bytes).at("", b"getcwd")
}

/// The home of `user`, or of the current one if that is empty.
pub fn home_directory(user: &[u8]) -> Result<Vec<u8>> {
    if let Some(home) = crate::env::get(b"HOME").filter(|_| user.is_empty()) {
        return Ok(home);
    }
    let own_id = rustix::process::getuid().as_raw().to_string();
    let accounts = std::fs::read("/etc/passwd").unwrap_or_default();
    let home = accounts.split(|&byte| byte == b'\n').find_map(|line| {
        match line.split(|&byte| byte == b':').collect::<Vec<_>>()[..] {
            [name, _, id, _, _, home, ..] if name == user || user.is_empty() && id == own_id.as_bytes() => {
                Some(home.to_vec())
            }
            _ => None,
        }
    });
    home.ok_or_else(|| match user {
        [] => argument_error("couldn't find HOME environment -- expanding `~'"),
        _ => argument_error(format!("user {} doesn't exist", String::from_utf8_lossy(user))),
    })
}

fn expand(args: &[Value], expands_home: bool) -> Result<RString> {
    let name = to_path(args[0])?;
    let bytes = name.to_vec();
    let mut encoding = name.encoding();
    let expanded = if let Some(rest) = bytes.strip_prefix(b"~").filter(|_| expands_home) {
        let (user, rest) = rest.split_at(rest.iter().position(|&byte| byte == b'/').unwrap_or(rest.len()));
        let home = home_directory(user)?;
        if !path::is_absolute(&home) {
            return Err(argument_error("non-absolute home"));
        }
        path::resolve(b"/", &[&home, rest].concat())
    } else if path::is_absolute(&bytes) {
        path::resolve(b"/", &bytes)
    } else if let Some(base) = argument(args, 1).non_nil() {
        let base = expand(&[base], expands_home)?;
        encoding = name.common_encoding(base)?;
        path::resolve(&base.bytes(), &bytes)
    } else {
        path::resolve(&current_directory()?, &bytes)
    };
    if encoding == Encoding::US_ASCII && !expanded.is_ascii() {
        encoding = crate::default_external()?;
    }
    Ok(RString::from_bytes(expanded, encoding))
}

fn real_path(args: &[Value], must_exist: bool) -> Result {
    let name = to_path(args[0])?;
    let mut given = name.to_vec();
    if let Some(base) = argument(args, 1).non_nil().filter(|_| !path::is_absolute(&given)) {
        given = path::join(&to_path_bytes(base)?, &given);
    }
    let real = match std::fs::canonicalize(os(&given)) {
        Ok(real) => path_bytes(real),
        Err(error) if must_exist && listing::converted(&given).is_none() => {
            return Err(error).at("rb_check_realpath_internal", &given);
        }
        Err(_) => follow_links(current_directory()?, &given, true, &mut 0)?,
    };
    ok(RString::from_bytes(real, name.encoding()))
}

/// Resolves `rest` from the real directory `real`. Converted files count as present.
fn follow_links(mut real: Vec<u8>, rest: &[u8], last_may_be_missing: bool, links: &mut u32) -> Result<Vec<u8>> {
    if path::is_absolute(rest) {
        real = b"/".to_vec();
    }
    let mut names = path::components(rest).peekable();
    while let Some(name) = names.next() {
        let next = path::resolve(&real, name);
        let may_be_missing = last_may_be_missing && names.peek().is_none();
        real = match std::fs::read_link(os(&next)) {
            Ok(_) if *links > 40 => return Err(errno_error(libc::ELOOP, "realpath_rec", &next)),
            Ok(target) => {
                *links += 1;
                follow_links(real, &path_bytes(target), may_be_missing, links)?
            }
            Err(error) if listing::kind(&next).is_none() && !may_be_missing => {
                return Err(error).at("realpath_rec", &next);
            }
            Err(_) => next,
        };
    }
    Ok(real)
}
