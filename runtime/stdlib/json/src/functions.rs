//! The functions of the `JSON` module, and those it adds to Kernel.

use crate::{ext, json, state};
use tu2rs_object::language::hash;
use tu2rs_object::{
    ArgList, FALSE, NIL, Proc, RHash, Result, TRUE, Value, argument_error, check_stack, classes, constant_path,
    required_block, sym,
};

const CREATE_ID_KEY: &str = "JSON.create_id";

pub(crate) fn define() -> Result<()> {
    json()
        .defn("parse", 1..=2, |_, args| parse(args[0], second(args)))
        .defn("parse!", 1..=2, |_, args| parse(args[0], merged(unlimited()?, args.get(1))?))
        .defn("load_file", 1..=2, |this, args| this.send("parse", (read(args[0])?, second(args))))
        .defn("load_file!", 1..=2, |this, args| this.send("parse!", (read(args[0])?, merged(hash(())?, args.get(1))?)))
        .defn("generate unparse", 1..=2, |_, args| generate(args, || state::from_state(NIL)))
        .defn("fast_generate fast_unparse", 1..=2, |_, args| generate(args, fast_state))
        .defn("pretty_generate pretty_unparse", 1..=2, |_, args| generate(args, pretty_state))
        .defn("load restore", 1..=3, load)
        .defn("dump", 1..=3, dump)
        .def1("recurse_proc", |_, value| visit(value, required_block()?))
        .module_function("parse parse! load_file load_file! load restore dump recurse_proc")
        .module_function("generate unparse fast_generate fast_unparse pretty_generate pretty_unparse")
        .define_constant("SAFE_STATE_PROTOTYPE", state::from_state(NIL)?)
        .define_constant("FAST_STATE_PROTOTYPE", fast_state()?)
        .define_constant("PRETTY_STATE_PROTOTYPE", pretty_state()?)
        .metaclass()
        .defn("[]", 1..=2, parse_or_generate)
        .def0("create_id", |_| {
            let chosen = current_thread()?.send("[]", CREATE_ID_KEY)?;
            Ok(chosen.non_nil().unwrap_or_else(|| Value::from("json_class").freeze()))
        })
        .def1("create_id=", |_, name| current_thread()?.send("[]=", (CREATE_ID_KEY, name.send("dup", ())?.freeze())))
        .def0("create_fast_state", |_| fast_state())
        .def0("create_pretty_state", |_| pretty_state())
        .def1("deep_const_get", find_constant)
        .def3("iconv", |_, to, from, text| text.call("encode", (to, from)))
        .def0("parser", |_| json().get_constant("Parser"))
        .def0("generator", |_| ext().get_constant("Generator"))
        .attr_accessor("state load_default_options dump_default_options");
    let module = json().value();
    module.put_ivar("@state", state::class());
    let for_load = hash((sym("allow_blank"), TRUE, sym("create_additions"), TRUE))?;
    module.put_ivar("@load_default_options", merged(unlimited()?, Some(&for_load))?);
    module.put_ivar("@dump_default_options", merged(unlimited()?, Some(&hash((sym("escape_slash"), FALSE))?))?);
    classes::kernel()
        .defn("JSON", 1.., parse_or_generate)
        .defn("j", .., |this, values| print_each(this, values, "generate"))
        .defn("jj", .., |this, values| print_each(this, values, "pretty_generate"))
        .private("JSON j jj");
    classes::class().def0("json_creatable?", |this| this.send("respond_to?", sym("json_create")));
    Ok(())
}

fn second(args: &[Value]) -> Value {
    args.get(1).copied().unwrap_or(NIL)
}

fn current_thread() -> Result {
    constant_path("Thread")?.send("current", ())
}

fn read(path: Value) -> Result {
    classes::file().value().send("read", path)
}

fn unlimited() -> Result {
    hash((sym("max_nesting"), FALSE, sym("allow_nan"), TRUE))
}

fn merged(defaults: Value, options: Option<&Value>) -> Result {
    options.map_or(Ok(defaults), |&options| defaults.send("merge", options))
}

fn fast_state() -> Result {
    state::from_state(hash((sym("max_nesting"), FALSE))?)
}

