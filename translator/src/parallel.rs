//! Threads for work that is independent from file to file.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder};

use anyhow::Context;

/// Enough for the recursive passes over the deepest tree that the parser accepts.
const STACK_BYTES: usize = 64 << 20;

pub fn workers() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on a stack that is deep enough for walking syntax trees.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> anyhow::Result<T> + Send) -> anyhow::Result<T> {
    thread::scope(|scope| {
        let thread = Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.context("there is not enough memory for a 64 MB stack")?;
        thread.join().unwrap_or_else(|_| anyhow::bail!("tu2rs stopped on the internal error above"))
    })
}

/// Maps `items` on all cores and keeps their order. The calling thread takes part, so the work
/// still gets done where no other thread can start.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let drain = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else {
                return done;
            };
            done.push((index, work(item)));
        }
    };
    let mut results = thread::scope(|scope| {
        let others: Vec<_> = (1..workers().min(items.len()))
            .filter_map(|_| Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok())
            .collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
