//! What Ruby's syntax needs at run time. Emitted code and the evaluator both call these.

mod blocks;
mod constants;
mod defined;
mod definitions;
mod literals;
mod patterns;
mod supers;
mod variables;

pub use blocks::*;
pub use constants::*;
pub use defined::*;
pub use definitions::*;
pub use literals::*;
pub use patterns::*;
pub use supers::*;
pub use variables::*;
