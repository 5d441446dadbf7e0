//! What running code knows about where it was written.

use crate::method::Implementation;
use crate::stack::{self, Frame, Role};
use crate::{Class, Method, NIL, Result, Value, Visibility, classes};
use std::cell::Cell;
use std::rc::Rc;

/// The classes whose bodies enclose some code, innermost first.
pub struct Nesting {
    pub class: Class,
    pub outer: Option<&'static Nesting>,
    /// Put here by `instance_eval`, which shows the class's constants but not its variables.
    pub only_for_constants: bool,
}

/// The fixed facts about a method, class body or file.
pub struct Site {
    /// As `__FILE__` gives it.
    pub file: &'static str,
    /// As backtraces show it.
    pub label: &'static str,
    /// `None` at the top level.
    pub nesting: Option<&'static Nesting>,
    /// For an evaluated string, the file and line of the code whose scope it has. For an attribute, where it was made.
    pub host: Option<(&'static str, u32)>,
    /// The innermost block around it that [`caller::mark_region`] has numbered, or 0.
    pub region: u32,
}

impl Site {
    pub(crate) fn top_level(file: &'static str, label: &'static str) -> &'static Self {
        Self { file, label, nesting: None, host: None, region: 0 }.keep()
    }

    /// For a method that the running line makes and that has no code.
    pub fn of_attribute() -> &'static Self {
        Self { host: ruby_location(), ..*ruby_frame().site() }.keep()
    }

    pub(crate) fn keep(self) -> &'static Self {
        crate::heap::keep_unscanned(self)
    }

    pub(crate) fn nested(&self, class: Class, only_for_constants: bool) -> Option<&'static Nesting> {
        Some(Box::leak(Box::new(Nesting { class, outer: self.nesting, only_for_constants })))
    }

    /// `Module.nesting`
    pub fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        std::iter::successors(self.nesting, |nesting| nesting.outer).map(|nesting| nesting.class)
    }

    /// Where a constant assigned here goes.
    pub fn innermost(&self) -> Class {
        self.nesting.map_or(classes::object(), |nesting| nesting.class)
    }

    pub(crate) fn with_class_replaced(&'static self, original: Class, copy: Class) -> &'static Self {
        match self.nesting {
            Some(nesting) if nesting.class == original => {
                Self { nesting: Some(Box::leak(Box::new(Nesting { class: copy, ..*nesting }))), ..*self }.keep()
            }
            _ => self,
        }
    }
}

static NOWHERE: crate::heap::Local<Site> =
    crate::heap::Local::new(Site { file: "(tu2rs)", label: "<main>", nesting: None, host: None, region: 0 });

/// Where `def` puts a method.
#[derive(Clone, Copy)]
pub(crate) enum Definee {
    Class(Class),
    /// Made only if something is defined.
    SingletonOf(Value),
}

impl Definee {
    pub(crate) fn class(self) -> Result<Class> {
        match self {
            Self::Class(class) => Ok(class),
            Self::SingletonOf(object) => object.singleton_class(),
        }
    }
}

/// What a bare `private` or `module_function` set for the definitions that follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefaultVisibility {
    Plain(Visibility),
    ModuleFunction,
}

/// The state of one run of a method, class body or file, which its blocks share. A block that runs
/// as a lambda or under `instance_eval` gets one of its own, which leads back to the `outer` one.
pub(crate) struct Context {
    pub outer: Option<Rc<Context>>,
    pub method: Option<&'static Method>,
    /// What `yield` calls.
    pub block: Value,
    /// `None` leaves it, and the default visibility, to `outer`.
    pub definee: Option<Definee>,
    pub visibility: Cell<DefaultVisibility>,
    pub catches_return: bool,
    pub last_match: Cell<Value>,
    pub last_line: Cell<Value>,
    /// One of its blocks is the body of a thread or fiber, which has a `$~` and `$_` of its own.
    has_branches: Cell<bool>,
    region: Cell<u32>,
    /// What the block of `define_method` was given, where a bare `super` passes that on.
    pub arguments: Cell<Value>,
}

