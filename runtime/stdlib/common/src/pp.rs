//! `require "pp"`: PP, which prints objects through their `pretty_print` methods.
//!
//! It reaches PrettyPrint only by calling its methods, since a project may bring its own.

mod core_classes;
mod file_stat;
mod printer;

pub use printer::{group, separated};

use std::cell::Cell;
use tu2rs_object::{Global, Result, Value, block, classes, constant_path, forward, global, ok, program, type_error};

static SHARING_DETECTION: Global<Cell<Value>> = Global::new(Cell::default);

pub fn load() -> Result<()> {
    program::require("prettyprint")?;
    let class = classes::object().define_class("PP", constant_path("PrettyPrint")?.to_class()?);
    let methods = class.define_module("PPMethods");
    printer::define(methods);
    class
        .include(methods)
        .define_class("SingleLine", constant_path("PrettyPrint::SingleLine")?.to_class()?)
        .include(methods);
    class
        .metaclass()
        .defn("pp", 1..=3, print)
        .defn("singleline_pp", 1..=2, print_on_one_line)
        .def1("width_for", width_for)
        .defn("mcall", 3.., call_as)
        .def0("sharing_detection", |_| Ok(SHARING_DETECTION.get()))
        .def1("sharing_detection=", |_, setting| {
            SHARING_DETECTION.set(setting);
            Ok(setting)
        });
    core_classes::define(class.define_module("ObjectMixin"))?;
    file_stat::define();
    classes::kernel()
        .def0("pretty_inspect", |this| constant_path("PP")?.call("pp", (this, "")))
        .defn("pp", .., |_, objects| {
            objects.iter().try_for_each(|&object| constant_path("PP")?.call("pp", object).map(drop))?;
            Ok(Value::packed(objects))
        })
        .module_function("pp");
    Ok(())
}

fn output(args: &[Value]) -> Result {
    args.get(1).map_or_else(|| global("$stdout"), |&output| Ok(output))
}

fn run(printer: Value, object: Value) -> Result {
    printer.iterate("guard_inspect_key", (), &mut |_| printer.call("pp", object))?;
    printer.call("flush", ())
}

fn print(this: Value, args: &[Value]) -> Result {
    let output = output(args)?;
    let width = args.get(2).map_or_else(|| this.send("width_for", output), |&width| Ok(width))?;
    run(constant_path("PP")?.call("new", (output, width))?, args[0])?;
    output.append("\n")
}

fn print_on_one_line(_: Value, args: &[Value]) -> Result {
    let output = output(args)?;
    run(constant_path("PP::SingleLine")?.call("new", output)?, args[0])?;
    Ok(output)
}

fn width_for(_: Value, output: Value) -> Result {
    let window = match output.try_send("winsize", ()) {
        Err(error) if error.is_a(classes::system_call_error()) => None,
        outcome => outcome?.and_then(Value::as_array).and_then(|size| size.at(1).as_small()),
    };
    let columns = constant_path("ENV")?.get("COLUMNS")?.call("to_i", ())?.as_small().filter(|&columns| columns != 0);
    ok(window.or(columns).unwrap_or(80) - 1)
}

/// `PP.mcall(object, module, name, *args)` calls the module's method whatever the object overrides.
fn call_as(_: Value, args: &[Value]) -> Result {
    let module = args[1].as_class().ok_or_else(|| type_error("class or module required"))?;
    module.value().call("instance_method", args[2])?.call("bind", args[0])?.call_with(
        "call",
        forward(&args[3..]),
        block(),
    )
}
