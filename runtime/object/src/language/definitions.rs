//! `def`, `class`, `module`, `alias` and `undef`.

use crate::context::{DefaultVisibility, Site};
use crate::events::{Event, announce};
use crate::method::{Definition, Implementation};
use crate::{
    Class, Code, Method, NIL, Result, Scope, Signature, Symbol, Value, Visibility, classes, stack, type_error,
};
use std::cell::Cell;

fn method_here(owner: Class, name: &'static str, signature: &'static str, code: Code) -> Method {
    let frame = stack::current();
    let (signature, line, definee) = (Signature::of(signature), frame.line.get(), frame.context().definee());
    let definition =
        Box::leak(Box::new(Definition { signature, line, flags_keywords: Cell::new(false), code, definee }));
    let mut method =
        Method::new(owner, Symbol::from_static(name), Visibility::Public, Implementation::Ruby(definition));
    method.site = Some(Site { label: name, region: frame.region(), ..*frame.site() }.keep());
    method
}

fn value_of_def(name: Symbol) -> Value {
    if crate::dialect().def_gives_name || crate::overlay::runs_later_file() { name.value() } else { NIL }
}

fn definee() -> Result<Class> {
    stack::current().context().definee().class()
}

/// `def name(signature)`, at the running line. It gives the name as a Symbol.
pub fn def(name: &'static str, signature: &'static str, code: Code) -> Result {
    let class = definee()?;
    let method = method_here(class, name, signature, code);
    class.add_method_as(method, stack::current().context().defining().visibility.get())?;
    Ok(value_of_def(method.name))
}

impl Class {
    /// Adds a method under the default visibility of a class body.
    pub fn add_method_as(self, method: Method, visibility: DefaultVisibility) -> Result<()> {
        match visibility {
            DefaultVisibility::Plain(visibility) => self.add_method(Method { visibility, ..method }),
            DefaultVisibility::ModuleFunction => {
                self.add_method(Method { visibility: Visibility::Private, ..method })?;
                let owner = self.metaclass();
                owner.add_method(Method { owner, defined_in: owner, visibility: Visibility::Public, ..method })
            }
        }
    }

    /// The checks of `class Name < superclass` and `Class.new(superclass)`.
    pub fn valid_superclass(superclass: Value) -> Result<Self> {
        match superclass.as_class().filter(|class| !class.is_module()) {
            Some(class) if class.is_singleton() => Err(type_error("can't make subclass of singleton class")),
            Some(class) if class == classes::class() => Err(type_error("can't make subclass of Class")),
            Some(class) => Ok(class),
            None => Err(type_error(format!("superclass must be a Class ({} given)", superclass.class()))),
        }
    }
}

/// `alias new old`, given as Symbols.
pub fn alias(new: Value, old: Value) -> Result {
    definee()?.alias_method(new.to_name()?, old.to_name()?).map(|()| NIL)
}

/// `undef name`, given as a Symbol.
pub fn undef(name: Value) -> Result {
    definee()?.undef_method(name.to_name()?).map(|()| NIL)
}

/// `class Name < superclass`
pub fn open_class(name: &'static str, superclass: Option<Value>, body: fn(Value) -> Result) -> Result {
    run_class_body(find_or_make_class(None, name, superclass)?, name, &mut { body })
}

/// `module Name`
pub fn open_module(name: &'static str, body: fn(Value) -> Result) -> Result {
    run_class_body(find_or_make_module(None, name)?, name, &mut { body })
}

impl Value {
    /// `def self.name(signature)`, for any object.
    pub fn def_singleton(self, name: &'static str, signature: &'static str, code: Code) -> Result {
        let class = self.singleton_class()?;
        let method = method_here(class, name, signature, code);
        class.add_method(method).map(|()| value_of_def(method.name))
    }

    /// `class self::Name < superclass`
    pub fn open_class(self, name: &'static str, superclass: Option<Self>, body: fn(Self) -> Result) -> Result {
        run_class_body(find_or_make_class(Some(self), name, superclass)?, name, &mut { body })
    }

    /// `module self::Name`
    pub fn open_module(self, name: &'static str, body: fn(Self) -> Result) -> Result {
        run_class_body(find_or_make_module(Some(self), name)?, name, &mut { body })
    }

    /// `class << self`
    pub fn open_singleton_class(self, body: fn(Self) -> Result) -> Result {
        run_class_body(self.singleton_class()?, "", &mut { body })
    }
}

/// Runs `body`, which gets the class as self, as the body of a class written with `name`.
pub fn run_class_body(class: Class, name: &'static str, body: &mut dyn FnMut(Value) -> Result) -> Result {
    let label = match class.is_singleton() {
        true => "singleton class",
        false => Symbol::new(&format!("<{}:{name}>", if class.is_module() { "module" } else { "class" })).name(),
    };
    Scope::class_body(class, label).run(&mut |this| {
        announce(Event::BodyOpens(this))?;
        let outcome = body(this);
        announce(Event::BodyEnds(this)).and(outcome)
    })
}

/// The scope that `class Name` or `class scope::Name` defines in, and what it has under that name.
fn existing(written_scope: Option<Value>, name: Symbol) -> Result<(Class, Option<Value>)> {
    let scope = written_scope.map_or(Ok(stack::current().site().innermost()), Value::to_scope)?;
    let value = if scope == classes::object() {
        scope.find_constant(name, true)?.map(|found| found.1)
    } else {
        scope.load_constant(name)?
    };
    if written_scope.is_some() && scope.own_constant(name).is_some_and(|constant| constant.private) {
        return Err(scope.uninitialized_constant(name));
    }
    match crate::gap::missing_constant(scope, name).filter(|_| value.is_none()) {
        Some(path) => Err(crate::unsupported(format!("reopening {path}"))),
        None => Ok((scope, value)),
    }
}

fn wrong_kind(scope: Class, name: Symbol, kind: &str) -> crate::Error {
    let location = scope.own_constant(name).and_then(|constant| constant.location);
    let previous = location
        .map_or(String::new(), |(file, line)| format!("\n{file}:{line}: previous definition of {name} was here"));
    type_error(format!("{name} is not a {kind}{previous}"))
}

/// The first half of `open_class`. `scope` is what stands before `::`.
pub fn find_or_make_class(scope: Option<Value>, name: &'static str, superclass: Option<Value>) -> Result<Class> {
    let name = Symbol::literal(name);
    let superclass = superclass.map(Class::valid_superclass).transpose()?;
    let (scope, value) = existing(scope, name)?;
    let Some(value) = value else {
        let superclass = superclass.unwrap_or(classes::object());
        let class = Class::new(superclass);
        scope.set_constant(name, class.value())?;
        superclass.value().send("inherited", class)?;
        return Ok(class);
    };
    let class = value.as_class().filter(|class| !class.is_module()).ok_or_else(|| wrong_kind(scope, name, "class"))?;
    if superclass.is_some() && superclass != class.superclass() {
        return Err(type_error(format!("superclass mismatch for class {name}")));
    }
    Ok(class)
}

/// The first half of `open_module`.
pub fn find_or_make_module(scope: Option<Value>, name: &'static str) -> Result<Class> {
    let name = Symbol::literal(name);
    match existing(scope, name)? {
        (scope, Some(value)) => {
            value.as_class().filter(|class| class.is_module()).ok_or_else(|| wrong_kind(scope, name, "module"))
        }
        (scope, None) => {
            let module = Class::new_module(classes::module());
            scope.set_constant(name, module.value()).map(|()| module)
        }
    }
}
