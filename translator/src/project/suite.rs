//! The arguments that every command on a suite shares.

use clap::Args;

use super::{RubyVersion, TestUnitVersion};

/// Which Ruby files make up the suite, and how Ruby would run them.
#[derive(Args, Clone, Debug)]
pub struct Suite {
    /// Test files, or folders to test as their Rakefile or runner script says, or else to search
    #[arg(value_name = "PATH", required = true, value_hint = clap::ValueHint::AnyPath)]
    pub paths: Vec<String>,
    /// Put DIR on the load path, as `ruby -I` does
    #[arg(short = 'I', value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub include: Vec<String>,
    /// Require FILE before the tests, as `ruby -r` does
    #[arg(short = 'r', value_name = "FILE")]
    pub require: Vec<String>,
    /// The Ruby to behave as, from 1.8 to 4.0 [default: what the project shows, or 3.1]
    #[arg(long, value_name = "VERSION")]
    pub ruby: Option<RubyVersion>,
    /// The Test::Unit to behave as [default: the project's gem, or that Ruby's own]
    #[arg(long, value_name = "VERSION")]
    pub test_unit: Option<TestUnitVersion>,
    /// The lib folder of the suite's Ruby, from its source or an install
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub stdlib: Option<String>,
    /// The installed Ruby that libraries come from, and that `compare` runs
    #[arg(long, value_name = "CMD", default_value = "ruby")]
    pub ruby_command: String,
    /// The Ruby of the crate that is being converted again.
    #[arg(skip)]
    pub converted_as: Option<RubyVersion>,
}
