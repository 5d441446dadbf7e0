//! FileUtils's lists of its own methods and options, which build tools read and add to, and its
//! private helpers.

use super::{COMMANDS, PLAIN, path_list};
use crate::file;
use tu2rs_object::version::*;
use tu2rs_object::*;

const OPTIONS: &str = "FileUtils::OPT_TABLE";
/// Before that, the table left out the methods that take no options.
const LISTS_EVERY_METHOD: Era = since(V2_5);
/// Methods and options that came after Ruby 1.8.
const LATER: [(&str, Era); 5] = [
    ("cp_lr", since(V2_6)),
    ("link_entry", since(V2_6)),
    ("parents", since(V1_9)),
    ("owner", since(V2_4)),
    ("group", since(V2_4)),
];

/// Those among the names that the running Ruby has.
pub fn current(names: &'static str) -> impl Iterator<Item = &'static str> {
    names.split_whitespace().filter(|name| LATER.iter().all(|later| later.0 != *name || dialect().has(later.1)))
}

pub fn define(module: Class) -> Result<()> {
    let (table, methods) = (RHash::new(), RArray::empty());
    for (names, options) in COMMANDS.iter().map(|command| (command.names, command.options)).chain([(PLAIN, "")]) {
        for name in current(names) {
            methods.push(Symbol::literal(name).reflected());
            if !options.is_empty() || dialect().has(LISTS_EVERY_METHOD) {
                table.set(name, current(options).map(sym).collect::<RArray>())?;
            }
        }
    }
    module.define_constant("OPT_TABLE", table).define_constant("METHODS", methods);
    module
        .metaclass()
        .def0("commands", |_| constant_path(OPTIONS)?.send("keys", ()))
        .def0("options", |_| {
            as_strings(constant_path(OPTIONS)?.send("values", ())?.send("flatten", ())?)?.send("uniq", ())
        })
        .def1("options_of", |_, name| as_strings(options_of(name)?))
        .def2("have_option?", |_, name, option| options_of(name)?.send("include?", option))
        .def1("collect_method", |_, option| {
            let names = RArray::empty();
            for (name, options) in constant_path(OPTIONS)?.to_hash()?.to_vec() {
                options.send("include?", option)?.is_truthy().then(|| names.push(name));
            }
            ok(names)
        })
        .def1("private_module_function", |this, name| {
            this.send("module_function", name).and_then(|_| this.send("private_class_method", name))
        });
    define_helpers(module);
    Ok(())
}

fn as_strings(list: Value) -> Result {
    ok(list.to_ary()?.iter().map(Value::to_s).collect::<Result<RArray>>()?)
}

fn options_of(name: Value) -> Result {
    let name = name.to_s()?;
    constant_path(OPTIONS)?
        .send("[]", name)?
        .non_nil()
        .ok_or_else(|| argument_error(format!("no such method: {}", name.text())))
}

fn define_helpers(module: Class) {
    const HELPERS: &str = "fu_output_message fu_list fu_same? fu_have_symlink? fu_check_options fu_update_option";
    module
        .def1("fu_output_message", output_message)
        .def1("fu_list", |_, paths| ok(path_list(paths)?))
        .def2("fu_same?", |_, left, right| file().send("identical?", (left, right)))
        .def0("fu_have_symlink?", |_| Ok(TRUE))
        .def2("fu_check_options", |_, given, known| {
            let unknown = given.to_hash()?.copy();
            known.to_ary()?.iter().try_for_each(|name| unknown.delete(name).map(drop))?;
            refuse(unknown).map(|()| NIL)
        })
        .def2("fu_update_option", |_, args, more| {
            let args = args.to_ary()?;
            let given = args.at(-1).as_hash().inspect(|_| _ = args.pop()).unwrap_or_default();
            args.push(given.value().send("merge", more)?);
            ok(args)
        })
        .module_function(HELPERS)
        .metaclass()
        .private(HELPERS);
    let streams = module
        .define_module("StreamUtils_")
        .def0("fu_windows?", |_| Ok(FALSE))
        .defn("fu_copy_stream0", 2..=3, |_, args| super::copying::copy_stream(args[0], args[1]))
        .defn("fu_stream_blksize fu_blksize fu_default_blksize", .., |_, _| ok(4096))
        .private("fu_windows? fu_copy_stream0 fu_stream_blksize fu_blksize fu_default_blksize");
    module.include(streams).metaclass().include(streams);
}

/// Fails if there are any options in `unknown`.
pub fn refuse(unknown: RHash) -> Result<()> {
    const TAKES_KEYWORDS: Era = since(V2_4);
    if dialect().has(TAKES_KEYWORDS) || unknown.is_empty() {
        return named_keywords(Some(unknown), []).map(drop);
    }
    Err(argument_error(format!("no such option: {}", Value::from(unknown.keys()).send("join", " ")?.to_s()?.text())))
}

fn output_message(this: Value, line: Value) -> Result {
    const TALKS_ON_STANDARD_OUTPUT: Era = since(V3_0);
    let usual = || global(if dialect().has(TALKS_ON_STANDARD_OUTPUT) { "$stdout" } else { "$stderr" });
    let out = this.ivar("@fileutils_output").non_nil().map_or_else(usual, Ok)?;
    out.send("puts", this.ivar("@fileutils_label").to_s()?.value().plus(line)?)
}
