//! Declares locals and finds them again.

use std::collections::HashMap;

use super::{Lowering, build};
use crate::Name;
use crate::ruby18::PARAMETER_PREFIX;
use crate::tree::*;

/// A scope that is still being lowered.
pub(super) struct OpenScope {
    pub id: ScopeId,
    pub kind: ScopeKind,
    names: HashMap<Name, u32>,
    /// The block of a `for` or an `END`, whose new locals belong to the scope around it.
    pub transparent: bool,
    /// The loops and clauses around the current node, innermost last.
    pub regions: Vec<Region>,
    pub parameters: Vec<(ParameterKind, Local)>,
    /// A block with no list of parameters, in which `it` may be one.
    pub takes_it: bool,
    pub it: Option<Local>,
    /// Set when a Ruby 1.8 `retry` is to run the call of this block again.
    pub retry_flag: Option<Local>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Region {
    Loop {
        has_redo: bool,
    },
    Rescue {
        has_retry: bool,
    },
    Ensure,
    /// The operand of `defined?`, which may hold jumps that could not run.
    Defined,
}

impl Lowering<'_> {
    pub(super) fn enter(&mut self, kind: ScopeKind) -> ScopeId {
        let id = ScopeId(self.scopes.len() as u32);
        let parent =
            self.open.last().filter(|_| matches!(kind, ScopeKind::Block | ScopeKind::Eval)).map(|scope| scope.id);
        self.scopes.push(Scope {
            kind,
            parent,
            variables: Vec::new(),
            captures: Vec::new(),
            needs_binding: false,
            has_redo: false,
        });
        self.open.push(OpenScope {
            id,
            kind,
            names: HashMap::new(),
            transparent: false,
            regions: Vec::new(),
            parameters: Vec::new(),
            takes_it: false,
            it: None,
            retry_flag: None,
        });
        id
    }

    pub(super) fn leave(&mut self) -> OpenScope {
        self.open.pop().expect("scopes are left as often as they are entered")
    }

    pub(super) fn innermost(&mut self) -> &mut OpenScope {
        self.open.last_mut().expect("the top level stays open")
    }

    pub(super) fn current(&mut self) -> &mut Scope {
        let id = self.innermost().id;
        &mut self.scopes[id.0 as usize]
    }

    /// The method, class body or top level that holds the current node.
    pub(super) fn home(&self) -> &OpenScope {
        self.open.iter().rfind(|scope| scope.kind != ScopeKind::Block).expect("the top level stays open")
    }

    /// Lowers something inside `region`, and returns the region as that left it.
    pub(super) fn within<T>(&mut self, region: Region, lower: impl FnOnce(&mut Self) -> T) -> (T, Region) {
        self.innermost().regions.push(region);
        let lowered = lower(self);
        (lowered, self.innermost().regions.pop().unwrap_or(region))
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Local> {
        for scope in self.open.iter().rev() {
            if let Some(&slot) = scope.names.get(name) {
                return Some(Local { scope: scope.id, slot });
            }
            if !matches!(scope.kind, ScopeKind::Block | ScopeKind::Eval) {
                break;
            }
        }
        None
    }

    pub(super) fn variable(&mut self, local: Local) -> &mut Variable {
        &mut self.scopes[local.scope.0 as usize].variables[local.slot as usize]
    }

    /// A local that Ruby code cannot name.
    pub(super) fn hidden_in(&mut self, scope: ScopeId, name: Name) -> Local {
        let variables = &mut self.scopes[scope.0 as usize].variables;
        variables.push(Variable { name, hidden: true, ..Variable::default() });
        Local { scope, slot: variables.len() as u32 - 1 }
    }

    pub(super) fn hidden(&mut self, name: Name) -> Local {
        let scope = self.innermost().id;
        self.hidden_in(scope, name)
    }

    /// A new local, which hides any outer one of that name.
    pub(super) fn declare(&mut self, name: Name) -> Local {
        let owner = self.open.iter().rposition(|scope| !scope.transparent).unwrap_or(0);
        let made_up = name.starts_with(PARAMETER_PREFIX);
        let local = self.hidden_in(self.open[owner].id, if made_up { "argument" } else { name });
        // The second `_` of `|_, _|` stays hidden.
        let slot = *self.open[owner].names.entry(name).or_insert(local.slot);
        self.variable(local).hidden = made_up || slot != local.slot;
        local
    }

    /// The local that an assignment to `name` means.
    pub(super) fn assignable(&mut self, name: &str) -> Local {
        let name = self.name(name);
        self.lookup(name).unwrap_or_else(|| self.declare(name))
    }

    /// A local if there is one, or else a call. The parser misses the locals of named captures.
    pub(super) fn identifier(&mut self, name: &str) -> Kind {
        let name = self.name(name);
        if let Some(local) = self.lookup(name) {
            return Kind::Local(local);
        }
        let mut kind = build::call(None, name, Vec::new());
        if let Kind::Call(call) = &mut kind {
            call.variable_like = !name.ends_with(['?', '!']);
            self.note_binding_use(call, false);
        }
        kind
    }
}
