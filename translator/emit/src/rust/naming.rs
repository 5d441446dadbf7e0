//! Gives functions and locals their Rust names, clear of the runtime's that the file uses.

use std::collections::{BTreeSet, HashMap};

use super::{Child, ClosureKind, Expr, File, Function, FunctionId, Item, LocalId, Module, Origin, Stmt};
use crate::Renamer;
use crate::names::function_name;

/// What one function refers to.
#[derive(Default)]
struct References {
    runtime: BTreeSet<&'static str>,
    functions: Vec<FunctionId>,
    read: Vec<bool>,
    parts: usize,
}

pub(super) fn name_everything(file: &mut File) {
    let references: Vec<_> = file.functions.iter_mut().map(references).collect();
    name_functions(&file.root, &mut file.functions, &references);
    for (index, references) in references.iter().enumerate() {
        let mut renamer = Renamer::default();
        references.runtime.iter().for_each(|name| renamer.reserve(name));
        references.functions.iter().for_each(|id| renamer.reserve(&file.functions[id.0].name));
        let function = &mut file.functions[index];
        (1..=references.parts).for_each(|part| renamer.reserve(&part_name(&function.name, part)));
        name_locals(function, &references.read, renamer);
    }
}

pub(super) fn part_name(function: &str, number: usize) -> String {
    format!("{}_part_{number}", function.trim_end_matches('_'))
}

fn references(function: &mut Function) -> References {
    let locals = &function.locals;
    let mut found = References { read: vec![false; locals.0.len()], ..References::default() };
    let mut read = |local: LocalId| found.read[local.0 as usize] = true;
    Child::Block(&mut function.body).walk(&mut |child| match child {
        Child::Expr(Expr::Local(local) | Expr::Cell(local)) => read(*local),
        Child::Expr(Expr::Call(name, ..)) => _ = found.runtime.insert(*name),
        Child::Expr(Expr::Function(id)) => found.functions.push(*id),
        Child::Expr(Expr::Closure(closure)) if closure.kind == ClosureKind::Part => {
            found.parts += 1;
        }
        Child::Expr(_) => {}
        Child::Block(block) => {
            for statement in &block.statements {
                if let Stmt::Assign(local, _) = *statement
                    && locals[local].cell
                {
                    read(local);
                }
            }
        }
    });
    found
}

fn name_functions(module: &Module, functions: &mut [Function], references: &[References]) {
    let mut own = Vec::new();
    for item in &module.items {
        match item {
            Item::Function(id) => own.push(id.0),
            Item::Module(inner) => name_functions(inner, functions, references),
        }
    }
    let mut renamer = Renamer::default();
    let runtime: BTreeSet<_> = own.iter().flat_map(|&index| &references[index].runtime).collect();
    runtime.into_iter().for_each(|name| renamer.reserve(name));
    // `ruby_file!` defines it.
    renamer.reserve(if module.name.is_empty() { "load" } else { "" });
    let mut uses = HashMap::<_, usize>::new();
    own.iter().for_each(|&index| *uses.entry(function_name(&functions[index].name)).or_default() += 1);
    for index in own {
        let function = &mut functions[index];
        let plain = function_name(&function.name);
        if let Some(qualified) = function.qualified_name.take().filter(|_| uses[&plain] > 1) {
            function.name = qualified;
        }
        let parts = 1..=references[index].parts;
        let name = loop {
            let name = renamer.function(&function.name);
            if parts.clone().all(|part| renamer.is_free(&part_name(&name, part))) {
                break name;
            }
        };
        parts.for_each(|part| renamer.reserve(&part_name(&name, part)));
        function.name = name;
    }
}

fn name_locals(function: &mut Function, read: &[bool], mut renamer: Renamer) {
    let mut order: Vec<_> = function.locals.0.iter_mut().zip(read).collect();
    // Ruby's own names get the first pick.
    order.sort_by_key(|(local, _)| local.origin);
    let mut names = HashMap::new();
    names.insert((Origin::This, true, "this".to_owned()), renamer.local("this", true));
    for (local, &read) in order {
        local.name = match (local.origin, local.name.as_str()) {
            (Origin::This, _) | (Origin::Ruby, "_") if !read => "_".to_owned(),
            (origin, name) => {
                // Unread temporaries cannot get in each other's way.
                let unread_temporary = !read && matches!(origin, Origin::Temporary(_));
                let origin = if unread_temporary { Origin::Temporary(0) } else { origin };
                let slot = names.entry((origin, read, name.to_owned()));
                slot.or_insert_with(|| renamer.local(name, read)).clone()
            }
        };
    }
}
