//! Binding arguments before Ruby 3.0, when a Hash could be keywords and keywords could be a Hash.

use super::{ParameterKind, Rules, Signature};
use crate::heap::Local;
use crate::warning::warn_at;
use crate::{Backtrace, Global, RHash, Result, Value, argument_error, constant_path, dialect, overlay, stack, sym};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};

const HASH_AS_KEYWORDS: &str =
    "Using the last argument as keyword parameters is deprecated; maybe ** should be added to the call";
const KEYWORDS_AS_HASH: &str = "Passing the keyword argument as the last hash parameter is deprecated";
const SPLIT: &str = "Splitting the last argument into positional and keyword parameters is deprecated";

/// Where the latest list of arguments ends, if an empty `**` was left out of it. `send` and `new`
/// pass on the end of their own list, so it is still found there.
static EMPTY_SPLAT: Local<Cell<usize>> = Local::new(Cell::new(0));
/// The place of that call, for the methods that pass on a copy.
static EMPTY_SPLAT_PLACE: Local<Cell<Option<(&'static str, u32)>>> = Local::new(Cell::new(None));

/// Each pair of a call and a definition is warned about once.
static WARNED: Global<RefCell<FxHashSet<[(usize, u32); 2]>>> = Global::new(RefCell::default);

pub(crate) fn note_empty_splat(values: &mut Vec<Value>, is_left_out: bool) {
    if stack::current().site.is_none() {
        return;
    } else if is_left_out {
        values.reserve(1);
    }
    EMPTY_SPLAT.set(if is_left_out { values.as_ptr_range().end.addr() } else { 0 });
    EMPTY_SPLAT_PLACE.set(is_left_out.then(crate::ruby_location).flatten());
}

fn is_called_from(place: (&'static str, u32)) -> bool {
    Backtrace::innermost(2).0.get(1).is_none_or(|call| (call.file, call.line) == place)
}

fn is_method_missing() -> bool {
    stack::current().method.is_some_and(|method| method.name.name() == "method_missing")
}

/// What an attribute's writer gets when it has no argument: the Hash of an empty `**`, if one was left out.
#[cold]
pub(crate) fn argument_of_writer(writer: crate::Symbol) -> Result {
    if EMPTY_SPLAT_PLACE.take().is_none_or(|place| Some(place) != crate::ruby_location()) {
        return crate::Arity::from(1).check(0).and(Ok(crate::NIL));
    }
    if dialect().warns_of_loose_keywords && crate::warning::shows_deprecations()? {
        // Through a Method it goes unnamed.
        let is_named = !stack::current().this.is_a(crate::classes::method());
        let name = if is_named { format!("argument for `{writer}'") } else { "argument".to_owned() };
        crate::warn(&KEYWORDS_AS_HASH.replace("argument", &name))?;
    }
    Ok(RHash::new().value())
}

impl Signature {
    pub(super) fn fill_loosely(
        &self,
        bound: &mut [Value],
        values: &[Value],
        keywords: bool,
        block: Value,
        rules: Rules,
    ) -> Result<()> {
        let has_empty_splat = EMPTY_SPLAT_PLACE.take().is_some_and(|place| {
            EMPTY_SPLAT.get() == values.as_ptr_range().end.addr()
                || ((values.len() + 1 == self.required || rules.flags_keywords || is_method_missing())
                    && !keywords
                    && is_called_from(place))
        });
        let written = values.last().filter(|_| keywords).and_then(|last| last.as_hash());
        let spread = match values {
            [only] if !rules.strict && self.spreads && !keywords => only.try_to_ary()?,
            _ => None,
        };
        let mut values = spread.map_or_else(|| values.to_vec(), |array| array.to_vec());
        let mut options = None;
        if written.is_some() && self.refuses_keywords {
            return Err(argument_error("no keywords accepted"));
        } else if has_empty_splat {
            if values.len() < self.required {
                warn(KEYWORDS_AS_HASH)?;
                values.push(RHash::new().value());
            } else if rules.flags_keywords {
                let empty = RHash::new();
                empty.set_holds_keywords();
                values.push(empty.value());
            }
        } else if self.has_keywords && values.len() > self.required {
            options = self.take_keywords(&mut values, written)?;
        } else if self.has_keywords && written.is_some() && values.len() == self.required {
            warn(KEYWORDS_AS_HASH)?;
        } else if let Some(hash) = written.filter(|_| rules.flags_keywords) {
            hash.set_holds_keywords();
        }
        if rules.strict && !self.admits(values.len()) {
            return Err(self.wrong_count(values.len(), options));
        }
        self.fill_positional(bound, &values, block);
        if self.has_keywords { self.fill_keywords(bound, options) } else { Ok(()) }
    }

    /// Takes the pairs with Symbols for keys out of the last value, and leaves any others.
    fn take_keywords(&self, values: &mut Vec<Value>, written: Option<RHash>) -> Result<Option<RHash>> {
        let Some(hash) = values[values.len() - 1].try_to_hash()? else { return Ok(None) };
        let takes_any_key =
            written.is_some() && dialect().keywords_may_be_any_key && self.count(ParameterKind::KeywordRest) > 0;
        let (named, others): (Vec<_>, Vec<_>) =
            hash.to_vec().into_iter().partition(|(key, _)| takes_any_key || key.as_symbol().is_some());
        if others.is_empty() {
            if written.is_none() {
                warn(HASH_AS_KEYWORDS)?;
            }
            values.pop();
            return Ok(Some(hash));
        }
        if named.is_empty() {
            return if written.is_some() { warn(KEYWORDS_AS_HASH).map(|()| None) } else { Ok(None) };
        }
        warn(SPLIT)?;
        values.pop();
        values.push(RHash::from_pairs(others)?.value());
        RHash::from_pairs(named).map(Some)
    }
}

/// The frame of the method or block that is being called is already on the stack.
fn warn(message: &str) -> Result<()> {
    if !dialect().warns_of_loose_keywords
        || overlay::runs_later_file()
        || constant_path("Warning")?.send("[]", sym("deprecated"))?.is_falsy()
    {
        return Ok(());
    }
    let locations = Backtrace::innermost(2).0;
    let (Some(&definition), Some(&call)) = (locations.first(), locations.get(1).or(locations.first())) else {
        return Ok(());
    };
    let frame = stack::current();
    let address = |site: Option<&crate::Site>| site.map_or(0, |site| std::ptr::from_ref(site).addr());
    let caller = stack::frames().skip(1).find_map(|outer| outer.site);
    // The first call in a thread or a fiber has no caller to tell it by.
    let pair = [(address(caller), call.line), (address(frame.site), definition.line)];
    if caller.is_some() && !WARNED.borrow_mut().insert(pair) {
        return Ok(());
    }
    // A Proc is named by the method that Ruby code called on it.
    let mut outer = stack::frames().skip(1);
    let called = outer.next().filter(|it| it.this == frame.proc && outer.next().is_some_and(|it| it.site.is_some()));
    let method = if frame.proc.as_proc().is_none() { frame.method } else { called.and_then(|it| it.method) };
    let name = method.map(|method| format!(" `{}'", method.name)).unwrap_or_default();
    warn_at(call.file, call.line, message)?;
    warn_at(definition.file, definition.line, &format!("The called method{name} is defined here"))
}
