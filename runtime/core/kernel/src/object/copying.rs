//! `dup` and `clone`.

use tu2rs_object::version::{V3_4, since};
use tu2rs_object::*;

const DUPLICATES_METHODS: Era = since(V3_4);

pub(super) fn define() {
    classes::kernel()
        .def0("dup", dup)
        .defn("clone", 0..=1, clone)
        .def1("initialize_copy", initialize_copy)
        .def1("initialize_dup", |this, original| this.send("initialize_copy", original).map(|_| this))
        .defn("initialize_clone", 1..=2, |this, args| this.send("initialize_copy", args[0]).map(|_| this));
}

fn is_its_own_copy(value: Value) -> bool {
    value.is_immediate()
        || value.is_integer()
        || value.is_float()
        || [classes::rational(), classes::complex()].contains(&value.class())
}

/// A new object with the same instance variables and Rust data. `initialize_copy` does the rest.
fn shallow_copy(original: Value) -> Result {
    let copy = match (original.as_class(), original.as_proc()) {
        (Some(class), _) => copy_class(class)?.value(),
        (_, Some(proc)) => proc.copy(original.class(), proc.is_lambda()).value(),
        _ if original.is_plain() => Value::new_object(original.class()),
        _ => original.class().allocate()?,
    };
    if let Some(data) = original.shared_data() {
        copy.set_shared_data(data);
    }
    copy.copy_ivars_of(original);
    if original.as_class().is_some_and(|class| !class.is_module()) {
        copy.put_ivar("copy_of", original);
    }
    Ok(copy)
}

fn copy_class(original: Class) -> Result<Class> {
    let copy = match original.superclass() {
        _ if original.is_singleton() => return Err(type_error("can't copy singleton class")),
        Some(superclass) => Class::new(superclass),
        None if original.is_module() => Class::new_module(original.value().class()),
        None => return Err(type_error("can't copy the root class")),
    };
    copy.copy_contents_of(original);
    copy.metaclass().copy_contents_of(original.metaclass());
    Ok(copy)
}

fn dup(this: Value) -> Result {
    if is_its_own_copy(this) {
        return Ok(this);
    }
    if [classes::method(), classes::unbound_method()].contains(&this.class()) && !dialect().has(DUPLICATES_METHODS) {
        return Err(type_error(format!("allocator undefined for {}", this.class())));
    }
    let copy = shallow_copy(this)?;
    copy.send("initialize_dup", this).map(|_| copy)
}

fn clone(this: Value, args: &[Value]) -> Result {
    let (positional, keywords) = split_keywords(args);
    Arity::from(0).check(positional.len())?;
    let [freeze] = named_keywords(keywords, ["freeze"])?;
    let freeze = freeze.and_then(Value::non_nil);
    if let Some(other) = freeze.filter(|&freeze| freeze != TRUE && freeze != FALSE) {
        return Err(argument_error(format!("unexpected value for freeze: {}", other.class())));
    }
    if is_its_own_copy(this) {
        return if freeze == Some(FALSE) {
            Err(argument_error(format!("can't unfreeze {}", this.class())))
        } else {
            Ok(this)
        };
    }
    let copy = shallow_copy(this)?;
    if let Some(singleton) = this.existing_singleton().filter(|_| this.as_class().is_none()) {
        copy.singleton_class()?.copy_contents_of(singleton);
    }
    let options = freeze
        .filter(|_| tu2rs_object::dialect().clones_pass_on_freezing)
        .map_or(Ok(NIL), |freeze| language::hash((sym("freeze"), freeze)))?;
    copy.send("initialize_clone", ArgList::new(this).keywords(options))?;
    Ok(if freeze.map_or(this.is_frozen(), Value::is_truthy) { copy.freeze() } else { copy })
}

fn initialize_copy(this: Value, original: Value) -> Result {
    if this != original {
        this.check_frozen()?;
        if this.class() != original.class() {
            return Err(type_error("initialize_copy should take same class object"));
        }
    }
    Ok(this)
}
