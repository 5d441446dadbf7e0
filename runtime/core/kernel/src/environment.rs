//! The constants and special variables that describe this Ruby and this run.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use tu2rs_object::version::{V1_9, since};
use tu2rs_object::*;

const HAS_VIRTUAL_MACHINE: Era = since(V1_9);

pub(crate) fn define() {
    let tu2rs_object::version::Release { number: version, patch_level, date: release_date } = dialect().ruby.release();
    let platform =
        format!("{}-{}", std::env::consts::ARCH, if cfg!(target_os = "macos") { "darwin" } else { "linux-gnu" });
    let description = format!("ruby {version}p{patch_level} ({release_date} revision 4491bb740a) [{platform}]");
    for (name, text) in [
        ("RUBY_VERSION", version),
        ("RUBY_ENGINE", "ruby"),
        ("RUBY_ENGINE_VERSION", version),
        ("RUBY_RELEASE_DATE", release_date),
        ("RUBY_REVISION", "4491bb740a9506d76391ac44bb2fe6e483fec952"),
        ("RUBY_PLATFORM", &platform),
        ("RUBY_DESCRIPTION", &description),
        ("RUBY_COPYRIGHT", &format!("ruby - Copyright (C) 1993-{} Yukihiro Matsumoto", &release_date[..4])),
    ] {
        classes::object().define_constant(name, RString::ascii(text).value().freeze());
    }
    classes::object().define_constant("RUBY_PATCHLEVEL", patch_level);
    if dialect().has(HAS_VIRTUAL_MACHINE) {
        // Suites ask whether a JIT is on to choose their time limits.
        let machine = classes::object().define_class("RubyVM", classes::object());
        for compiler in ["MJIT", "YJIT"] {
            machine.define_module(compiler).metaclass().def0("enabled?", |_| Ok(FALSE));
        }
    }
    let arguments = RArray::empty();
    classes::object().define_constant("ARGV", arguments);
    define_global("$*", arguments);

    hook_global("$!", Some(|| Ok(current_exception())), Some(read_only));
    hook_global(
        "$@",
        Some(|| current_exception().non_nil().map_or(Ok(NIL), |it| it.send("backtrace", ()))),
        Some(set_error_position),
    );
    hook_global("$~", Some(|| Ok(last_match())), Some(set_match));
    hook_global("$&", Some(|| language::match_part('&')), Some(read_only));
    hook_global("$`", Some(|| language::match_part('`')), Some(read_only));
    hook_global("$'", Some(|| language::match_part('\'')), Some(read_only));
    hook_global("$+", Some(|| language::match_part('+')), Some(read_only));
    hook_global("$_", Some(|| Ok(last_line())), Some(|_, line| Ok(line).inspect(|&line| set_last_line(line))));
    hook_global("$0", None, Some(|_, name| ok(name.to_str()?.copy())));
    hook_global("$VERBOSE", None, Some(|_, level| ok(level.non_nil().map(Value::is_truthy))));
    hook_global(
        "$-W",
        Some(|| ok(global("$VERBOSE")?.non_nil().map_or(0, |level| 1 + i32::from(level.is_truthy())))),
        Some(read_only),
    );
    for name in ["$VERBOSE", "$DEBUG", "$=", "$-a", "$-l", "$-p"] {
        define_global(name, false);
    }
    for name in ["$-a", "$-l", "$-p", "$*"] {
        hook_global(name, None, Some(read_only));
    }
    for (alias, name) in [("$PROGRAM_NAME", "$0"), ("$-v", "$VERBOSE"), ("$-w", "$VERBOSE"), ("$-d", "$DEBUG")] {
        alias_global(alias, name);
    }
}

/// Sets `$0` and `ARGV`.
pub fn set_command_line(program: &std::path::Path, arguments: &[OsString]) -> Result<()> {
    define_global("$0", RString::new(program.as_os_str().as_bytes()));
    let list = global("$*")?.to_ary()?;
    for argument in arguments {
        let text = RString::new(argument.as_bytes()).value();
        list.push(if dialect().has_encodings { text.send("force_encoding", "locale")? } else { text });
    }
    Ok(())
}

fn set_error_position(_: Symbol, lines: Value) -> Result {
    current_exception().non_nil().ok_or_else(|| argument_error("$! not set"))?.send("set_backtrace", lines)
}

fn set_match(_: Symbol, found: Value) -> Result {
    if !found.is_nil() && !found.is_a(classes::match_data()) {
        return Err(type_error(format!("wrong argument type {} (expected MatchData)", found.class())));
    }
    set_last_match(found);
    Ok(NIL)
}
