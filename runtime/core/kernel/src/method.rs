//! Method and UnboundMethod.

use crate::procs::{compose, curry, describe_parameters, unnamed_parameters};
use std::rc::Rc;
use tu2rs_object::*;

#[derive(Clone, Copy)]
pub(crate) struct MethodObject {
    pub method: &'static Method,
    /// The class that it was looked up in, and where the search began, which for a `super_method` is further up.
    class: Class,
    start: Class,
    receiver: Option<Value>,
    /// Only `respond_to_missing?` knows of it.
    is_promised: bool,
}

pub(crate) fn define() {
    for class in [classes::method(), classes::unbound_method()] {
        class.set_allocator(None).metaclass().undef("new");
        class
            .def0("name", |this| Ok(data(this)?.method.name.reflected()))
            .def0("original_name", |this| ok(data(this)?.method.original_name))
            .def0("owner", |this| ok(data(this)?.method.owner))
            .def0("arity", |this| ok(data(this)?.method.arity()))
            .def0("parameters", |this| Ok(parameters(data(this)?.method)))
            .def0("source_location", |this| ok(data(this)?.method.source_location().map(language::array)))
            .def0("super_method", super_method)
            .def0("public?", |this| ok(data(this)?.method.visibility == Visibility::Public))
            .def0("protected?", |this| ok(data(this)?.method.visibility == Visibility::Protected))
            .def0("private?", |this| ok(data(this)?.method.visibility == Visibility::Private))
            .def1("== eql?", |this, other| {
                ok(other
                    .data::<MethodObject>()
                    .is_some_and(|other| data(this).is_ok_and(|it| it.essence() == other.essence())))
            })
            .def0("hash", |this| ok(mix_hashes(0, data(this)?.method.identity() as u64)))
            .def0("inspect to_s", inspect);
    }
    classes::method()
        .defn("call [] ===", .., |this, args| data(this)?.call(args))
        .def0("receiver", |this| ok(data(this)?.receiver))
        .def0("unbind", unbind)
        .def0("to_proc", |this| ok(to_proc(this)?))
        .defn("curry", 0..=1, |this, args| curry(to_proc(this)?, args))
        .def1(">>", |this, next| compose(this, next, true))
        .def1("<<", |this, first| compose(first, this, first.as_proc().is_none_or(Proc::is_lambda)));
    classes::unbound_method().def1("bind", |this, receiver| data(this)?.bind(receiver)?.into_value()).defn(
        "bind_call",
        1..,
        |this, args| data(this)?.bind(args[0])?.call(&args[1..]),
    );
    classes::kernel()
        .def1("method", |this, name| find(this.dispatch_class(), Some(this), name, false))
        .def1("public_method", |this, name| find(this.dispatch_class(), Some(this), name, true))
        .def1("singleton_method", singleton_method);
    classes::module()
        .def1("instance_method", |this, name| find(this.to_class()?, None, name, false))
        .def1("public_instance_method", |this, name| find(this.to_class()?, None, name, true));
}

fn data(this: Value) -> Result<Rc<MethodObject>> {
    this.expect_data()
}

impl MethodObject {
    fn into_value(self) -> Result {
        Ok(Value::with_data(if self.receiver.is_some() { classes::method() } else { classes::unbound_method() }, self))
    }

    fn essence(&self) -> (usize, Class, Option<Value>, Option<Class>) {
        let identity = if self.is_promised { self.method.name.value().bits() } else { self.method.identity() };
        (identity, self.method.defined_in, self.receiver, self.receiver.is_none().then_some(self.start))
    }

    fn call(&self, args: &[Value]) -> Result {
        self.method.invoke(self.receiver.into(), args, forward(args).keywords, block().into())
    }

    /// A module's method fits anywhere, and a class's only in that class or below.
    pub(crate) fn check_fits(&self, class: Class, relation: &str) -> Result<()> {
        let home = self.method.defined_in;
        match home.is_module() || class.inherits(home) {
            true => Ok(()),
            false if home.is_singleton() && relation.ends_with("instance of") => {
                Err(type_error("singleton method called for a different object"))
            }
            false if home.is_singleton() => Err(type_error("can't bind singleton method to a different class")),
            false => Err(type_error(format!("bind argument must be {relation} {home}"))),
        }
    }

    fn bind(&self, receiver: Value) -> Result<Self> {
        self.check_fits(receiver.dispatch_class(), "an instance of")?;
        let class = receiver.dispatch_class();
        Ok(Self { class, start: class, receiver: Some(receiver), ..*self })
    }
}

