//! io/console.

mod cursor;
mod modes;

use crate::file;
use tu2rs_object::*;
use tu2rs_system::{argument, window_size};

/// The rest of the library.
const TERMINAL_CONTROL: &str = "console_mode console_mode=";

pub fn load() -> Result<()> {
    classes::io().def0("winsize", window_size).metaclass().defn("console", .., |this, args| {
        match (console(this)?, args) {
            (terminal, []) | (terminal @ NIL, _) => Ok(terminal),
            (terminal, [name, rest @ ..]) => terminal.send(name.to_name()?, forward(rest)),
        }
    });
    cursor::define(classes::io());
    modes::define(classes::io());
    let string_io = crate::required("stringio", "StringIO")?.to_class()?;
    string_io.defn("getch", 0..=1, |this, _| this.send("getc", ())).defn("getpass", 0..=1, |this, args| {
        this.send("print", argument(args, 0))?;
        let line = this.send("gets", ())?;
        this.send("print", "\n")?;
        line.non_nil().map_or(Ok(NIL), |line| line.send("chomp", ()))
    });
    for name in TERMINAL_CONTROL.split(' ') {
        classes::io().def_closure(
            Symbol::literal(name),
            ..,
            Box::new(move |_, _| Err(unsupported(format!("the method IO#{name}")))),
        );
    }
    Ok(())
}

/// The controlling terminal, or nil.
fn console(_: Value) -> Result {
    let io = classes::io().value();
    if io.ivar("console").is_nil() || io.ivar("console").send("closed?", ())?.is_truthy() {
        match file().send("new", ("/dev/tty", "r+")) {
            Err(error) if error.is_a(classes::system_call_error()) => return Ok(NIL),
            terminal => io.put_ivar("console", terminal?),
        }
        io.ivar("console").send("sync=", true)?;
    }
    Ok(io.ivar("console"))
}

pub fn load_size() -> Result<()> {
    program::require("io/console")?;
    classes::io()
        .metaclass()
        .def0("default_console_size", default_size)
        .def0("console_size", |this| console(this)?.non_nil().map_or_else(|| default_size(this), window_size));
    Ok(())
}

fn default_size(_: Value) -> Result {
    let setting = |name: &str, default: i64| {
        let number = constant_path("ENV")?.send("[]", name)?.send("to_i", ())?.to_i64()?;
        ok(if number == 0 { default } else { number })
    };
    ok(vec![setting("LINES", 25)?, setting("COLUMNS", 80)?])
}
