//! The order of a class's tests: alphabetic, as defined, or random from a seed that can be replayed.

use super::declarations;
use crate::profile::profile;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use tu2rs_object::{Class, Global, RArray, Result, Symbol, Value, argument_error, sym};

pub const ORDERS: [&str; 3] = ["alphabetic", "random", "defined"];

static SEED: Global<Cell<Option<u64>>> = Global::new(Cell::default);

pub fn define(class: Class) {
    class.define_constant("AVAILABLE_ORDERS", RArray::from_iter(ORDERS.map(sym)));
    class.metaclass().def1("test_order=", |this, order| this.set_ivar("test_order", order)).def0(
        "test_order",
        |this| {
            let mut holders = this.to_class()?.lineage().take(if profile().nests_suites { usize::MAX } else { 1 });
            Ok(holders.find_map(|class| class.value().ivar("test_order").non_nil()).unwrap_or(sym(ORDERS[0])))
        },
    );
}

pub fn set_seed(seed: u64) {
    SEED.set(Some(seed));
}

pub fn mention_seed(seed: &str) {
    eprintln!("tu2rs: tests run in random order; repeat it with --seed {seed}");
}

fn seed() -> u64 {
    SEED.get().unwrap_or_else(|| {
        let seed = RandomState::new().hash_one(0) % 100_000;
        mention_seed(&seed.to_string());
        set_seed(seed);
        seed
    })
}

/// A name's place depends on the seed and on no other test, so a filtered run keeps the order.
fn random_rank(seed: u64, name: Symbol) -> u64 {
    name.bytes().iter().fold(seed, |state, &byte| {
        let mixed = (state ^ u64::from(byte)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 29)
    })
}

pub fn arrange(class: Class, mut names: Vec<Symbol>) -> Result<Vec<Symbol>> {
    names.sort_unstable_by_key(|name| name.bytes());
    if !profile().has_attributes || names.len() < 2 {
        return Ok(names);
    }
    let order: Value = class.value().send("test_order", ())?;
    match order.to_s()?.text().as_str() {
        "alphabetic" => {}
        "defined" => names.sort_by_cached_key(|&name| declarations::position(class, name)),
        "random" => names.sort_by_cached_key(|&name| random_rank(seed(), name)),
        other => return Err(argument_error(format!("unknown test order: {other}"))),
    }
    Ok(names)
}
