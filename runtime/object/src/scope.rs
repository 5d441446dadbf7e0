//! Running a file or an evaluated string, and the scope that a Binding keeps.

use crate::context::{Context, DefaultVisibility, Definee, Site, ruby_frame};
use crate::stack::{self, Frame, Role};
use crate::{Class, Global, NIL, Proc, Result, Value, Visibility, classes};
use std::rc::Rc;

static MAIN: Global<Value> = Global::new(|| Value::new_object(classes::object()));

/// Self at the top level.
pub fn main_object() -> Value {
    *MAIN
}

/// Shows the running frame's locals to `eval` and `binding`, and to blocks made from now on. What
/// the value holds is between the emitted code and the evaluator.
#[inline]
pub fn expose_locals(locals: Value) {
    stack::current().locals.set(locals);
}

/// Everything about a place in the code that a string evaluated there inherits.
#[derive(Clone)]
pub struct Scope {
    pub this: Value,
    pub locals: Value,
    pub line: u32,
    site: &'static Site,
    depth: u8,
    context: Rc<Context>,
    owns_context: bool,
}

impl Scope {
    /// The scope of the innermost Ruby code, which for `Kernel#eval` is its caller.
    pub fn of_caller() -> Self {
        let frame = ruby_frame();
        let context = frame.context().clone();
        Self {
            this: frame.this,
            locals: frame.locals.get(),
            line: frame.line.get().number(),
            site: frame.site(),
            depth: frame.block_depth,
            context,
            owns_context: false,
        }
    }

    /// Where a block was written; `None` for one written in Rust.
    pub fn of_proc(proc: Proc) -> Option<Self> {
        let data = proc.data();
        Some(Self {
            this: data.this,
            locals: data.locals,
            line: data.line.number(),
            site: data.site?,
            depth: data.depth - 1,
            context: data.context.clone()?,
            owns_context: false,
        })
    }

    /// The top level of a file. `label` is `<main>` or `<top (required)>`.
    pub fn top_level(file: &'static str, label: &'static str) -> Self {
        let context = Context::new(None, Some(Definee::Class(classes::object())));
        context.visibility.set(DefaultVisibility::Plain(Visibility::Private));
        Self {
            this: main_object(),
            locals: NIL,
            line: 0,
            site: Site::top_level(file, label),
            depth: 0,
            context: Rc::new(context),
            owns_context: true,
        }
    }

    /// The body of `class`, inside the running code.
    pub(crate) fn class_body(class: Class, label: &'static str) -> Self {
        let frame = stack::current();
        let site =
            Site { label, nesting: frame.site().nested(class, false), region: frame.region(), ..*frame.site() }.keep();
        let mut context = Context::new(None, Some(Definee::Class(class)));
        if class.is_singleton() {
            // `return` and `yield` in `class << object` belong to the method around it.
            context = Context::new(Some(frame.context().clone()), context.definee);
        }
        Self {
            this: class.value(),
            locals: NIL,
            line: frame.line.get().number(),
            site,
            depth: 0,
            context: Rc::new(context),
            owns_context: true,
        }
    }

    pub fn site(&self) -> &'static Site {
        self.site
    }

    /// How many blocks deep it is within its method, class body or file.
    pub fn depth(&self) -> u8 {
        self.depth
    }

    /// The same scope, as if written in `file`.
    pub fn in_file(self, file: &'static str) -> Self {
        if file == self.site.file {
            return self;
        }
        let host = self.site.host.or(Some((self.site.file, self.line)));
        Self { site: Site { file, host, ..*self.site }.keep(), ..self }
    }

    /// The scope of `class.class_eval(string)` called here.
    pub fn in_class(self, class: Class) -> Self {
        self.reopened(class.value(), Some(class), Definee::Class(class))
    }

    /// The scope of `object.instance_eval(string)` called here.
    pub fn in_instance(mut self, object: Value) -> Self {
        if !object.is_immediate() && object.as_class().is_none() && crate::dialect().evaluates_inside_the_class {
            self.site = Site { nesting: self.site.nested(object.class(), true), ..*self.site }.keep();
        }
        let class = if object.is_immediate() { Some(object.class()) } else { object.singleton_class().ok() };
        self.reopened(object, class, Definee::SingletonOf(object))
    }

    fn reopened(self, this: Value, class: Option<Class>, definee: Definee) -> Self {
        let nested = |class| self.site.nested(class, matches!(definee, Definee::SingletonOf(_)));
        let site = class.map_or(self.site, |class| Site { nesting: nested(class), ..*self.site }.keep());
        Self {
            this,
            site,
            context: Rc::new(Context::new(Some(self.context), Some(definee))),
            owns_context: true,
            ..self
        }
    }

    /// Runs `body`, which gets self, in a frame of this scope.
    pub fn run(&self, body: &mut dyn FnMut(Value) -> Result) -> Result {
        let mut frame = Frame::new(Role::Body, self.this, NIL, false);
        frame.site = Some(self.site);
        frame.line.set(crate::Line::numbered(self.line));
        frame.locals.set(self.locals);
        // An evaluated string must not be taken for the method that `return` leaves.
        let context = if self.owns_context {
            self.context.clone()
        } else {
            // It starts with the default visibility around it, and a change ends with it.
            let defining = self.context.defining();
            let context = Context::new(
                Some(self.context.clone()),
                defining.definee.filter(|_| !crate::dialect().eval_shares_visibility),
            );
            context.visibility.set(defining.visibility.get());
            Rc::new(context)
        };
        frame.context.get_or_init(|| context);
        frame.block_depth = self.depth;
        frame.run(|| body(self.this))
    }
}
