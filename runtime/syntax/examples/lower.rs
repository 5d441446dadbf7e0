//! Lowers Ruby files and prints their diagnostics: `lower [--ruby18] [--tree] FILE...`.

use std::process::ExitCode;

use tu2rs_syntax::Version;

fn main() -> std::io::Result<ExitCode> {
    let (options, files): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let has = |name| options.iter().any(|option| option == name);
    let ruby = if has("--ruby18") { Version::V1_8 } else { Version::V3_1 };
    let mut status = ExitCode::SUCCESS;
    for file in &files {
        match tu2rs_syntax::parse(file, &std::fs::read(file)?, ruby) {
            Ok(program) if has("--tree") => println!("{program:#?}"),
            Ok(_) => {}
            Err(faults) => {
                faults.iter().for_each(|fault| println!("{fault}"));
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}
