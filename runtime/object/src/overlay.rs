//! What an overlay needs to make the runtime pass for an older Ruby.
//!
//! The older Ruby lacks some methods and constants and has other versions of some. The runtime's
//! own code, and libraries borrowed from a later Ruby, still call the later ones. So those are
//! *retired*: out of every table, and reached only by such code, by a name that it spells out.

pub mod complex_math;
pub mod deprecations;
pub mod equal_procs;
pub mod releases;
pub mod replace;
pub mod safe_level;
pub mod taint;

use crate::cache::LiteralCache;
use crate::class::METHOD_EPOCH;
use crate::heap::Global;
use crate::stack::{self, Role};
use crate::{Class, Constant, Error, Method, Name, Symbol, Value, classes};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};

/// How the older Ruby words what the runtime raises.
#[derive(Clone, Copy)]
pub struct Wording {
    /// Gets the class and the message of each exception made from Rust text.
    pub error: fn(Class, String) -> (Class, String),
    pub frozen: Option<fn(Value) -> Error>,
}

#[derive(Default)]
struct State {
    wording: Cell<Option<Wording>>,
    methods: RefCell<FxHashMap<(Class, Symbol), &'static Method>>,
    constants: RefCell<FxHashMap<(Class, Symbol), Constant>>,
    later_folders: RefCell<Vec<&'static str>>,
    utf8_files: RefCell<FxHashSet<&'static str>>,
    variable_holders: RefCell<FxHashMap<Value, Value>>,
}

static STATE: Global<State> = Global::new(State::default);
static FOUND: LiteralCache<Option<&'static Method>, 64> = LiteralCache::new();

pub fn set_wording(wording: Wording) {
    STATE.wording.set(Some(wording));
}

/// `message` in the words of `other`, if all of it matches `own`. There `{}` is any text, and in
/// `other`, `{0}` is the first such.
pub fn reword(message: &str, own: &str, other: &str) -> Option<String> {
    let mut pieces = own.split("{}").enumerate().peekable();
    let (mut rest, mut text) = (message.strip_prefix(pieces.next()?.1)?, other.to_owned());
    while let Some((count, piece)) = pieces.next() {
        let captured;
        (captured, rest) =
            if pieces.peek().is_some() { rest.split_once(piece)? } else { (rest.strip_suffix(piece)?, "") };
        text = text.replace(&format!("{{{}}}", count - 1), captured);
    }
    rest.is_empty().then_some(text)
}

pub(crate) fn wording() -> Option<Wording> {
    STATE.wording.get()
}

/// Says that the Ruby files below `folder` were written for the later Ruby.
pub fn add_later_folder(folder: &'static str) {
    STATE.later_folders.borrow_mut().push(folder);
}

pub fn is_later_file(file: &str) -> bool {
    STATE
        .later_folders
        .borrow()
        .iter()
        .any(|folder| file.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/')))
}

/// Says that the running file names UTF-8 as its encoding, in a Ruby whose default is US-ASCII.
pub(crate) fn add_utf8_file() {
    STATE.utf8_files.borrow_mut().insert(stack::current().site().file);
}

/// Whether the running code is from a file whose literals are US-ASCII by default.
pub(crate) fn runs_ascii_source() -> bool {
    let is_ascii = |site: &crate::Site| !STATE.utf8_files.borrow().contains(site.file);
    stack::current().site.is_some_and(is_ascii) && !runs_later_code()
}

/// Whether the running code is the runtime's own, or from a later Ruby's library.
pub(crate) fn runs_later_code() -> bool {
    let frame = stack::current();
    frame.role == Role::Hidden
        || (frame.role == Role::Method && frame.method.is_some_and(Method::is_builtin))
        || runs_later_file()
}

pub fn runs_later_file() -> bool {
    stack::current().site.is_some_and(|site| is_later_file(site.file))
}

pub fn is_called_by_later_file() -> bool {
    !STATE.later_folders.borrow().is_empty() && is_later_file(crate::caller::site().file)
}

/// A later Ruby's library calls `define_method` and its like with a receiver, as it may there.
#[cold]
pub(crate) fn is_public_to_later_file(method: &Method) -> bool {
    let is_public = |class: &str| crate::dialect::usual().knows(&format!("{class}#{}", method.name));
    method.is_builtin() && runs_later_file() && method.defined_in.name().is_some_and(is_public)
}

/// What a call that found no method may still run. `!`, `!=` and `!~` are syntax in the older Ruby,
/// and a later ERB writes `+''` into the code of a template.
pub(crate) fn retired_method(class: Class, name: Name) -> Option<&'static Method> {
    let methods = STATE.methods.borrow();
    let is_spelled_out =
        matches!(name, Name::Literal(_)) && (matches!(name.key(), "!" | "!=" | "!~" | "+@") || runs_later_code());
    if methods.is_empty() || !is_spelled_out {
        return None;
    }
    FOUND.get(class.address(), name.key(), METHOD_EPOCH.get()).unwrap_or_else(|| {
        let found = class.search_ancestors(|ancestor| methods.get(&(ancestor, name.symbol())).copied());
        FOUND.put(class.address(), name.key(), METHOD_EPOCH.get(), found);
        found
    })
}

