//! Ruby beside the Rust made from it. All of it is also compiled, run, linted and formatted.

use std::fs;
use std::process::Command;

use tu2rs_tests::Sandbox;
use tu2rs_tests::programs::{Runner, check_recordings, first_difference, ruby_files, succeed, translate};

#[test]
fn snapshots() {
    for file in ruby_files("translation") {
        let topic = file.file_stem().unwrap().to_str().unwrap();
        let ruby = fs::read_to_string(&file).unwrap();
        insta::assert_snapshot!(topic, format!("----- Ruby\n{ruby}\n----- Rust\n{}", translate(&file)));
    }
}

#[test]
fn the_snapshots_compile_and_print_what_ruby_printed() {
    let files = ruby_files("translation");
    let runner = Runner::compile(&files);
    check_recordings(&files, |program| runner.command(program));
    succeed(
        runner
            .against_runtime("clippy-driver")
            .args(["-D", "warnings", "--emit", "metadata", "-o"])
            .arg(runner.main_file().with_extension("rmeta")),
    );
    let rustfmt = |options: &[&str]| succeed(Command::new("rustfmt").args(options).arg(runner.main_file()));
    rustfmt(&["--edition", "2024"]);
    rustfmt(&["--edition", "2024", "--check"]);
}

fn repeated(count: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(separator)
}

fn nested(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn long_and_deep_code_compiles() {
    let arms = |keyword| repeated(400, "", |n| format!("{keyword} {n} then {}\n", n * 2));
    let cases = [
        (format!("p 0{}", " + 1".repeat(1500)), "1500"),
        (format!("p 0{}", ".succ".repeat(1500)), "1500"),
        (format!("x = nil\np {}7", "x || ".repeat(1500)), "7"),
        (format!("x = 1\np 8 if {}x", "x && ".repeat(1500)), "8"),
        (format!("x = 1\np {}.flatten", nested(600, "[", "x", "]")), "[1]"),
        (format!("def same(x) = x\np {}", nested(600, "same(", "2", ")")), "2"),
        (format!("p {}", nested(40, "1.then { ", "3", " }")), "3"),
        (format!("p({})", nested(40, "begin\n", "4", "\nrescue\n0\nend")), "4"),
        (nested(40, "while true\n", "p 5", "\nbreak\nend"), "5"),
        (format!("p(case 399\n{}end)", arms("when")), "798"),
        (format!("x = 399\np(if x < 0 then 0\n{}end)", arms("elsif x ==")), "798"),
        (format!("p [{}].sum", repeated(20_000, ", ", |n| n.to_string())), "199990000"),
        (format!("x = 1\np [{}].sum", repeated(500, ",\n", |n| format!("x + {n}"))), "125250"),
        (format!("x = 0\ny = 1\n{}p x", "x += y\n".repeat(1000)), "1000"),
        (
            format!(
                "def long(x)\n{}return x if x > 0\n{}end\np long(0)",
                "x += 1\n".repeat(200),
                "x -= 1\n".repeat(200)
            ),
            "200",
        ),
    ];
    let sandbox = Sandbox::new("extremes");
    let files: Vec<_> = (0..cases.len()).map(|index| sandbox.path(format!("case_{index}.rb"))).collect();
    files.iter().zip(&cases).for_each(|(file, (ruby, _))| sandbox.write(file, ruby));
    let runner = Runner::compile(&files);
    for (file, (_, expected)) in files.iter().zip(&cases) {
        assert_eq!(first_difference(expected, runner.output(file).trim_end()), None, "{}", file.display());
    }
}

#[test]
fn data_outlives_the_source() {
    let sandbox = Sandbox::with("data", &[("data.rb", "p DATA.class, DATA.read\n__END__\nkept\n")]);
    let file = sandbox.path("data.rb");
    let runner = Runner::compile(std::slice::from_ref(&file));
    assert_eq!(runner.output(&file), "File\n\"kept\\n\"\n");
    fs::remove_file(&file).unwrap();
    assert_eq!(runner.output(&file), "StringIO\n\"kept\\n\"\n");
}
