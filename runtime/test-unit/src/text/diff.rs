//! The differences between an expected and an actual text, in the layouts Test::Unit prints.

mod aligned;
mod line;
mod marked;
mod matcher;
mod pairing;
mod unified;
mod width;

pub use aligned::aligned;
pub use line::{Line, Units, fold, split};
pub use marked::{marked, message_suffix, needs_folding};
pub use unified::unified;