/// Old code often defines a name that came later, as `Array#sum` or `Object#encode`. If `added` would hide a retired
/// method, this is what the runtime's own calls run in its place.
pub(crate) fn way_round(class: Class, added: Method) -> Option<&'static Method> {
    let name = added.name;
    if !STATE.methods.borrow().keys().any(|&(owner, retired)| retired == name && owner.inherits(class)) {
        return None;
    }
    let added = Method { later: None, ..added }.keep();
    let choose = move |this: Value, values: &[Value]| {
        let retired = |ancestor| STATE.methods.borrow().get(&(ancestor, name)).copied();
        let nearest = this.dispatch_class().search_ancestors(|it| retired(it).or((it == class).then_some(added)));
        nearest.unwrap_or(added).invoke(this, values, crate::keywords_given(), crate::block().into())
    };
    let implementation =
        crate::Implementation::Builtin(crate::Builtin::Closure((..).into(), Box::leak(Box::new(choose))));
    Some(Method { implementation, frameless: true, site: None, ..*added }.keep())
}

pub(crate) fn retired_constant(scope: Class, name: Symbol) -> Option<Value> {
    STATE.constants.borrow().get(&(scope, name))?.loaded()
}

/// The object that keeps the instance variables of nil, a Symbol or a number.
pub(crate) fn variable_holder(immediate: Value) -> Option<Value> {
    let make = || Value::new_object(classes::hidden());
    let dialect = crate::dialect();
    let may_hold = match immediate {
        crate::NIL | crate::TRUE | crate::FALSE => dialect.nil_holds_variables,
        _ if immediate.as_symbol().is_some() => dialect.symbols_hold_variables,
        _ => dialect.immediates_hold_variables,
    };
    may_hold.then(|| *STATE.variable_holders.borrow_mut().entry(immediate).or_insert_with(make))
}

impl Class {
    /// Retires its own methods but those that `stays` accepts.
    pub fn retire_methods(self, stays: &dyn Fn(&Method) -> bool) {
        let mut retired = STATE.methods.borrow_mut();
        self.retain_methods(&mut |method| {
            let stays = stays(method);
            if !stays {
                retired.insert((self, method.name), method);
            }
            stays
        });
    }

    pub fn retire_method(self, name: Symbol) {
        if let Some(method) = self.own_method(name) {
            STATE.methods.borrow_mut().insert((self, name), method);
            self.forget_method(name);
        }
    }

    /// Brings back retired methods, as a library of the older Ruby would define them.
    pub fn restore_methods(self, names: &'static str) -> Self {
        for name in names.split(' ') {
            if let Some(method) = STATE.methods.borrow().get(&(self, Symbol::from_static(name))) {
                self.store_method(**method);
            }
        }
        self
    }

    pub fn retire_constant(self, name: Symbol) {
        if let Some(constant) = self.remove_constant(name) {
            STATE.constants.borrow_mut().insert((self, name), constant);
        }
    }

    pub fn restore_constant(self, name: &'static str) -> Self {
        let name = Symbol::from_static(name);
        if let Some(constant) = STATE.constants.borrow_mut().remove(&(self, name)) {
            self.put_constant(name, constant);
        }
        self
    }
}
