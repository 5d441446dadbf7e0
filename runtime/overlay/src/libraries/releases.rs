//! The release of each library that came with each Ruby. Code chooses what to call by these numbers.

use crate::kit::*;

/// JSON, Psych and BigDecimal, from that Ruby on.
const RELEASES: [(Version, [&str; 3]); 10] = [
    (V1_9, ["1.5.5", "1.3.4", "1.0.1"]),
    (V2_0, ["1.7.7", "2.0.0", "1.1.0"]),
    (V2_1, ["1.8.1", "2.0.5", "1.1.0"]),
    (V2_2, ["1.8.1", "2.0.8", "1.1.0"]),
    (V2_3, ["1.8.3", "2.1.0", "1.1.0"]),
    (V2_4, ["2.0.4", "2.2.2", "1.1.0"]),
    (V2_5, ["2.1.0", "3.0.2", "1.3.4"]),
    (V2_6, ["2.1.0", "3.1.0", "1.4.1"]),
    (V2_7, ["2.3.0", "3.1.0", "2.0.0"]),
    (V3_0, ["2.5.1", "3.3.2", "3.0.0"]),
];

/// The Rubies that the table covers.
pub const LISTED: Era = before(V3_1);
const BIG_DECIMAL_HAS_CONSTANT: Era = since(V2_5);

fn release(column: usize) -> &'static str {
    RELEASES.iter().rfind(|(ruby, _)| *ruby <= dialect().ruby).map_or("", |(_, numbers)| numbers[column])
}

pub fn of_json() -> Class {
    let parts: Vec<Value> = release(0).split('.').map(|part| part.parse::<i64>().unwrap_or(0).into()).collect();
    class_at("JSON")
        .define_constant("VERSION", release(0))
        .define_constant("VERSION_MAJOR", parts[0])
        .define_constant("VERSION_MINOR", parts[1])
        .define_constant("VERSION_BUILD", parts[2])
        .define_constant("VERSION_ARRAY", parts)
}

pub fn of_psych() -> Class {
    class_at("Psych").define_constant("VERSION", release(1))
}

pub fn of_big_decimal() -> Class {
    let class = class_at("BigDecimal");
    class.metaclass().def0("ver", |_| ok(release(2)));
    if dialect().has(BIG_DECIMAL_HAS_CONSTANT) {
        return class.define_constant("VERSION", release(2));
    }
    class.retire_constant(Symbol::literal("VERSION"));
    class
}
