//! Hooks through which ports of Ruby classes take the place of methods as those are defined,
//! and see the calls that a suite makes.

use crate::cache::LiteralCache;
use crate::class::METHOD_EPOCH;
use crate::context::{Definee, Site};
use crate::heap::Local;
use crate::{Class, Code, Definition, Implementation, Method, NIL, Name, Result, Signature, Symbol, Value};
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

/// A call of a method, which a tracer has to make itself.
#[derive(Clone, Copy)]
pub struct TracedCall<'a> {
    pub method: &'static Method,
    pub this: Value,
    pub values: &'a [Value],
    pub keywords: bool,
    pub block: Value,
}

impl TracedCall<'_> {
    pub fn proceed(self) -> Result {
        self.method.invoke_untraced(self.this, self.values, self.keywords, self.block)
    }

    /// One value for each parameter, as the method will get them, or `None` if they do not fit.
    pub fn bound_values(self) -> Option<Vec<Value>> {
        let rules = crate::signature::Rules { strict: true, flags_keywords: false };
        let keep = |values: &[Value]| Ok(crate::RArray::from_slice(values).value());
        let bound = self.method.signature().bind(self.values, self.keywords, self.block, rules, &keep);
        Some(bound.ok()?.as_array()?.to_vec())
    }
}

type Tracer = fn(TracedCall) -> Result;

static TRACER: Local<Cell<Option<Tracer>>> = Local::new(Cell::new(None));
static TRACED_METHODS: LiteralCache<Option<&'static Method>, 1024> = LiteralCache::new();

/// Hands every call of a method to `tracer` from now on, operators included.
/// Gives the tracer that it replaces.
pub fn trace_calls(tracer: Tracer) -> Option<Tracer> {
    METHOD_EPOCH.update(|epoch| epoch + 1);
    crate::note_redefinition(crate::classes::basic_object());
    TRACER.replace(Some(tracer))
}

#[inline(always)]
pub(crate) fn tracer() -> Option<Tracer> {
    TRACER.get()
}

/// Keeps dispatch's own cache empty, so that its fast path needs no test for a tracer.
pub(crate) fn lookup_for_tracing(class: Class, name: Name) -> Option<&'static Method> {
    TRACED_METHODS.get(class.address(), name.key(), METHOD_EPOCH.get()).unwrap_or_else(|| {
        let found = class.search_method(name.symbol(), 0);
        TRACED_METHODS.put(class.address(), name.key(), METHOD_EPOCH.get(), found);
        found
    })
}

impl Signature {
    /// Reads a list of parameters, as [`Signature`] describes it.
    pub fn from_text(text: &str) -> &'static Self {
        Self::of(Symbol::new(text).name())
    }
}

impl Method {
    /// Its parameters, which are nameless unless it was written in Ruby.
    pub fn signature(&self) -> &'static Signature {
        let nameless = |least: u8, most: Option<u8>| {
            let mut parts = vec!["()"; least.into()];
            parts.extend(most.map_or(vec!["*"], |most| vec!["_ = ?"; (most - least).into()]));
            Signature::from_text(&parts.join(", "))
        };
        match self.implementation {
            Implementation::Ruby(definition) => definition.named_signature(),
            Implementation::Proc(proc) => proc.signature().unwrap_or_else(|| nameless(0, None)),
            Implementation::Builtin(builtin) => nameless(builtin.arity().least, builtin.arity().most),
            Implementation::Reader(_) => nameless(0, Some(0)),
            Implementation::Writer(_) => nameless(1, Some(1)),
            _ => nameless(0, None),
        }
    }

    /// The same method with another body and parameters, as if that were written at `place`.
    pub fn with_code(self, code: Code, signature: &'static Signature, place: Option<(&'static str, u32)>) -> Self {
        let definition = Definition {
            signature,
            line: crate::Line::numbered(place.map_or(0, |place| place.1)),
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
