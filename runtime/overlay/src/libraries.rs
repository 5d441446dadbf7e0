//! How the runtime's libraries differ, applied as each is loaded.

mod json;
mod mathematics;
mod numbers;
mod ostruct;
mod pp;
mod set;
mod small;
mod strscan;
mod time;
mod yaml;

use crate::kit::*;
use crate::roster::Unlisted;
use std::cell::RefCell;
use tu2rs_object::program::{add_libraries, library};

/// A library's name, the class whose methods the roster settles, and its changes.
macro_rules! revised {
    ($($name:literal $class:literal $changes:expr,)*) => {
        &[$(Library::new($name, || revise($name, $class, $changes))),*]
    };
}

const REVISED: &[Library] = revised![
    "base64" "" small::BASE64,
    "bigdecimal" "BigDecimal" numbers::BIG_DECIMAL,
    "cgi" "" CGI,
    "date" "Date" time::DATE,
    "delegate" "" DELEGATE,
    "fileutils" "" small::FILE_UTILS,
    "json" "" json::CHANGES,
    "ostruct" "" ostruct::CHANGES,
    "pathname" "Pathname" PATHNAME,
    "pp" "" pp::CHANGES,
    "psych" "" yaml::CHANGES,
    "rbconfig" "" CONFIGURATION,
    "securerandom" "" small::SECURE_RANDOM,
    "set" "Set" set::CHANGES,
    "stringio" "StringIO" strscan::STRING_IO,
    "strscan" "StringScanner" strscan::SCANNER,
    "tempfile" "" small::TEMPFILE,
    "timeout" "" TIMEOUT,
];

const CGI: &[Change] = &[
    during(before(V2_5), || {
        escaping(|class| class.adapt("escape", |this, args, later| later.run(this, args)?.send("gsub", ("~", "%7E"))))
    }),
    during(before(V2_0), || {
        escaping(|class| {
            class
                .adapt("escapeHTML", |this, args, later| later.run(this, args)?.send("gsub", ("&#39;", "'")))
                .adapt("escape", |this, args, later| later.run(this, args)?.send("gsub", ("*", "%2A")))
        })
    }),
];

fn escaping(change: fn(Class) -> Class) -> Class {
    change(class_at("CGI").metaclass())
}

const CONFIGURATION: &[Change] =
    &[during(before(V2_2), || classes::object().define_constant("Config", class_at("RbConfig")))];

const DELEGATE: &[Change] = &[
    during(overlay::taint::EXISTS, || {
        class_at("Delegator").def0("taint untaint trust untrust", |this| {
            let name = running_method().expect("a built-in method is running").original_name;
            this.send("__getobj__", ())?.call(name, ())?;
            call_super(())
        })
    }),
    during(before(V2_4), || {
        class_at("Delegator").def1("eql?", |this, other| this.send("__getobj__", ())?.call("eql?", other))
    }),
];

const PATHNAME: &[Change] = &[
    // It asks the other path to clean itself, which a String cannot.
    during(before(V2_6), || {
        class_at("Pathname")
            .diverge("relative_path_from", 1, |this, args, later| later.run(this, &[args[0].call("cleanpath", ())?]))
    }),
    during(since(V3_2), || {
        class_at("Pathname")
            .def2("lutime", |this, read, written| classes::file().value().send("lutime", (read, written, this)))
    }),
    during(since(V3_4), || {
        class_at("Pathname").metaclass().def0("mktmpdir", |this| {
            program::require("tmpdir")?;
            let Some(block) = block() else { return this.send("new", constant_path("Dir")?.send("mktmpdir", ())?) };
            constant_path("Dir")?.iterate("mktmpdir", (), &mut |path| block.call(this.send("new", path)?))
        })
    }),
];

const TIMEOUT: &[Change] = &[during(before(V3_1), || {
    classes::object()
        .define_constant("TimeoutError", class_at("Timeout::Error"))
        .defn("timeout", 1..=3, |_, args| constant_path("Timeout")?.send_with("timeout", args, block()))
        .private("timeout")
})];

static OWN: Global<RefCell<Vec<Library>>> = Global::new(RefCell::default);

pub fn offer() {
    // One that a cargo feature left out of this build stays out.
    let (own, revised): (Vec<_>, Vec<_>) = REVISED.iter().filter_map(|it| Some((library(it.name)?, *it))).unzip();
    OWN.replace(own);
    add_libraries(revised.leak());
    let former = mathematics::LIBRARIES.iter().filter(|(era, _)| dialect().has(*era));
    add_libraries(former.map(|(_, library)| *library).collect::<Vec<_>>().leak());
}

fn revise(name: &str, class: &str, changes: &[Change]) -> Result<()> {
    let own = OWN.borrow().iter().find(|library| library.name == name).copied();
    own.map_or(Ok(()), |library| (library.load)())?;
    let marks = if class.is_empty() { &[][..] } else { &["#", "."] };
    let unlisted: Vec<_> = marks.iter().map(|mark| Unlisted::find(&format!("{class}{mark}"))).collect();
    crate::apply(changes);
    unlisted.into_iter().for_each(Unlisted::retire);
    Ok(())
}
