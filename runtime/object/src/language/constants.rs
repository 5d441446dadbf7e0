//! Reading and assigning constants as written in code.

use crate::cache::LiteralCache;
use crate::class::{CONSTANT_EPOCH, load_first, missing_constant};
use crate::context::Site;
use crate::{Class, Result, Symbol, Value, classes, stack, type_error};

/// Values here are also in a class's table, and removing them there ends the epoch.
static CACHE: LiteralCache<Value, 1024> = LiteralCache::new();

/// `NAME`: looked for in the enclosing class bodies, then in the innermost one's ancestors.
pub fn constant(name: &'static str) -> Result {
    let (site, key) = running_site();
    CACHE.get(key, name, CONSTANT_EPOCH.get()).map_or_else(|| search_lexically(site, key, name), Ok)
}

/// With what its constants are cached under.
#[inline(always)]
fn running_site() -> (&'static Site, usize) {
    let site = stack::current().site();
    (site, site.nesting.map_or(0, |nesting| std::ptr::from_ref(nesting).addr()))
}

/// What comes before the last `::` of a path, and the name after it.
pub fn split_path(path: &'static str) -> Option<(&'static str, &'static str)> {
    let last = path.bytes().rposition(|byte| byte == b':')?;
    Some((path.get(..last.checked_sub(1)?)?, path.get(last + 1..)?))
}

/// `NAME`, `Outer::NAME` or `::NAME`.
pub fn constant_at(path: &'static str) -> Result {
    CACHE.get(running_site().1, path, CONSTANT_EPOCH.get()).map_or_else(|| search_path(path), Ok)
}

#[inline(never)]
fn search_path(path: &'static str) -> Result {
    let ((site, key), epoch) = (running_site(), CONSTANT_EPOCH.get());
    let Some((outer, name)) = split_path(path) else { return search_lexically(site, key, path) };
    if let Some(Some(value)) = CACHE.displaced(key, path, epoch) {
        return Ok(value);
    }
    let scope = if outer.is_empty() { top_level() } else { constant_at(outer)? };
    // The whole may be cached only if each part was, which `const_missing` and a warning prevent.
    let is_scope_settled = outer.is_empty() || CACHE.get(key, outer, epoch).is_some();
    let value = scope.constant(name)?;
    if is_scope_settled && CACHE.get(scope.to_scope()?.address(), name, epoch).is_some() {
        CACHE.push(key, path, epoch, value);
    }
    Ok(value)
}

/// Every class that `NAME` is looked for in, in order.
pub(super) fn lexical_holders(site: &Site) -> impl Iterator<Item = Class> {
    let innermost = site.innermost();
    let attached = innermost.attached().and_then(Value::as_class).map(|class| class.constant_holders(true));
    let mut inherited = innermost.constant_holders(true);
    if let Some(attached) = attached {
        let shared = inherited.iter().position(|&holder| holder == classes::object()).unwrap_or(inherited.len());
        inherited.splice(shared..shared, attached);
    }
    site.classes().chain(inherited)
}

#[inline(never)]
fn search_lexically(site: &Site, key: usize, text: &'static str) -> Result {
    if let Some(Some(value)) = CACHE.displaced(key, text, CONSTANT_EPOCH.get()) {
        return Ok(value);
    }
    let name = Symbol::literal(text);
    if let Some((holder, value)) = load_first(&|| lexical_holders(site).collect(), name)? {
        return found(holder, key, text, value);
    }
    let lacking = lexical_holders(site).find(|&holder| crate::gap::missing_constant(holder, name).is_some());
    missing_constant(lacking.unwrap_or(site.innermost()), name, true)
}

fn found(holder: Class, key: usize, text: &'static str, value: Value) -> Result {
    let name = Symbol::literal(text);
    if holder.own_constant(name).is_some_and(|constant| constant.deprecated) {
        let scope = if holder == classes::object() { String::new() } else { holder.display_name() };
        if crate::warning::shows_deprecations()? && is_first_use(holder, name) {
            crate::warn(&format!("constant {scope}::{name} is deprecated"))?;
        }
    } else if holder.autoloader(name).is_none() {
        CACHE.push(key, text, CONSTANT_EPOCH.get(), value);
    }
    Ok(value)
}

/// Ruby remembers a constant where it is written, and so warns there again only after some constant has changed.
fn is_first_use(holder: Class, name: Symbol) -> bool {
    type Uses = rustc_hash::FxHashMap<(Class, Symbol, Option<(&'static str, u32)>), u32>;
    static USES: crate::Global<std::cell::RefCell<Uses>> = crate::Global::new(Default::default);
    USES.borrow_mut().insert((holder, name, crate::ruby_location()), CONSTANT_EPOCH.get()) != Some(CONSTANT_EPOCH.get())
}

/// `Object`, the scope of `::NAME`.
pub fn top_level() -> Value {
    classes::object().value()
}

/// `NAME = value`
pub fn set_constant(name: &'static str, value: impl Into<Value>) -> Result {
    stack::current().site().innermost().value().assign_constant(name, value.into())
}

impl Value {
    pub(super) fn to_scope(self) -> Result<Class> {
        match self.as_class() {
            Some(class) => Ok(class),
            None => Err(type_error(format!("{} is not a class/module", self.inspect()?))),
        }
    }

    /// `self::NAME`
    pub fn constant(self, name: &'static str) -> Result {
        let scope = self.to_scope()?;
        CACHE.get(scope.address(), name, CONSTANT_EPOCH.get()).map_or_else(|| search_under(scope, name), Ok)
    }

    /// `self::NAME = value`
    pub fn set_constant(self, name: &'static str, value: impl Into<Value>) -> Result {
        self.assign_constant(name, value.into())
    }

    fn assign_constant(self, name: &'static str, value: Self) -> Result {
        self.to_scope()?.assign_constant(Symbol::literal(name), value).map(|()| value)
    }
}

#[inline(never)]
fn search_under(scope: Class, text: &'static str) -> Result {
    if let Some(Some(value)) = CACHE.displaced(scope.address(), text, CONSTANT_EPOCH.get()) {
        return Ok(value);
    }
    let name = Symbol::literal(text);
    match scope.find_constant(name, false)? {
        Some((holder, value)) if !holder.own_constant(name).is_some_and(|constant| constant.private) => {
            found(holder, scope.address(), text, value)
        }
        _ => missing_constant(scope, name, false),
    }
}
