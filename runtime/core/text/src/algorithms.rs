//! What String's methods do to bytes, apart from Ruby's objects and coercions.

pub mod case;
pub mod des_crypt;
pub mod dump;
pub mod inspect;
pub mod lines;
pub mod succ;
pub mod symbol_name;
pub mod tr;
pub mod trim;
pub mod unicode;
