//! Refinements. Only calls of a name that some refinement defines look for one.

use std::cell::RefCell;
use tu2rs_object::*;

#[derive(Clone, Copy)]
struct Refinement {
    /// The module whose body called `refine`.
    author: Class,
    target: Class,
    methods: Class,
}

/// A call of `using`. It holds from its line to the end of its file or class body.
struct Activation {
    author: Class,
    site: &'static Site,
    line: u32,
}

/// The runtime calls these on behalf of Ruby code, where it could not tell whose call it is.
const CALLED_IMPLICITLY: &str = "== != ! <=> === coerce eql? hash initialize inspect method_missing respond_to? \
    to_a to_ary to_hash to_int to_proc to_s to_str";

static REFINEMENTS: Global<RefCell<Vec<Refinement>>> = Global::new(RefCell::default);
static ACTIVATIONS: Global<RefCell<Vec<Activation>>> = Global::new(RefCell::default);

pub(super) fn define() {
    classes::module().def1("refine", refine).def1("using", using).private("refine using");
    classes::module().metaclass().def0("used_modules", |_| ok(used_modules().into_iter().collect::<RArray>()));
    main_object().singleton_class().expect("main is an ordinary object").def1("using", using).private("using");
}

fn refine(this: Value, target: Value) -> Result {
    let body = block().ok_or_else(|| argument_error("no block given"))?;
    let wrong_type = || type_error(format!("wrong argument type {} (expected Class or Module)", target.class()));
    let (author, target) = (this.to_class()?, target.as_class().ok_or_else(wrong_type)?);
    let known = REFINEMENTS.borrow().iter().find(|it| it.author == author && it.target == target).copied();
    let refinement =
        known.unwrap_or_else(|| Refinement { author, target, methods: Class::new_module(classes::module()) });
    REFINEMENTS.borrow_mut().extend(known.is_none().then_some(refinement));
    body.class_exec(refinement.methods, ())?;
    let methods = refinement.methods.ancestors().into_iter().flat_map(Class::own_methods);
    let names: Vec<_> = methods.map(|method| method.name).collect();
    for &name in &names {
        let overrides = target.find_method(name).is_some() || classes::object().find_method(name).is_some();
        if overrides && CALLED_IMPLICITLY.split(' ').any(|implicit| implicit == name.name()) {
            return Err(unsupported(format!("a refinement that overrides {target}#{name}")));
        }
        if !name.name().starts_with(char::is_alphabetic) {
            note_redefinition(target);
        }
    }
    refine_names(&names, find);
    ok(refinement.methods)
}

fn using(this: Value, module: Value) -> Result {
    let wrong_type = || type_error(format!("wrong argument type {} (expected Module)", module.class()));
    let module = module.as_class().filter(|module| module.is_module()).ok_or_else(wrong_type)?;
    if caller::method().is_some() {
        return Err(runtime_error(match this.as_class() {
            Some(_) => "Module#using is not permitted in methods",
            None => "main.using is permitted only at toplevel",
        }));
    }
    let (site, line) = (caller::site(), ruby_location().map_or(0, |(_, line)| line));
    ACTIVATIONS.borrow_mut().extend(module.ancestors().into_iter().rev().map(|author| Activation {
        author,
        site,
        line,
    }));
    Ok(this)
}

/// The modules whose refinements the running code sees, latest first.
fn used_modules() -> Vec<Class> {
    let (site, line) = (caller::site(), ruby_location().map_or(0, |(_, line)| line));
    let is_inside = |body: &_| std::iter::successors(site.nesting, |it| it.outer).any(|it| std::ptr::eq(it, body));
    let holds =
        |it: &&Activation| it.site.file == site.file && it.line <= line && it.site.nesting.is_none_or(is_inside);
    ACTIVATIONS.borrow().iter().rev().filter(holds).map(|it| it.author).collect()
}

pub(crate) fn find(receiver: Value, name: Symbol) -> Option<&'static Method> {
    let refinements = REFINEMENTS.borrow();
    refinements.first()?;
    // A refined method sees all the refinements of its own module.
    let own = caller::method().and_then(|running| refinements.iter().find(|it| it.methods == running.owner));
    let authors: Vec<Class> = own.map(|it| it.author).into_iter().chain(used_modules()).collect();
    authors.first()?;
    // The search ends at the first ancestor that has the method, refined or not.
    receiver.dispatch_class().search_ancestors(|ancestor| {
        let refined = authors.iter().find_map(|&author| {
            refinements.iter().find(|it| it.author == author && it.target == ancestor)?.methods.find_method(name)
        });
        (refined.is_some() || ancestor.own_method(name).is_some()).then_some(refined)
    })?
}
