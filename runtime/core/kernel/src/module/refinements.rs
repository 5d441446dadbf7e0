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
    /// How many refinements there were. It does not see later ones.
    known: usize,
    /// The block that it was called in, if that runs as a class body, and otherwise 0.
    region: u32,
}

/// The runtime calls these on behalf of Ruby code, where it could not tell whose call it is.
const CALLED_IMPLICITLY: &str = "eql? hash";

static REFINEMENTS: Global<RefCell<Vec<Refinement>>> = Global::new(RefCell::default);
/// For each numbered block, the one around it.
static OUTER_REGIONS: Global<RefCell<Vec<u32>>> = Global::new(|| RefCell::new(vec![0]));
static ACTIVATIONS: Global<RefCell<Vec<Activation>>> = Global::new(RefCell::default);

pub(super) fn define() {
    refinement_class()
        .defn("import_methods", .., import_methods)
        .def1("method_added", |this, name| note_names(this.to_class()?, &[name.to_name()?]))
        .defn("include prepend", 1.., |_, modules| {
            let name = running_method().map_or("", |method| method.original_name.name());
            warn_deprecated(&format!("Refinement#{name} is deprecated and will be removed in Ruby 3.2"))?;
            call_super(modules)
        })
        .private("import_methods method_added");
    classes::module().def1("refine", refine).def1("using", using).private("refine using");
    classes::module()
        .metaclass()
        .def0("used_modules", |_| ok(activations().into_iter().map(|it| it.0).collect::<RArray>()));
    if dialect().knows("Module#refinements") {
        refinement_class()
            .def0(if dialect().knows("Refinement#target") { "target" } else { "refined_class" }, |this| {
                ok(REFINEMENTS.borrow().iter().find(|it| it.methods.value() == this).map(|it| it.target))
            });
        classes::module()
            .def0("refinements", |this| ok(written_by(this.to_class()?)))
            .metaclass()
            .def0("used_refinements", |_| {
                ok(activations().into_iter().flat_map(|it| written_by(it.0)).collect::<RArray>())
            });
    }
    main_object().singleton_class().expect("main is an ordinary object").def1("using", using).private("using");
}

fn written_by(author: Class) -> Vec<Value> {
    REFINEMENTS.borrow().iter().filter(|it| it.author == author).map(|it| it.methods.value()).collect()
}

fn refinement_class() -> Class {
    classes::object().define_class("Refinement", classes::module())
}

/// What `inspect` gives for the module of a refinement.
pub(super) fn name_of(methods: Class) -> Option<String> {
    let refinement = *REFINEMENTS.borrow().iter().find(|it| it.methods == methods)?;
    Some(format!("#<refinement:{}@{}>", refinement.target, refinement.author))
}

fn refine(this: Value, target: Value) -> Result {
    let body = block().ok_or_else(|| argument_error("no block given"))?;
    let wrong_type = || type_error(format!("wrong argument type {} (expected Class or Module)", target.class()));
    let (author, target) = (this.to_class()?, target.as_class().ok_or_else(wrong_type)?);
    let known = REFINEMENTS.borrow().iter().find(|it| it.author == author && it.target == target).copied();
    let refinement =
        known.unwrap_or_else(|| Refinement { author, target, methods: Class::new_module(refinement_class()) });
    refinement.methods.value().put_ivar("refined", target);
    REFINEMENTS.borrow_mut().extend(known.is_none().then_some(refinement));
    body.class_exec(refinement.methods, ())?;
    let methods = refinement.methods.ancestors().into_iter().flat_map(Class::own_methods);
    note_names(refinement.methods, &methods.map(|method| method.name).collect::<Vec<_>>())?;
    ok(refinement.methods)
}

/// Sends calls of these names, which a refinement has defined, to look for it.
fn note_names(methods: Class, names: &[Symbol]) -> Result {
    let target = methods.value().ivar("refined").to_class()?;
    for &name in names {
        let overrides = target.find_method(name).is_some() || classes::object().find_method(name).is_some();
        if overrides && CALLED_IMPLICITLY.split(' ').any(|implicit| implicit == name.name()) {
            return Err(unsupported(format!("a refinement that overrides {target}#{name}")));
        }
        if !name.name().starts_with(char::is_alphabetic) {
            note_redefinition(target);
        }
    }
    refine_names(names, find);
    Ok(NIL)
}