fn pretty_state() -> Result {
    state::from_state(hash((sym("indent"), "  ", sym("space"), " ", sym("object_nl"), "\n", sym("array_nl"), "\n"))?)
}

fn parse(source: Value, options: Value) -> Result {
    let options = if options.is_truthy() { options.to_hash()? } else { RHash::new() };
    json().get_constant("Parser")?.send("new", ArgList::new(source).keywords(options.value()))?.send("parse", ())
}

fn generate(args: &[Value], default_state: fn() -> Result) -> Result {
    let state = match second(args) {
        state if state.is_a(state::class()) => state,
        options if options.is_truthy() => default_state()?.send("configure", options)?,
        _ => default_state()?,
    };
    state.send("generate", args[0])
}

fn parse_or_generate(_: Value, args: &[Value]) -> Result {
    if args[0].responds_to("to_str")? {
        json().value().send("parse", (args[0].send("to_str", ())?, second(args)))
    } else {
        json().value().send("generate", (args[0], second(args)))
    }
}

fn print_each(this: Value, values: &[Value], generator: &'static str) -> Result {
    for &value in values {
        this.send("puts", json().value().send(generator, (value, unlimited()?))?)?;
    }
    Ok(NIL)
}

fn load(this: Value, args: &[Value]) -> Result {
    let options = merged(json().value().send("load_default_options", ())?, args.get(2))?;
    let mut source = match args[0] {
        text if text.responds_to("to_str")? => text.send("to_str", ())?,
        stream if stream.responds_to("to_io")? => stream.send("to_io", ())?.call("read", ())?,
        stream if stream.responds_to("read")? => stream.send("read", ())?,
        other => other,
    };
    if options.send("[]", sym("allow_blank"))?.is_truthy()
        && (source.is_nil() || source.call("empty?", ())?.is_truthy())
    {
        source = "null".into();
    }
    let value = this.send("parse", (source, options))?;
    if second(args).is_truthy()
        && let Some(visitor) = second(args).to_block()?
    {
        visit(value, visitor)?;
    }
    Ok(value)
}

/// Calls `visitor` on everything in `value`, innermost first.
fn visit(value: Value, visitor: Proc) -> Result {
    check_stack()?;
    let pairs = value.as_hash().map(RHash::to_vec).unwrap_or_default();
    let items = value.as_array().map(|array| array.to_vec()).unwrap_or_default();
    for inner in items.into_iter().chain(pairs.into_iter().flat_map(<[Value; 2]>::from)) {
        visit(inner, visitor)?;
    }
    visitor.call(value)
}

fn dump(this: Value, args: &[Value]) -> Result {
    let (mut stream, mut limit) = (second(args), args.get(2).copied().unwrap_or(NIL));
    if stream.is_truthy() && limit.is_nil() {
        stream = stream.try_send("to_io", ())?.unwrap_or(stream);
        if !stream.responds_to("write")? {
            (stream, limit) = (NIL, stream);
        }
    }
    let mut options = json().value().send("dump_default_options", ())?;
    if limit.is_truthy() {
        options = merged(options, Some(&hash((sym("max_nesting"), limit))?))?;
    }
    let nesting_error = constant_path("JSON::NestingError")?.to_class()?;
    match this.send("generate", (args[0], options)) {
        Err(error) if error.is_a(nesting_error) => Err(argument_error("exceed depth limit")),
        Ok(text) if stream.is_truthy() => stream.call("write", text).and(Ok(stream)),
        outcome => outcome,
    }
}

fn find_constant(_: Value, path: Value) -> Result {
    let path = path.to_s()?.text();
    path.split("::").filter(|name| !name.is_empty()).try_fold(classes::object().value(), |scope, name| {
        if scope.call("const_defined?", name)?.is_truthy() {
            return scope.call("const_get", name);
        }
        match scope.call("const_missing", name) {
            Err(error) if error.is_a(classes::name_error()) => {
                let cause = Value::from(error.exception()).to_s()?.text();
                Err(argument_error(format!("can't get const {path}: {cause}")))
            }
            outcome => outcome,
        }
    })
}