impl Context {
    pub(crate) fn new(outer: Option<Rc<Self>>, definee: Option<Definee>) -> Self {
        Self {
            method: outer.as_ref().and_then(|outer| outer.method),
            block: outer.as_ref().map_or(NIL, |outer| outer.block),
            catches_return: outer.is_none(),
            outer,
            definee,
            visibility: Cell::new(DefaultVisibility::Plain(Visibility::Public)),
            last_match: Cell::new(NIL),
            last_line: Cell::new(NIL),
            has_branches: Cell::new(false),
            region: Cell::new(0),
            arguments: Cell::new(NIL),
        }
    }

    pub(crate) fn outward(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |context| context.outer.as_deref())
    }

    /// Shows the collector each word that may lead to an object, but not the outer context.
    pub(crate) fn trace(&self, visit: &mut impl FnMut(usize)) {
        let Self {
            outer: _,
            method,
            block,
            definee,
            visibility: _,
            catches_return: _,
            last_match,
            last_line,
            has_branches: _,
            region: _,
            arguments,
        } = self;
        [*block, last_match.get(), last_line.get(), arguments.get()].into_iter().for_each(|value| visit(value.bits()));
        method.inspect(|&method| visit(std::ptr::from_ref(method).addr()));
        if let Some(Definee::SingletonOf(object)) = definee {
            visit(object.bits());
        }
    }

    fn outermost(&self) -> &Self {
        self.outward().last().unwrap_or(self)
    }

    /// The one that holds `$~` and `$_`.
    pub(crate) fn home(&self) -> &Self {
        let home = self.outermost();
        if !home.has_branches.get() {
            return home;
        }
        let hidden = stack::frames().filter(|frame| frame.role == Role::Hidden);
        let mut contexts = hidden.filter_map(|frame| frame.context.get());
        contexts.find(|branch| std::ptr::eq(branch.outermost(), home)).map_or(home, |branch| branch)
    }

    /// Runs `body` with a `$~` and `$_` of its own for the code that shares this context.
    pub(crate) fn branch(self: &Rc<Self>, body: impl FnOnce() -> Result) -> Result {
        self.outermost().has_branches.set(true);
        let frame = Frame::new(Role::Hidden, NIL, NIL, false);
        frame.context.get_or_init(|| Rc::new(Self::new(Some(self.clone()), None)));
        frame.run(body)
    }

    /// The one that holds the definee and the default visibility.
    pub(crate) fn defining(&self) -> &Self {
        self.outward().find(|context| context.definee.is_some()).unwrap_or(self)
    }

    pub(crate) fn definee(&self) -> Definee {
        self.defining().definee.unwrap_or(Definee::Class(classes::object()))
    }
}

impl Frame {
    #[inline]
    pub(crate) fn site(&self) -> &'static Site {
        self.site.unwrap_or_else(|| &NOWHERE)
    }

    #[inline]
    pub(crate) fn is_class_body(&self) -> bool {
        let is_own = self.role == Role::Body && self.context.get().is_some_and(|context| context.outer.is_none());
        is_own && ["<class:", "<module:"].iter().any(|start| self.site().label.starts_with(start))
    }

    fn outer_context(&self) -> Option<&'static Rc<Context>> {
        self.proc_data()?.context.as_ref()
    }

    #[inline]
    pub(crate) fn context(&self) -> &Rc<Context> {
        match self.outer_context() {
            Some(outer) if self.role == Role::Block => outer,
            _ => self.context.get_or_init(|| self.make_context()),
        }
    }

    /// A plain block gets one too, though nothing reads it; see [`crate::events`].
    pub(crate) fn ensure_own_context(&self) {
        self.context.get_or_init(|| self.make_context());
    }

    fn make_context(&self) -> Rc<Context> {
        let definee = match (self.role, self.method.map(|method| method.implementation)) {
            (Role::InstanceEval, _) => Some(Definee::SingletonOf(self.this)),
            (Role::ClassEval, _) => self.this.as_class().map(Definee::Class),
            (_, Some(Implementation::Ruby(definition))) => Some(definition.definee),
            _ => None,
        };
        let mut context = Context::new(self.outer_context().cloned(), definee);
        context.method = self.method.or(context.method);
        context.catches_return |= self.role == Role::Lambda || self.proc_data().is_some_and(|proc| proc.is_lambda);
        if context.outer.is_none() {
            context.block = self.block;
        }
        Rc::new(context)
    }

    /// The context, where one exists already.
    #[inline]
    pub(crate) fn existing_context(&self) -> Option<&Rc<Context>> {
        self.context.get().or(self.outer_context())
    }

    pub(crate) fn region(&self) -> u32 {
        let contexts = self.existing_context().into_iter().flat_map(|context| context.outward());
        contexts.map(|context| context.region.get()).find(|&region| region != 0).unwrap_or(self.site().region)
    }

    /// The block that `yield` calls here.
    #[inline]
    pub(crate) fn method_block(&self) -> Value {
        match self.role {
            Role::Method | Role::Hidden => self.block,
            _ => self.existing_context().map_or(self.block, |context| context.block),
        }
    }

    /// The method that `super` and `__method__` refer to here.
    pub(crate) fn enclosing_method(&self) -> Option<&'static Method> {
        self.method.or_else(|| self.existing_context()?.method)
    }
}

