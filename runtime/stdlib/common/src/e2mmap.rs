//! The `e2mmap` library: exception classes that are declared with the format of their message.

use tu2rs_object::*;
use tu2rs_system::argument;

const FORMATS: &str = "formats of messages";

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Exception2MessageMapper");
    module
        .define_constant("E2MM", module)
        .defn("Raise Fail fail", .., raise)
        .def2("def_e2message", declare)
        .defn("def_exception", 2..=3, |this, args| {
            let superclass = args.get(2).copied().unwrap_or(classes::standard_error().value());
            let class = classes::class().value().send("new", superclass)?;
            this.send("const_set", (args[0], class)).and_then(|_| declare(this, class, args[1]))
        })
        .metaclass()
        .def1("extend_object", |_, owner| {
            call_super(owner)?;
            owner.to_class()?.defn("Raise Fail", .., |this, args| raise(this.class().value(), args));
            owner
                .singleton_class()?
                .def1("included", |_, includer| includer.send("extend", constant_path("Exception2MessageMapper")?));
            Ok(owner)
        });
    module.define_class("ErrNotRegisteredException", classes::standard_error());
    Ok(())
}

fn declare(owner: Value, class: Value, format: Value) -> Result {
    let formats = owner.ivar(FORMATS).as_hash().unwrap_or_default();
    owner.put_ivar(FORMATS, formats);
    formats.set(class, format).and(Ok(class))
}

fn format_of(owner: Value, class: Value) -> Result<Option<Value>> {
    let ancestors = owner.send("ancestors", ())?.to_ary()?;
    let mut tables = ancestors.iter().filter_map(|ancestor| ancestor.ivar(FORMATS).as_hash());
    tables.find_map(|formats| formats.get(class).transpose()).transpose()
}

fn raise(owner: Value, args: &[Value]) -> Result {
    let class = argument(args, 0);
    if let Some(format) = format_of(owner, class)? {
        let message = format.send("%", RArray::from_slice(&args[1..]))?;
        return classes::kernel().value().send("raise", class.send("new", message)?);
    }
    let unknown = constant_path("Exception2MessageMapper::ErrNotRegisteredException")?.to_class()?;
    // The spelling is Ruby's.
    Err(Error::new(unknown, format!("not registerd exception({})", class.inspect()?)))
}
