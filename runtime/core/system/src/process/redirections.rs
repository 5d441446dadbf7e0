//! The descriptors that a child process starts with.

use crate::errno::OrRaise;
use crate::io::{Descriptor, Io};
use crate::support::to_i32;
use crate::sys::ChildSetup;
use rustix::fd::{AsRawFd, OwnedFd};
use std::collections::BTreeMap;
use std::process::Command;
use std::rc::Rc;
use tu2rs_object::*;

#[derive(Clone)]
pub enum Target {
    Parent(Rc<Descriptor>),
    /// Wherever another of the child's descriptors goes.
    Child(i32),
    Closed,
}

#[derive(Clone, Default)]
pub struct Redirections {
    targets: BTreeMap<i32, Target>,
    /// Whether the child loses the descriptors that are not close-on-exec, too.
    pub closes_others: bool,
}

impl Redirections {
    pub fn set(&mut self, number: i32, target: Target) -> Result<()> {
        match self.targets.insert(number, target) {
            Some(_) => Err(argument_error(format!("fd {number} specified twice"))),
            None => Ok(()),
        }
    }

    pub fn set_unless_set(&mut self, number: i32, target: Target) {
        self.targets.entry(number).or_insert(target);
    }

    /// Takes one of `spawn`'s options, such as `[:out, :err] => "log"`.
    pub fn add(&mut self, keys: Value, target: Value) -> Result<()> {
        let keys = keys.as_array().map_or(vec![keys], RArray::to_vec);
        let numbers = keys.into_iter().map(descriptor_number).collect::<Result<Vec<_>>>()?;
        let open =
            |args: &[Value]| Io::of(classes::file().value().send("new", args)?)?.descriptor().map(Target::Parent);
        let target = match (target.as_symbol().map(Symbol::name), target.as_array().map(RArray::to_vec).as_deref()) {
            (Some("close"), _) => Target::Closed,
            (Some(name), _) if !["in", "out", "err"].contains(&name) => {
                return Err(argument_error(format!("wrong exec redirect symbol: {name}")));
            }
            (_, Some(&[child, other])) if child == sym("child") => Target::Child(descriptor_number(other)?),
            (_, Some([child, ..])) if *child == sym("child") => {
                return Err(argument_error("wrong exec redirect child fd"));
            }
            (_, Some(&[path, mode])) => open(&[path, mode, 0o644.into()])?,
            (_, Some(args)) => open(args)?,
            _ if target.as_string().is_some() => {
                let writes = numbers.iter().all(|number| (1..=2).contains(number));
                open(&[target, if writes { "w" } else { "r" }.into(), 0o644.into()])?
            }
            (None, _) if !target.is_integer() => {
                let io = Io::try_convert(target)?.ok_or_else(|| argument_error("wrong exec redirect action"))?;
                Target::Parent(Descriptor::find(descriptor_number(io)?).or_raise()?)
            }
            _ => Target::Parent(Descriptor::find(descriptor_number(target)?).or_raise()?),
        };
        numbers.into_iter().try_for_each(|number| self.set(number, target.clone()))
    }

    /// The parent's descriptor that the child gets as `number`, or `None` if it is closed.
    fn source(&self, number: i32) -> Result<Option<Rc<Descriptor>>> {
        let mut next = number;
        for _ in 0..=self.targets.len() {
            match self.targets.get(&next) {
                Some(Target::Parent(descriptor)) => return Ok(Some(descriptor.clone())),
                Some(Target::Child(other)) => next = *other,
                Some(Target::Closed) if next == number => return Ok(None),
                _ => return Err(argument_error(format!("child fd {next} is not redirected"))),
            }
        }
        Err(argument_error(format!("cyclic child fd redirection from {next}")))
    }

    /// The result holds the free numbers among those that the child gets, so that `Command` takes
    /// none of them for its own pipe. Keep it until the child has started.
    pub fn arrange(&self, command: &mut Command, setup: &mut ChildSetup) -> Result<Vec<OwnedFd>> {
        let above_all = self.targets.keys().last().map_or(3, |last| last.saturating_add(1).max(3));
        let mut held = Vec::new();
        for &number in self.targets.keys() {
            let Some(source) = self.source(number)? else {
                setup.closed.push(number);
                continue;
            };
            source.write_pending().or_raise()?;
            let copy = |least: i32| source.call(|fd| rustix::io::fcntl_dupfd_cloexec(fd, least)).or_raise();
            if let Some(connect) = [Command::stdin, Command::stdout, Command::stderr].get(number as usize) {
                connect(command, copy(above_all)?);
            } else {
                held.extend(Some(copy(number)?).filter(|copy| copy.as_raw_fd() == number));
                setup.descriptors.push((copy(above_all)?, number));
            }
        }
        if self.closes_others {
            let names = std::fs::read_dir("/dev/fd").or_raise()?.flatten().map(|entry| entry.file_name());
            let open = names.filter_map(|name| name.to_str()?.parse().ok());
            setup.closed.extend(open.filter(|number| *number > 2 && !self.targets.contains_key(number)));
        }
        Ok(held)
    }
}

fn descriptor_number(value: Value) -> Result<i32> {
    let number = match value.as_symbol().map(Symbol::name) {
        Some("in") => 0,
        Some("out") => 1,
        Some("err") => 2,
        _ if value.is_integer() => to_i32(value)?,
        _ => {
            let io = Io::of(Io::try_convert(value)?.ok_or_else(|| argument_error("wrong exec redirect"))?)?;
            if io.is_duplex() {
                return Err(argument_error("duplex IO doesn't correspond to an fd"));
            }
            io.flushed()?.number
        }
    };
    if number < 0 { Err(argument_error("negative file descriptor")) } else { Ok(number) }
}