/// The innermost frame of Ruby code, or of a library method that stands in for some.
#[inline(always)]
pub(crate) fn ruby_frame() -> &'static Frame {
    if stack::current().site.is_some() { stack::current() } else { outer_ruby_frame() }
}

#[inline(never)]
fn outer_ruby_frame() -> &'static Frame {
    stack::frames().find(|frame| frame.site.is_some()).unwrap_or_else(stack::current)
}

/// The file and line of the innermost Ruby code.
pub fn ruby_location() -> Option<(&'static str, u32)> {
    stack::frames().find_map(|frame| Some(frame.line.get().within(frame.site?.file)))
}

/// Whose `$~` a match sets. A built-in library keeps its matches to itself, unless it has passed its
/// caller's block on to the method that matches.
#[inline]
fn matching_frame() -> &'static Frame {
    let block = stack::current().block;
    let is_library =
        |frame: &Frame| frame.method.is_some_and(|it| it.is_late) && (block.is_nil() || frame.block != block);
    stack::frames().find(|frame| frame.site.is_some() || is_library(frame)).unwrap_or_else(stack::current)
}

/// `$~` of the innermost Ruby code, which for a core method is its caller.
#[inline]
pub fn last_match() -> Value {
    matching_frame().existing_context().map_or(NIL, |context| context.home().last_match.get())
}

pub fn set_last_match(value: Value) {
    let frame = matching_frame();
    if !value.is_nil() || frame.existing_context().is_some() {
        frame.context().home().last_match.set(value);
    }
}

/// `$_` of the innermost Ruby code.
pub fn last_line() -> Value {
    ruby_frame().existing_context().map_or(NIL, |context| context.home().last_line.get())
}

pub fn set_last_line(value: Value) {
    ruby_frame().context().home().last_line.set(value);
}

/// What a core method such as `private` or `block_given?` may ask about the code that called it.
pub mod caller {
    use super::{DefaultVisibility, Site, ruby_frame};
    use crate::{Class, Method, Proc, Value};

    #[inline(always)]
    pub fn this() -> Value {
        ruby_frame().this
    }

    pub fn site() -> &'static Site {
        ruby_frame().site()
    }

    pub fn block() -> Option<Proc> {
        ruby_frame().method_block().as_proc()
    }

    pub fn method() -> Option<&'static Method> {
        ruby_frame().enclosing_method()
    }

    /// The locals that it shows to `eval`, or nil.
    pub fn locals() -> Value {
        ruby_frame().locals.get()
    }

    /// The default visibility, if the caller is in the body of `class`.
    pub fn visibility_in(class: Class) -> Option<DefaultVisibility> {
        let defining = ruby_frame().existing_context()?.defining();
        let in_body = matches!(defining.definee, Some(super::Definee::Class(definee)) if definee == class);
        (in_body && this() == class.value()).then(|| defining.visibility.get())
    }

    pub fn region() -> u32 {
        ruby_frame().region()
    }

    /// If the caller is a block that runs as a class body, numbers it and all that it defines from now on.
    pub fn mark_region(number: u32) -> bool {
        let is_block = ruby_frame().role == crate::stack::Role::ClassEval;
        if is_block {
            ruby_frame().context().region.set(number);
        }
        is_block
    }

    pub fn set_visibility(visibility: DefaultVisibility) {
        ruby_frame().context().defining().visibility.set(visibility);
    }
}

/// The built-in method that is running, under the name it was called by.
pub fn running_method() -> Option<&'static Method> {
    stack::current().method
}