fn find(class: Class, receiver: Option<Value>, name: Value, only_public: bool) -> Result {
    let name = name.to_name()?;
    let is_promised = |receiver: Value| receiver.ask_respond_to_missing(name.into(), !only_public);
    let named_class = if receiver.is_some_and(|receiver| receiver.as_class().is_none()) { class.real() } else { class };
    let found = crate::module::refinements::find_in(class, name).or_else(|| class.find_method(name));
    let method = match found {
        Some(method) if only_public && method.visibility != Visibility::Public => {
            let (kind, visibility) =
                (if class.is_module() { "module" } else { "class" }, format!("{:?}", method.visibility).to_lowercase());
            return Err(Error::name(
                format!("method `{name}' for {kind} `{named_class}' is {visibility}"),
                class.value(),
                name,
            ));
        }
        Some(method) => method,
        None if receiver.map(is_promised).transpose()?.flatten() == Some(true) => through_method_missing(class, name),
        None => return Err(named_class.undefined_method(name)),
    };
    MethodObject { method, class, start: class, receiver, is_promised: found.is_none() }.into_value()
}

fn through_method_missing(class: Class, name: Symbol) -> &'static Method {
    let call = move |this: Value, args: &[Value]| {
        this.send_with("method_missing", ArgList::new(name).then(forward(args)), block())
    };
    let builtin = Builtin::Closure((..).into(), Box::leak(Box::new(call)));
    Box::leak(Box::new(Method {
        frameless: true,
        ..Method::new(class, name, Visibility::Public, Implementation::Builtin(builtin))
    }))
}

fn singleton_method(this: Value, name: Value) -> Result {
    let name = name.to_name()?;
    match this.existing_singleton().and_then(|class| class.own_method(name).and(class.find_method(name))) {
        Some(method) => MethodObject {
            method,
            class: this.dispatch_class(),
            start: this.dispatch_class(),
            receiver: Some(this),
            is_promised: false,
        }
        .into_value(),
        None => Err(Error::name(format!("undefined singleton method `{name}' for {}", this.inspect()?), this, name)),
    }
}

fn super_method(this: Value) -> Result {
    let object = data(this)?;
    object
        .class
        .find_super_method(object.method)
        .map_or(Ok(NIL), |method| MethodObject { method, start: method.owner, ..*object }.into_value())
}

pub(crate) fn parameters(method: &Method) -> Value {
    let unnamed = || unnamed_parameters(method.arity());
    method.written_signature().map_or_else(unnamed, |signature| describe_parameters(signature, true))
}

fn to_proc(this: Value) -> Result<Proc> {
    let object = data(this)?;
    Ok(Proc::from_method(object.method, object.receiver.into()))
}

fn inspect(this: Value) -> Result {
    let MethodObject { method, start: class, receiver, .. } = *data(this)?;
    let holder = match (method.owner.attached(), receiver) {
        (Some(attached), Some(receiver)) if attached == receiver => format!("{}.", receiver.inspect()?),
        (Some(attached), Some(receiver)) => format!("{}({}).", receiver.inspect()?, attached.inspect()?),
        _ => {
            let class = if class.attached().is_some_and(|object| object.as_class().is_none()) && receiver.is_some() {
                class.real()
            } else {
                class
            };
            let home = if method.name == method.original_name { method.owner } else { method.defined_in };
            if class == home { format!("{class}#") } else { format!("{class}({home})#") }
        }
    };
    let alias = if method.name == method.original_name { String::new() } else { format!("({})", method.original_name) };
    let written = parameters(method)
        .to_ary()?
        .iter()
        .filter_map(|entry| as_written(entry.as_array()?))
        .collect::<Vec<_>>()
        .join(", ")
        .replace("**, ****, &", "...");
    let location = method.source_location().map_or(String::new(), |(file, line)| format!(" {file}:{line}"));
    ok(format!("#<{}: {holder}{}{alias}({written}){location}>", this.class(), method.name))
}

fn as_written(parameter: RArray) -> Option<String> {
    let name = parameter.at(1).as_symbol().map_or("", Symbol::name);
    Some(match parameter.at(0).as_symbol()?.name() {
        "req" if name.is_empty() => "_".to_owned(),
        "opt" => format!("{name}=..."),
        "rest" => format!("*{name}"),
        "keyreq" => format!("{name}:"),
        "key" => format!("{name}: ..."),
        "keyrest" => format!("**{name}"),
        "nokey" => "**nil".to_owned(),
        "block" => format!("&{}", name.trim_start_matches('&')),
        _ => name.to_owned(),
    })
}

fn unbind(this: Value) -> Result {
    let bound = data(this)?;
    // To Ruby, `Class.new` is the `new` that every class has.
    let is_class_new = bound.method.is_builtin() && bound.method.defined_in == classes::class().metaclass();
    let shared = classes::class().own_method(bound.method.name).filter(|_| is_class_new);
    MethodObject { receiver: None, method: shared.unwrap_or(bound.method), ..*bound }.into_value()
}
