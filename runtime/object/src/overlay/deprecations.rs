//! The warnings that a Ruby gives for the methods and constants that it has deprecated.

use super::replace::{class_if_loaded, wrap_row};
use crate::version::*;
use crate::*;

#[derive(Clone, Copy)]
enum When {
    Always,
    Verbose,
    /// While `Warning[:deprecated]` is on.
    Asked,
}
use When::*;

/// The library that brings them, or ""; a class and methods, as in a [`Row`](super::replace::Row); and the warning, in
/// which `{}` is the method's name and `{each}` its `each_` form.
const METHODS: &[(&str, &str, &str, Era, When, &str)] = &[
    (
        "",
        "File.",
        "exists?",
        since(V2_1).before(V3_0),
        Verbose,
        "File.exists? is a deprecated name, use File.exist? instead",
    ),
    (
        "",
        "Dir.",
        "exists?",
        since(V2_1).before(V3_0),
        Verbose,
        "Dir.exists? is a deprecated name, use Dir.exist? instead",
    ),
    (
        "",
        "FileTest.",
        "exists?",
        since(V2_1).before(V3_0),
        Verbose,
        "FileTest.exists? is a deprecated name, use FileTest.exist? instead",
    ),
    ("", "File.", "exists?", since(V3_0), Asked, "File.exists? is deprecated; use File.exist? instead"),
    ("", "Dir.", "exists?", since(V3_0), Asked, "Dir.exists? is deprecated; use Dir.exist? instead"),
    ("", "FileTest.", "exists?", since(V3_0), Asked, "FileTest.exists? is deprecated; use FileTest.exist? instead"),
    ("", "Hash", "index", since(V1_9).before(V2_7), Always, "Hash#index is deprecated; use Hash#key"),
    ("", "Hash", "index", since(V2_7), Asked, "Hash#index is deprecated; use Hash#key instead"),
    ("", "ENV.", "index", since(V1_9).before(V2_7), Always, "ENV.index is deprecated; use ENV.key"),
    ("", "ENV.", "index", since(V2_7), Asked, "ENV.index is deprecated; use ENV.key instead"),
    ("", "IO", ENUMERATORS, since(V2_0), Asked, "IO#{} is deprecated; use #{each} instead"),
    ("", "ARGF.", ENUMERATORS, since(V2_0), Asked, "ARGF#{} is deprecated; use #{each} instead"),
    ("stringio", "StringIO", ENUMERATORS, since(V2_0), Always, "StringIO#{} is deprecated; use #{each} instead"),
    ("", "Time", "succ", since(V1_9), Always, "Time#succ is obsolete; use time + 1"),
    ("", "Thread.", "exclusive", since(V2_7), Always, "Thread.exclusive is deprecated, use Thread::Mutex"),
    (
        "",
        "Kernel",
        "untrust",
        since(V2_1).before(V2_7),
        Verbose,
        "untrust is deprecated and its behavior is same as taint",
    ),
    (
        "",
        "Kernel",
        "trust",
        since(V2_1).before(V2_7),
        Verbose,
        "trust is deprecated and its behavior is same as untaint",
    ),
    (
        "",
        "Kernel",
        "untrusted?",
        since(V2_1).before(V2_7),
        Verbose,
        "untrusted? is deprecated and its behavior is same as tainted?",
    ),
    ("timeout", "Object", "timeout", since(V2_4), Always, "Object#timeout is deprecated, use Timeout.timeout instead."),
    (
        "bigdecimal",
        "BigDecimal.",
        "new",
        since(V2_5).before(V2_7),
        Verbose,
        "BigDecimal.new is deprecated; use Kernel.BigDecimal method instead.",
    ),
];
const ENUMERATORS: &str = "bytes chars codepoints lines";

/// The library that brings them, or ""; a class; and its constants.
const CONSTANTS: &[(&str, &str, &str, Era)] = &[
    ("", "Object", "FALSE NIL TRUE", since(V2_4)),
    ("", "Object", "Data", since(V2_5).before(V3_0)),
    ("", "Struct", "Tms", since(V2_6)),
    ("timeout", "Object", "TimeoutError", since(V2_3)),
];

/// For the core classes, `library` is empty.
pub fn apply(library: &str) {
    for &(_, path, names, era, ..) in METHODS.iter().filter(|row| row.0 == library && dialect().has(row.3)) {
        wrap_row(&(path, names, era, |this, args, later| warn_of_method().and_then(|()| later.run(this, args))));
    }
    for (_, path, names, _) in CONSTANTS.iter().filter(|row| row.0 == library && dialect().has(row.3)) {
        for (class, name) in class_if_loaded(path).into_iter().cycle().zip(names.split(' ').map(Symbol::literal)) {
            class
                .own_constant(name)
                .inspect(|constant| class.put_constant(name, Constant { deprecated: true, ..*constant }));
        }
    }
}

fn warn_of_method() -> Result<()> {
    let is_written = stack::frames().nth(1).is_some_and(|caller| caller.site.is_some());
    let Some(method) = running_method().filter(|_| is_written && !super::is_called_by_later_file()) else {
        return Ok(());
    };
    let name = method.original_name.name();
    let is_it =
        |path, names: &str| names.split(' ').any(|it| it == name) && class_if_loaded(path) == Some(method.owner);
    let Some((.., when, text)) = METHODS.iter().find(|row| dialect().has(row.3) && is_it(row.1, row.2)) else {
        return Ok(());
    };
    let message = text.replace("{}", name).replace("{each}", &format!("each_{}", name.trim_end_matches('s')));
    match when {
        Verbose => warn_verbose(&message),
        Asked if !warning::shows_deprecations()? => Ok(()),
        Always | Asked => warn(&message),
    }
}
