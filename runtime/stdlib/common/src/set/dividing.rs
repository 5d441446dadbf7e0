//! Splitting a Set into smaller ones.

use super::{class, each_of, elements, empty_like, enumerator};
use tu2rs_object::{Class, Proc, RArray, RHash, Result, Value, block, ok};

pub fn define(class: Class) {
    class
        .def0("classify", |this| block().map_or_else(|| enumerator(this), |block| ok(classify(this, block)?)))
        .def0("divide", divide);
}

fn classify(this: Value, block: Proc) -> Result<RHash> {
    let parts = RHash::new();
    each_of(this, &mut |element| {
        let key = block.call(element)?;
        let part = parts.get(key)?.map_or_else(|| empty_like(this), Ok)?;
        parts.set(key, part)?;
        part.call("add", element)
    })?;
    Ok(parts)
}

fn divide(this: Value) -> Result {
    let Some(block) = block() else { return enumerator(this) };
    let parts = if block.arity() == 2 { divide_by_relation(this, block)? } else { classify(this, block)?.values() };
    class().value().call("new", parts)
}

fn divide_by_relation(this: Value, related: Proc) -> Result<Vec<Value>> {
    let nodes = elements(this)?;
    let mut edges = vec![Vec::new(); nodes.len()];
    for (from, targets) in edges.iter_mut().enumerate() {
        for to in 0..nodes.len() {
            if related.call((nodes[from], nodes[to]))?.is_truthy() {
                targets.push(to);
            }
        }
    }
    let as_set = |component: Vec<usize>| {
        this.class().value().call("new", component.into_iter().map(|node| nodes[node]).collect::<RArray>())
    };
    strong_components(&edges).into_iter().map(as_set).collect()
}

/// Tarjan's algorithm without recursion. Each component lists its nodes in the order they were reached.
fn strong_components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const FINISHED: usize = usize::MAX;
    let (mut components, mut pending) = (Vec::new(), Vec::new());
    // For each node reached, the earliest position in `pending` that it leads back to.
    let mut lowest = vec![None; edges.len()];
    for root in 0..edges.len() {
        if lowest[root].is_some() {
            continue;
        }
        let mut path = vec![(root, pending.len(), 0)];
        while let Some(&mut (node, position, ref mut next_edge)) = path.last_mut() {
            if lowest[node].is_none() {
                lowest[node] = Some(position);
                pending.push(node);
            }
            match edges[node].get(*next_edge) {
                Some(&target) if lowest[target].is_none() => path.push((target, pending.len(), 0)),
                Some(&target) => {
                    lowest[node] = lowest[node].min(lowest[target]);
                    *next_edge += 1;
                }
                None => {
                    path.pop();
                    if lowest[node] == Some(position) {
                        pending[position..].iter().for_each(|&member| lowest[member] = Some(FINISHED));
                        components.push(pending.split_off(position));
                    }
                }
            }
        }
    }
    components
}
