//! Class.

use tu2rs_object::*;

pub(crate) fn define() {
    classes::class()
        .defn("new", .., new_instance)
        .def0("allocate", |this| this.to_class()?.allocate())
        .def0("superclass", |this| ok(initialized(this, "uninitialized class")?.superclass()))
        .def0("subclasses", subclasses)
        .set_allocator(Some(allocate_class))
        .defn("initialize", 0..=1, initialize)
        .def1("initialize_copy", initialize_copy)
        .def1("inherited", |_, _| Ok(NIL))
        .private("inherited")
        .undef("module_function refine append_features prepend_features extend_object");
    classes::class().metaclass().defn("new", 0..=1, new_class);
}

/// `Class.allocate` gives a class that waits for its superclass.
fn allocate_class(_: Class) -> Result {
    let class = Class::new(classes::basic_object());
    class.set_allocator(Some(|_| Err(type_error("can't instantiate uninitialized class"))));
    class.value().put_ivar("uninitialized", true);
    ok(class)
}

fn initialized(this: Value, complaint: &str) -> Result<Class> {
    if this.ivar("uninitialized").is_truthy() { Err(type_error(complaint)) } else { this.to_class() }
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if initialized(this, "").is_ok() {
        return Err(type_error("already initialized class"));
    }
    args.first().map(|&superclass| Class::valid_superclass(superclass)).transpose()?;
    Err(unsupported("initializing a class that was only allocated"))
}

/// `dup` and `clone` have already filled the copy.
fn initialize_copy(this: Value, original: Value) -> Result {
    if this.ivar("copy_of") == original || this == original {
        this.put_ivar("copy_of", NIL);
        return Ok(this);
    }
    Err(type_error("already initialized class"))
}

fn new_instance(this: Value, args: &[Value]) -> Result {
    let object = this.to_class()?.allocate()?;
    match block() {
        Some(block) => object.send_with("initialize", forward(args), block)?,
        None => object.send("initialize", forward(args))?,
    };
    Ok(object)
}

fn new_class(_: Value, args: &[Value]) -> Result {
    let superclass = args.first().map_or(Ok(classes::object()), |&superclass| Class::valid_superclass(superclass))?;
    let class = Class::new(superclass);
    superclass.value().send("inherited", class)?;
    crate::module::run_block_as_body(class)?;
    ok(class)
}

fn subclasses(this: Value) -> Result {
    let newest_first = Class::all().into_iter().rev();
    ok(newest_first
        .filter(|&class| {
            class.superclass() == this.as_class()
                && !class.is_singleton()
                && class != classes::hidden()
                && initialized(class.value(), "").is_ok()
        })
        .collect::<RArray>())
}