fn import_methods(this: Value, modules: &[Value]) -> Result {
    let owner = this.to_class()?;
    let modules = modules.iter().map(|&module| super::to_module(module)).collect::<Result<Vec<_>>>()?;
    for module in modules.iter().filter(|module| module.ancestors().len() > 1) {
        warn(&format!("{module} has ancestors, but Refinement#import_methods doesn't import their methods"))?;
    }
    for method in modules.into_iter().flat_map(Class::own_methods) {
        if !matches!(method.implementation, Implementation::Ruby(_)) {
            let name = format!("{}#{}", method.owner, method.name);
            return Err(argument_error(format!("Can't import method which is not defined with Ruby code: {name}")));
        }
        owner.add_method(Method { owner, defined_in: owner, ..*method })?;
    }
    Ok(this)
}

fn using(this: Value, module: Value) -> Result {
    let wrong_type = || type_error(format!("wrong argument type {} (expected Module)", module.class()));
    let module = module.as_class().filter(|module| module.is_module()).ok_or_else(wrong_type)?;
    if caller::method().is_some() || (this == main_object() && caller::site().nesting.is_some()) {
        return Err(runtime_error(match this.as_class() {
            Some(_) => "Module#using is not permitted in methods",
            None => "main.using is permitted only at toplevel",
        }));
    }
    let (site, line) = (caller::site(), ruby_location().map_or(0, |(_, line)| line));
    let known = REFINEMENTS.borrow().len();
    let (outer, fresh) = (caller::region(), OUTER_REGIONS.borrow().len() as u32);
    let region = if caller::mark_region(fresh) { fresh } else { outer };
    OUTER_REGIONS.borrow_mut().push(outer);
    let authors = module.ancestors().into_iter().rev();
    ACTIVATIONS.borrow_mut().extend(authors.map(|author| Activation { author, site, line, known, region }));
    Ok(this)
}

/// The modules whose refinements the running code sees, latest first, each with how many were known.
fn activations() -> Vec<(Class, usize)> {
    let (site, line) = (caller::site(), ruby_location().map_or(0, |(_, line)| line));
    let is_inside = |body: &_| std::iter::successors(site.nesting, |it| it.outer).any(|it| std::ptr::eq(it, body));
    let regions: Vec<u32> =
        std::iter::successors(Some(caller::region()), |&it| (it != 0).then(|| OUTER_REGIONS.borrow()[it as usize]))
            .collect();
    let places = [Some((site.file, line)), site.host];
    let holds = |it: &&Activation| {
        places.iter().flatten().any(|&(file, line)| it.site.file == file && it.line <= line)
            && it.site.nesting.is_none_or(is_inside)
            && regions.contains(&it.region)
    };
    ACTIVATIONS.borrow().iter().rev().filter(holds).map(|it| (it.author, it.known)).collect()
}

pub(crate) fn find(receiver: Value, name: Symbol) -> Option<&'static Method> {
    find_in(receiver.dispatch_class(), name)
}

pub(crate) fn find_in(class: Class, name: Symbol) -> Option<&'static Method> {
    let refinements = REFINEMENTS.borrow();
    refinements.first()?;
    // The block of `refine`, and the methods that it defines, see all the refinements of its module.
    let inside = [caller::method().map(|running| running.owner), caller::this().as_class()];
    let own = refinements.iter().find(|it| inside.contains(&Some(it.methods)));
    let authors: Vec<_> = own.map(|it| (it.author, refinements.len())).into_iter().chain(activations()).collect();
    authors.first()?;
    // The search ends at the first ancestor that has the method, refined or not.
    class.search_ancestors(|ancestor| {
        let refined = authors.iter().find_map(|&(author, known)| {
            refinements[..known]
                .iter()
                .find(|it| it.author == author && it.target == ancestor)?
                .methods
                .find_method(name)
        });
        (refined.is_some() || ancestor.own_method(name).is_some()).then_some(refined)
    })?
}
