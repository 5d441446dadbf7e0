//! Replacing a built-in method with one that may call the version it replaces.

use crate::*;

/// Gets self, the arguments and Ruby 3.1's version, which runs in the same frame.
pub type Wrapper = fn(Value, &[Value], Builtin) -> Result;

/// Each `names` lists methods, separated by spaces.
pub trait Replace: Sized {
    /// Replaces the methods for every caller.
    fn wrap(self, names: &'static str, arity: impl Into<Arity>, wrapper: Wrapper) -> Self;
    /// Replaces them for the suite's code. The runtime's own calls, which count on the shape of 3.1's
    /// arguments or results, still get that version.
    fn diverge(self, names: &'static str, arity: impl Into<Arity>, wrapper: Wrapper) -> Self;

    /// Like `wrap`, for a change that leaves each method its number of arguments.
    fn adapt(self, names: &'static str, wrapper: Wrapper) -> Self;

    /// Refuses the arguments that came later.
    fn narrow(self, names: &'static str, arity: impl Into<Arity>) -> Self {
        self.diverge(names, arity, |this, args, later| later.run(this, args))
    }

    /// Makes methods give their receiver.
    fn give_self(self, names: &'static str, arity: impl Into<Arity>) -> Self {
        self.diverge(names, arity, |this, args, later| later.run(this, args).and(Ok(this)))
    }

    /// Makes methods give nil when they have a block.
    fn give_nil(self, names: &'static str, arity: impl Into<Arity>) -> Self {
        self.diverge(names, arity, |this, args, later| {
            later.run(this, args).map(|result| if block().is_some() { NIL } else { result })
        })
    }
}

impl Replace for Class {
    fn wrap(self, names: &'static str, arity: impl Into<Arity>, wrapper: Wrapper) -> Self {
        replace(self, names, Some(arity.into()), wrapper, false)
    }

    fn diverge(self, names: &'static str, arity: impl Into<Arity>, wrapper: Wrapper) -> Self {
        replace(self, names, Some(arity.into()), wrapper, true)
    }

    fn adapt(self, names: &'static str, wrapper: Wrapper) -> Self {
        replace(self, names, None, wrapper, false)
    }
}

fn replace(class: Class, names: &'static str, arity: Option<Arity>, wrapper: Wrapper, keeps_later: bool) -> Class {
    for name in names.split_whitespace() {
        let name = Symbol::literal(name);
        let found = class.own_method(name).or_else(|| class.find_method(name));
        let Some((old, Implementation::Builtin(later))) = found.map(|old| (old, old.implementation)) else {
            // A library may have been loaded after the suite replaced the method itself.
            assert!(found.is_some(), "{class} has no method {name}");
            continue;
        };
        let closure = Box::leak(Box::new(move |this, args: &[Value]| wrapper(this, args, later)));
        class.store_method(Method {
            owner: class,
            implementation: Implementation::Builtin(Builtin::Closure(arity.unwrap_or(later.arity()), closure)),
            later: old.later.or(keeps_later.then_some(old)),
            ..*old
        });
    }
    class
}

/// Applies `change` to a module's private methods and to their public copies on the module.
pub fn functions(module: Class, change: impl Fn(Class) -> Class) -> Class {
    change(module.metaclass());
    change(module)
}

/// The built-in class or module at a path such as `"File::Stat"`, retired or not.
pub fn class_at(path: &'static str) -> Class {
    constant_path(path).and_then(Value::to_class).unwrap_or_else(|_| panic!("{path} is a built-in class"))
}

/// A class, with a `.` after it for its singleton; methods; the Rubies in which the row holds; and what they do.
pub(super) type Row = (&'static str, &'static str, Era, Wrapper);

/// The class of a [`Row`].
pub(super) fn class_if_loaded(path: &'static str) -> Option<Class> {
    let holder = classes::object().own_constant(Symbol::literal(path.trim_end_matches('.')))?.loaded()?;
    if path.ends_with('.') { holder.singleton_class().ok() } else { holder.as_class() }
}

/// Gives the new methods, or `None` if there is no such class yet.
pub(super) fn wrap_row(&(path, names, era, wrapper): &Row) -> Option<Vec<&'static Method>> {
    let class = class_if_loaded(path)?;
    // This Ruby may lack one, or the suite may have removed it.
    let present = names.split_whitespace().filter(|name| dialect().has(era) && class.find_method(*name).is_some());
    Some(present.filter_map(|name| class.adapt(name, wrapper).own_method(Symbol::literal(name))).collect())
}

/// The Enumerator that the running method gives when it has no block.
pub fn enumerator(this: Value, args: &[Value]) -> Result {
    let name = running_method().expect("a built-in method is running").original_name;
    let make = classes::kernel().find_method("enum_for").ok_or_else(|| unsupported("removing Kernel#enum_for"))?;
    make.invoke(this, &[&[name.value()], args].concat(), false, NIL)
}

/// `Enumerator.new(object, name, *arguments)`, which makes `this` what `object.enum_for` would give.
pub fn walk_object(this: Value, args: &[Value]) -> Result {
    let make = classes::kernel().find_method("enum_for").ok_or_else(|| unsupported("removing Kernel#enum_for"))?;
    if let Some(data) = make.invoke(args[0], &args[1..], keywords_given() && args.len() > 1, NIL)?.shared_data() {
        this.set_shared_data(data);
    }
    Ok(this)
}

/// Gives a new String or Array the class of the one that it was made from.
pub fn in_class_of(original: Value, result: Value) -> Value {
    let class = original.class();
    match (result.as_string(), result.as_array()) {
        _ if result.class() == class => result,
        (Some(text), _) if original.as_string().is_some() => {
            let copy = RString::with_class(class, Vec::new(), text.encoding());
            copy.replace(text).map_or(result, |()| copy.value())
        }
        (_, Some(items)) if original.as_array().is_some() => {
            let copy = RArray::with_class(class, Vec::new());
            copy.replace(items);
            copy.value()
        }
        _ => result,
    }
}

/// A [`Wrapper`] for the methods whose result has the receiver's class.
pub fn keep_class(this: Value, args: &[Value], later: Builtin) -> Result {
    Ok(in_class_of(this, later.run(this, args)?))
}

/// `None` in place of a StandardError, which older Rubies swallow in several places.
pub fn rescued(result: Result) -> Result<Option<Value>> {
    match result {
        Err(error) if error.is_a(classes::standard_error()) => Ok(None),
        other => other.map(Some),
    }
}

pub fn errno(class: &'static str, detail: &str) -> Error {
    constant_path(class).and_then(|class| class.send("new", detail)).map_or_else(|error| error, Error::raise)
}

/// Warns, if warnings of deprecation are on.
pub fn deprecation(message: &str) -> Result<()> {
    if constant_path("Warning")?.send("[]", sym("deprecated"))?.is_truthy() { warn(message) } else { Ok(()) }
}

/// The argument at `index`, or nil.
pub fn argument(args: &[Value], index: usize) -> Value {
    args.get(index).copied().unwrap_or(NIL)
}

/// Runs a built-in as the running method, but with another block or none.
pub fn run_with(later: Builtin, this: Value, args: &[Value], block: Option<Proc>) -> Result {
    run_on(later, this, forward(args), block)
}

/// Like [`run_with`], with other keywords too.
pub fn run_on(later: Builtin, this: Value, arguments: impl Args, block: Option<Proc>) -> Result {
    let (args, keywords) = arguments.into_list();
    let running = running_method().expect("a built-in method is running");
    let method = Method { implementation: Implementation::Builtin(later), frameless: true, ..*running };
    Box::leak(Box::new(method)).invoke(this, args.as_ref(), keywords, block.into())
}

/// A [`Wrapper`] for the methods that take no notice of a block.
pub fn without_block(this: Value, args: &[Value], later: Builtin) -> Result {
    if block().is_some() { run_with(later, this, args, None) } else { later.run(this, args) }
}

/// A [`Wrapper`] for the older `Array#values_at`, in which a range reaches at most one place past the end.
pub fn values_at_within_reach(this: Value, args: &[Value], _: Builtin) -> Result {
    let (array, values) = (this.to_ary()?, RArray::empty());
    for index in args {
        let Some(range) = index.as_range() else {
            values.push(array.at(index.to_i64()?));
            continue;
        };
        let (start, end) = range.positions(array.len())?;
        if (0..=array.len() as i64).contains(&start) {
            let limit = array.len() as i64 + i64::from(!range.exclusive);
            (start..end.min(limit)).for_each(|position| values.push(array.at(position)));
        }
    }
    ok(values)
}
