//! Finds the home of each local: the last place that comes before, and encloses, all its uses.

use tu2rs_syntax::tree::ScopeId;

use super::{Block, Child, ClosureKind, Expr, Function, LocalId, Parameters, Stmt};

/// Just before a statement, or before the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub block: usize,
    pub index: usize,
}

/// What surrounds a piece of code.
#[derive(Clone, Copy)]
struct Surroundings {
    site: Site,
    scope: ScopeId,
    /// The outermost loop within `scope`.
    outer_loop: Option<Site>,
    /// The body of the innermost [`ClosureKind::Part`].
    part: Option<usize>,
}

pub(super) struct Placement {
    /// By block. Blocks are numbered parents first.
    blocks: Vec<Surroundings>,
    homes: Vec<Option<Site>>,
    /// By local, the last part that assigns it.
    assigning_parts: Vec<Option<usize>>,
    assigned: Vec<bool>,
}

impl Placement {
    pub fn of(function: &mut Function) -> Placement {
        let count = function.locals.0.len();
        let mut placement = Placement {
            blocks: Vec::new(),
            homes: vec![None; count],
            assigning_parts: vec![None; count],
            assigned: vec![false; count],
        };
        let around = Surroundings {
            site: Site { block: 0, index: 0 },
            scope: function.locals[function.parameters.locals[0]].scope,
            outer_loop: None,
            part: None,
        };
        placement.bind(&function.parameters);
        placement.block(&mut function.body, around);
        placement
    }

    pub fn home(&self, local: LocalId) -> Option<Site> {
        self.homes[local.0 as usize]
    }

    pub fn is_assigned(&self, local: LocalId) -> bool {
        self.assigned[local.0 as usize]
    }

    /// Whether a local that `block` mentions is declared outside it.
    pub fn is_outside(&self, local: LocalId, block: usize) -> bool {
        self.home(local).is_some_and(|home| home.block < block)
    }

    /// Whether a part assigns a local that is declared outside it.
    pub fn crosses_parts(&self, local: LocalId) -> bool {
        self.assigning_parts[local.0 as usize].is_some_and(|part| self.is_outside(local, part))
    }

    /// Moves `site` out of any loop, so that a value lasts from one round to the next.
    pub fn outside_loops(&self, site: Site) -> Site {
        self.blocks[site.block].outer_loop.unwrap_or(site)
    }

    /// Moves `site` out of the Ruby blocks inside `scope`.
    pub fn within(&self, mut site: Site, scope: ScopeId) -> Site {
        while site.block > 0 && self.blocks[site.block].scope != scope {
            site = self.blocks[site.block].site;
        }
        site
    }

    /// Parameters are at home in the block that comes next.
    fn bind(&mut self, parameters: &Parameters) {
        for &local in &parameters.locals {
            self.homes[local.0 as usize] = Some(Site { block: self.blocks.len(), index: 0 });
        }
    }

    fn mention(&mut self, local: LocalId, mut site: Site) {
        let mut home = self.home(local).unwrap_or(site);
        while home.block != site.block {
            let deeper = if home.block > site.block { &mut home } else { &mut site };
            *deeper = self.blocks[deeper.block].site;
        }
        self.homes[local.0 as usize] = Some(home.min(site));
    }

    fn block(&mut self, block: &mut Block, around: Surroundings) {
        block.id = self.blocks.len();
        self.blocks.push(around);
        let mut here = Surroundings { site: Site { block: block.id, index: 0 }, ..around };
        for statement in &mut block.statements {
            if let Stmt::Assign(local, _) | Stmt::Let(local, _) = *statement {
                self.mention(local, here.site);
            }
            if let Stmt::Unpack(unpacked, _) = statement {
                unpacked.iter().for_each(|&local| self.mention(local, here.site));
            }
            if let Stmt::Assign(local, _) = *statement {
                self.assigned[local.0 as usize] = true;
                let part = &mut self.assigning_parts[local.0 as usize];
                *part = here.part.max(*part);
            }
            if let Some(expr) = statement.expr_mut() {
                self.expr(expr, here);
            }
            here.site.index += 1;
        }
        if let Some(tail) = &mut block.tail {
            self.expr(tail, here);
        }
    }

    fn expr(&mut self, expr: &mut Expr, mut around: Surroundings) {
        match expr {
            Expr::Local(local) | Expr::Cell(local) => self.mention(*local, around.site),
            Expr::Loop(_) => around.outer_loop = around.outer_loop.or(Some(around.site)),
            Expr::Closure(closure) => match closure.kind {
                ClosureKind::Block(scope) => {
                    self.bind(&closure.parameters);
                    (around.scope, around.outer_loop) = (scope, None);
                }
                ClosureKind::Part => around.part = Some(self.blocks.len()),
                ClosureKind::Attempt => {}
            },
            _ => {}
        }
        expr.each_child(&mut |child| match child {
            Child::Expr(expr) => self.expr(expr, around),
            Child::Block(block) => self.block(block, around),
        });
    }
}
