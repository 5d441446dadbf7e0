//! The `tu2rs` command.

fn main() -> std::process::ExitCode {
    tu2rs::main()
}
