//! Makes the built-in classes have the methods and constants that this Ruby lists, and no more.
//!
//! Each function looks at the names that start with `prefix`, and passes over classes that are not loaded.

use crate::kit::*;

enum Member {
    Method(Class, Symbol, Visibility),
    Constant(Class, Symbol),
}

/// The class at a path, unless it is retired or not loaded.
pub fn find_class(path: &'static str) -> Option<Class> {
    if path == "ARGF.class" {
        return constant_path("ARGF").ok().map(Value::class);
    }
    let step = |scope: Class, name| scope.own_constant(Symbol::literal(name))?.loaded()?.as_class();
    path.split("::").try_fold(classes::object(), step)
}

fn members(names: impl Iterator<Item = &'static str>, prefix: &str) -> Vec<(&'static str, Member)> {
    let mut last = ("", None);
    let mut read = |name: &'static str| {
        let skipped = if name.starts_with("ARGF.class") { "ARGF.class".len() } else { 0 };
        let mark = name[skipped..].find(['#', '-', '.']).map(|at| at + skipped).or_else(|| name.rfind("::"))?;
        let (path, rest) = name.split_at(mark);
        if last.0 != path {
            // Fixnum is later another name for Integer, whose methods these lines are not about.
            last = (path, find_class(path).filter(|class| class.name() == Some(path)));
        }
        let (class, (mark, name)) = (last.1?, rest.split_at(1));
        Some(match mark {
            "#" => Member::Method(class, Symbol::literal(name), Visibility::Public),
            "-" => Member::Method(class, Symbol::literal(name), Visibility::Private),
            "." => Member::Method(class.metaclass(), Symbol::literal(name), Visibility::Public),
            _ => Member::Constant(class, Symbol::literal(&name[1..])),
        })
    };
    names.filter(|name| name.starts_with(prefix)).filter_map(|name| Some((name, read(name)?))).collect()
}

/// Gives a class the methods that it has itself in this Ruby and inherits in 3.1, and this Ruby's visibility.
pub fn move_methods(prefix: &str) {
    for (_, member) in members(dialect().names_missing_from(V3_1), prefix) {
        let Member::Method(class, name, visibility) = member else { continue };
        let found = class.search_ancestors(|ancestor| ancestor.own_method(name));
        if let Some(method) = found.filter(|method| method.is_builtin() && name.name() != "new") {
            class.store_method(Method { owner: class, defined_in: class, visibility, ..*method });
        }
    }
}

/// The methods and constants that only other versions have.
pub struct Unlisted(Vec<Member>);

impl Unlisted {
    /// To be asked before any change. A method that the runtime has where Ruby 3.1 does not list it
    /// is one that Ruby inherits, as StringIO does `puts`, and so it stays.
    pub fn find(prefix: &str) -> Self {
        let stays = |line: &str, member: &Member| matches!(member, Member::Method(class, name, _) if class.own_method(*name).is_some() && !Dialect::of(V3_1).knows(line));
        let all = members(dialect().names_of_others(), prefix).into_iter();
        Self(all.filter(|(line, member)| !stays(line, member)).map(|(_, member)| member).collect())
    }

    pub fn retire(self) {
        for member in self.0 {
            match member {
                Member::Method(class, name, visibility) => {
                    let is_private = visibility == Visibility::Private;
                    let is_it = |it: &Method| it.is_builtin() && (it.visibility == Visibility::Private) == is_private;
                    if class.own_method(name).is_some_and(is_it) && name.name() != "new" {
                        class.retire_method(name);
                    }
                }
                Member::Constant(class, name) => class.retire_constant(name),
            }
        }
    }
}
