//! Makes each built-in class have the methods and constants that Ruby 1.8 lists for it, and no more.

use tu2rs_object::*;

/// What the table says about one class, in lines of `Class#public`, `Class-private`,
/// `Class.singleton` and `Class::CONSTANT`.
struct Entry {
    class: Class,
    /// Sorted, as are the two below.
    methods: Vec<(&'static str, Visibility)>,
    singleton_methods: Vec<(&'static str, Visibility)>,
    constants: Vec<&'static str>,
}

pub struct Roster(Vec<Entry>);

/// The class at a path, unless it is retired or not loaded.
pub fn find_class(path: &'static str) -> Option<Class> {
    let step = |scope: Class, name| scope.own_constant(Symbol::literal(name))?.loaded()?.as_class();
    path.split("::").try_fold(classes::object(), step)
}

/// The runtime's own hooks, such as `__eval_in__`, which reflection never shows.
fn is_internal(method: &Method) -> bool {
    let name = method.name.name();
    method.visibility == Visibility::Private && name.starts_with("__") && !["__callee__", "__dir__"].contains(&name)
}

/// Ruby 1.8 does in C what the runtime's classes do in these.
fn is_hook(method: &Method) -> bool {
    let hooks = ["initialize", "initialize_copy", "new", "marshal_dump", "marshal_load"];
    method.is_undefined() || hooks.contains(&method.name.name())
}

fn visibility_in(listed: &[(&str, Visibility)], method: &Method) -> Option<Visibility> {
    listed.binary_search_by_key(&method.name.name(), |entry| entry.0).ok().map(|index| listed[index].1)
}

fn retire_unlisted(class: Class, listed: &[(&str, Visibility)]) {
    let changed = std::cell::RefCell::new(Vec::new());
    class.retire_methods(&|method| match visibility_in(listed, method) {
        Some(visibility) => {
            if visibility != method.visibility {
                changed.borrow_mut().push(Method { visibility, ..*method });
            }
            true
        }
        None => is_hook(method) || is_internal(method),
    });
    changed.take().into_iter().for_each(|method| class.store_method(method));
}

impl Roster {
    pub fn core() -> Self {
        Self::read(dialect().known_names())
    }

    /// The entry of one class, which a library has just defined.
    pub fn of(path: &str) -> Self {
        let is_about = |line: &&str| line.strip_prefix(path).is_some_and(|rest| rest.starts_with(['#', '.']));
        Self::read(dialect().known_names().filter(is_about))
    }

    /// The entries for those classes of the sorted lines that exist.
    fn read(lines: impl Iterator<Item = &'static str>) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        let mut last = ("", None);
        for line in lines {
            let method_mark = line.bytes().position(|byte| matches!(byte, b'#' | b'-' | b'.'));
            let Some((path, rest)) = method_mark.or_else(|| line.rfind("::")).map(|at| line.split_at(at)) else {
                continue;
            };
            if last.0 != path {
                last = (path, find_class(path).map(|class| Self::place(&mut entries, class)));
            }
            let Some(entry) = last.1.map(|index| &mut entries[index]) else { continue };
            match rest.split_at(1) {
                ("#", name) => entry.methods.push((name, Visibility::Public)),
                ("-", name) => entry.methods.push((name, Visibility::Private)),
                (".", name) => entry.singleton_methods.push((name, Visibility::Public)),
                (_, name) => entry.constants.push(&name[1..]),
            }
        }
        entries.iter_mut().for_each(|entry| entry.methods.sort_by_key(|method| method.0));
        Self(entries)
    }

    fn place(entries: &mut Vec<Entry>, class: Class) -> usize {
        entries.iter().rposition(|entry| entry.class == class).unwrap_or_else(|| {
            entries.push(Entry { class, methods: Vec::new(), singleton_methods: Vec::new(), constants: Vec::new() });
            entries.len() - 1
        })
    }

    /// Copies to each class the methods that it has itself in 1.8 and inherits in 3.1.
    pub fn hand_down_methods(&self) {
        for entry in &self.0 {
            for (class, listed) in [(entry.class, &entry.methods), (entry.class.metaclass(), &entry.singleton_methods)]
            {
                for &(name, _) in listed.iter().filter(|method| !method.0.starts_with("initialize")) {
                    let name = Symbol::literal(name);
                    let found = class.search_ancestors(|ancestor| ancestor.own_method(name));
                    if let Some(method) = found.filter(|method| method.owner != class && method.name.name() != "new") {
                        class.store_method(Method { owner: class, defined_in: class, ..*method });
                    }
                }
            }
        }
    }

    pub fn retire_public_methods(&self) {
        self.hand_down_methods();
        for entry in &self.0 {
            for (class, listed) in [(entry.class, &entry.methods), (entry.class.metaclass(), &entry.singleton_methods)]
            {
                class.retire_methods(&|method| {
                    method.visibility != Visibility::Public
                        || is_hook(method)
                        || visibility_in(listed, method).is_some()
                });
            }
        }
    }

    pub fn retire_the_rest(&self) {
        for entry in &self.0 {
            retire_unlisted(entry.class, &entry.methods);
            retire_unlisted(entry.class.metaclass(), &entry.singleton_methods);
            for (name, _) in entry.class.own_constants() {
                if entry.constants.binary_search(&name.name()).is_err() {
                    entry.class.retire_constant(name);
                }
            }
        }
    }
}
