//! Hooks through which ports of Ruby classes take the place of methods as those are defined.

use crate::context::{Definee, Site};
use crate::heap::Local;
use crate::{Class, Code, Definition, Implementation, Method, NIL, Name, Signature, Symbol, Value};
use std::cell::Cell;

pub struct Watcher {
    /// Gives the entry to store in place of this one.
    pub storing_method: fn(Class, Method) -> Method,
    pub class_named: fn(Class),
    /// An instance variable that is not set is being read as nil.
    pub missing_ivar: fn(Value, Name),
}

static WATCHER: Local<Cell<Option<&'static Watcher>>> = Local::new(Cell::new(None));

pub fn watch(watcher: &'static Watcher) {
    WATCHER.set(Some(watcher));
}

pub(crate) fn storing_method(class: Class, method: Method) -> Method {
    WATCHER.get().map_or(method, |watcher| (watcher.storing_method)(class, method))
}

pub(crate) fn class_named(class: Class) {
    WATCHER.get().inspect(|watcher| (watcher.class_named)(class));
}

#[inline]
pub(crate) fn missing_ivar(object: Value, name: Name) -> Value {
    WATCHER.get().inspect(|watcher| (watcher.missing_ivar)(object, name));
    NIL
}

impl Method {
    /// Its parameters, which are nameless unless it was written in Ruby.
    pub fn signature(&self) -> &'static Signature {
        let nameless = |least: u8, most: Option<u8>| {
            let mut parts = vec!["()"; least.into()];
            parts.extend(most.map_or(vec!["*"], |most| vec!["_ = ?"; (most - least).into()]));
            Signature::of(Symbol::new(&parts.join(", ")).name())
        };
        match self.implementation {
            Implementation::Ruby(definition) => definition.signature,
            Implementation::Proc(proc) => proc.signature().unwrap_or_else(|| nameless(0, None)),
            Implementation::Builtin(builtin) => nameless(builtin.arity().least, builtin.arity().most),
            Implementation::Reader(_) => nameless(0, Some(0)),
            Implementation::Writer(_) => nameless(1, Some(1)),
            _ => nameless(0, None),
        }
    }

    /// The same method with another body, as if that were written at `place`.
    pub fn with_code(self, code: Code, place: Option<(&'static str, u32)>) -> Self {
        let definition = Definition {
            signature: self.signature(),
            line: place.map_or(0, |place| place.1),
            flags_keywords: Cell::new(false),
            code,
            definee: Definee::Class(self.owner),
        };
        Self {
            implementation: Implementation::Ruby(Box::leak(Box::new(definition))),
            site: place.map(|place| Site::top_level(place.0, self.original_name.name())),
            ..self
        }
    }
}
