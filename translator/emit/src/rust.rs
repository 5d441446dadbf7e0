//! The Rust that is built for a file, and the passes that finish and print it.
//!
//! Translation only assigns and reads locals. [`declare`] then works out where each is declared
//! and how, [`tidy`] rewrites what Rust says more simply, [`naming`] gives the names, and [`print`]
//! lays the result out.

mod declare;
mod expr;
mod lints;
mod liveness;
mod naming;
mod placement;
mod print;
mod tidy;

pub(crate) use expr::*;
pub use print::declarations;
pub(crate) use print::print_file;

use std::collections::BTreeSet;

use tu2rs_syntax::tree::ScopeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LocalId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LabelId(pub u32);

/// An index into [`File::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FunctionId(pub usize);

#[derive(Debug, Default)]
pub(crate) struct File {
    pub functions: Vec<Function>,
    pub root: Module,
    pub needs_evaluator: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Module {
    pub name: String,
    pub docs: Vec<String>,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub(crate) enum Item {
    Function(FunctionId),
    Module(Module),
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    /// The Ruby name, until [`naming`] replaces it.
    pub name: String,
    /// A longer name, for where another function of the module has the same.
    pub qualified_name: Option<String>,
    pub public: bool,
    pub docs: Vec<String>,
    /// The lints that the shape of its Ruby code trips.
    pub allowed_lints: BTreeSet<&'static str>,
    pub parameters: Parameters,
    pub body: Block,
    /// Those of its closures too.
    pub locals: Locals,
    pub labels: Vec<Label>,
}

/// The Ruby parameters, after `this` in a function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub locals: Vec<LocalId>,
    /// The Ruby parameters arrive as one array.
    pub packed: bool,
}

#[derive(Debug)]
pub(crate) struct Label {
    pub name: String,
    /// Whether some jump has to name it.
    pub used: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Local {
    /// The Ruby name or a hint, until [`naming`] replaces it.
    pub name: String,
    pub origin: Origin,
    /// The Ruby scope that makes a fresh one each time it runs.
    pub scope: ScopeId,
    /// It lives in a `Var`.
    pub cell: bool,
    /// A parameter, a pattern or a [`Stmt::Let`] declares it.
    pub bound: bool,
    pub mutable: bool,
}

/// Locals of the same origin and name get the same Rust name, and may shadow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Origin {
    This,
    Ruby,
    /// A local that must not shadow another of its name.
    Distinct(u32),
    /// Numbered among the temporaries of its name that are in use.
    Temporary(u32),
}

#[derive(Debug, Default)]
pub(crate) struct Locals(pub Vec<Local>);

impl Locals {
    pub fn add(&mut self, local: Local) -> LocalId {
        self.0.push(local);
        LocalId(self.0.len() as u32 - 1)
    }

    /// A plain, bound local that is named like `original`.
    pub fn add_namesake(&mut self, original: LocalId) -> LocalId {
        let original = self[original].clone();
        self.add(Local { cell: false, bound: true, mutable: false, ..original })
    }

    pub fn ids(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.0.len() as u32).map(LocalId)
    }
}

impl std::ops::Index<LocalId> for Locals {
    type Output = Local;

    fn index(&self, id: LocalId) -> &Local {
        &self.0[id.0 as usize]
    }
}

impl std::ops::IndexMut<LocalId> for Locals {
    fn index_mut(&mut self, id: LocalId) -> &mut Local {
        &mut self.0[id.0 as usize]
    }
}

impl File {
    /// Declares and names everything, after which the file can be printed.
    pub fn finish(&mut self) {
        self.functions.iter_mut().for_each(declare::declare_locals);
        self.functions.iter_mut().for_each(tidy::tidy);
        naming::name_everything(self);
        self.functions.iter_mut().for_each(lints::allow_what_ruby_wrote);
    }
}
