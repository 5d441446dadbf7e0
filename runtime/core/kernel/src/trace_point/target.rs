//! The one method or block that `TracePoint#enable(target:)` traces, with the blocks inside it.

use super::{Occurrence, TracePoint};
use crate::method::MethodObject;
use tu2rs_object::*;

#[derive(Clone, Copy)]
pub(super) struct Target {
    site: &'static Site,
    /// `None` for a method written with `def`.
    block: Option<Proc>,
    line: Option<u32>,
}

/// Where it was written, which all procs made from that text share.
fn text_of(block: Proc) -> Option<(*const Site, u8, u32)> {
    let scope = Scope::of_proc(block)?;
    Some((scope.site(), scope.depth(), scope.line))
}

impl Target {
    pub(super) fn new(code: Value, line: Option<Value>, point: &TracePoint) -> Result<Self> {
        let method = code
            .data::<MethodObject>()
            .map(|object| object.method)
            .or(code.as_proc().and_then(Proc::method).map(|it| it.0));
        let (site, block) = match method.map(|method| (method.site, method.implementation)) {
            Some((site, Implementation::Ruby(_))) => (site, None),
            Some((_, Implementation::Proc(block))) => (None, Some(block)),
            Some(_) => (None, None),
            None => (None, code.as_proc()),
        };
        let site = site.or_else(|| Some(Scope::of_proc(block?)?.site()));
        let site = site.ok_or_else(|| argument_error("specified target is not supported"))?;
        if line.is_some() && !point.wants_any(&["line"]) {
            return Err(argument_error("target_line is specified, but line event is not specified"));
        }
        let line = line.map(Value::to_i64).transpose()?;
        let first = method.map_or_else(|| block?.source_location(), Method::source_location).map_or(0, |it| it.1);
        let can_happen = point.wants_any(&["line", "b_call", "b_return"])
            || method.is_some() && point.wants_any(&["call", "return"]);
        if !can_happen || line.is_some_and(|line| line < first.into()) {
            return Err(argument_error("can not enable any hooks"));
        }
        Ok(Self { site, block, line: line.map(|line| line as u32) })
    }

    pub(super) fn covers(self, occurrence: &Occurrence) -> Result<bool> {
        let is_wanted = match occurrence.event {
            "line" => self.line.is_none_or(|line| occurrence.place.is_some_and(|place| place.1 == line)),
            event => ["call", "return", "b_call", "b_return"].contains(&event),
        };
        if !is_wanted || occurrence.is_internal || !std::ptr::eq(self.site, caller::site()) {
            return Ok(false);
        }
        let Some(target) = self.block.and_then(text_of) else { return Ok(true) };
        match occurrence.block.and_then(text_of) {
            // Nothing records where a block's text ends, so one that is deeper and later may lie inside or after it.
            // A running block as deep as the target tells which.
            Some((_, depth, line)) if depth > target.1 && line >= target.2 => {
                let mut around = events::running_blocks().flatten().filter_map(text_of);
                let outer = around.find(|it| (it.0, it.1) == (target.0, target.1) && (target.2..=line).contains(&it.2));
                outer
                    .map(|outer| outer == target)
                    .ok_or_else(|| unsupported("telling whether a block is in a TracePoint's target"))
            }
            running => Ok(running == Some(target)),
        }
    }
}
