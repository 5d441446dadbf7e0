//! Which files a suite is made of, mostly as `tu2rs check` reports without building anything.

use serde_json::{Value, json};
use tu2rs_tests::{Outcome, PASSING_TEST, Sandbox};

fn check(sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
    sandbox.tu2rs(&[&["check", "--json", "--ruby-command", "sh installed/ruby.sh"], arguments].concat())
}

fn files(outcome: &Outcome) -> Vec<String> {
    outcome.json()["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

/// The files of a small gem that a test starting with `code` can load.
fn reached_by(code: &str) -> String {
    let sandbox = Sandbox::with("gem", &[("test/a_test.rb", &format!("{code}\n{PASSING_TEST}"))]);
    for file in ["lib/x.rb", "lib/y.rb", "lib/kinds/p.rb", "lib/kinds/deep/q.rb", "app/z.rb", "vendor/v/lib/w.rb"] {
        sandbox.write(file, "");
    }
    sandbox.write("test/paths.rb", "TOP = File.expand_path('..', __dir__)");
    let files = files(&check(&sandbox, &["."]).exits(0));
    let stems = files.iter().map(|file| file.rsplit('/').next().unwrap().trim_end_matches(".rb"));
    stems.filter(|stem| *stem != "a_test").collect::<Vec<_>>().join(" ")
}

/// A project with a stand-in for Ruby that knows one standard library folder and one gem.
fn with_installed_ruby(test: &str) -> Sandbox {
    Sandbox::with(
        "machine",
        &[
            (
                "installed/ruby.sh",
                r#"printf 'path\t%s\ngem\tshiny\t%s\n' "$PWD/installed/std" "$PWD/installed/gems/shiny-1.0/lib""#,
            ),
            ("installed/std/tables.rb", "require 'tables/row'"),
            ("installed/std/tables/row.rb", ""),
            ("installed/std/set.rb", "raise 'the built-in one should win'"),
            ("installed/gems/shiny-1.0/lib/shiny.rb", "\nrequire 'shiny/native'"),
            ("installed/gems/shiny-1.0/lib/shiny/native.so", ""),
            ("app/test/a_test.rb", &format!("{test}\n{PASSING_TEST}")),
        ],
    )
}

#[test]
fn follows_the_usual_idioms() {
    for (code, expected) in [
        ("require 'x'", "x"),
        ("require_relative '../lib/x'", "x"),
        ("load 'x.rb'", "x"),
        ("autoload :X, 'x'", "x"),
        ("require './app/z'", "z"),
        ("require File.dirname(__FILE__) + '/../app/z'", "z"),
        ("require \"#{__dir__}/../app/z\"", "z"),
        ("require File.expand_path('../../app/z', __FILE__)", "z"),
        ("require File.join(File.dirname(__FILE__), *%w[.. app z])", "z"),
        ("require Pathname.new(__FILE__).dirname.parent + 'app' + 'z'", "z"),
        ("$:.unshift File.join(File.dirname(__FILE__), '..', 'app'); require 'z'", "z"),
        ("dir = File.expand_path('../app', __dir__); $LOAD_PATH << dir unless $:.include?(dir); require 'z'", "z"),
        ("require 'paths'; require \"#{TOP}/app/z\"", "z paths"),
        ("Dir['vendor/*/lib'].each { |dir| $: << dir }; require 'w'", "w"),
        ("try_require 'y'", "y"),
        ("begin; require 'gone'; rescue LoadError; require 'y'; end", "y"),
    ] {
        assert_eq!(reached_by(code), expected, "{code}");
    }
}

#[test]
fn a_computed_name_means_every_file_that_it_could() {
    for (code, expected) in [
        ("%w[x y].each { |name| require name }", "x y"),
        ("def get(kind) = require(\"kinds/#{kind}\")", "q p"),
        ("Dir[File.join(__dir__, '../lib/kinds/*.rb')].sort.each { |file| require file }", "p"),
        ("Dir.glob(\"#{__dir__}/../lib/kinds/**/*.rb\") { |file| load file }", "q p"),
        ("Dir['lib/kinds/*.rb'].each { |file| require \"kinds/#{File.basename(file, '.rb')}\" }", "p"),
        ("require ENV['NAME']", "z q p x y paths"),
    ] {
        assert_eq!(reached_by(code), expected, "{code}");
    }
}

#[test]
fn finds_tests_by_name_and_leaves_other_peoples_alone() {
    let sandbox = Sandbox::new("gem");
    for file in [
        "test/b_test.rb",
        "test/unit/test_a.rb",
        "test/tc_c.rb",
        "test/other.rb",
        "vendor/x/x_test.rb",
        ".hidden/y_test.rb",
        "lib/test_tube.rb",
    ] {
        sandbox.write(file, PASSING_TEST);
    }
    let outcome = check(&sandbox, &["."]).exits(0).prints("lib/test_tube.rb lies outside the test folder");
    let outcome = outcome.prints("tests are left out, in test/other.rb\"");
    assert_eq!(files(&outcome), ["test/b_test.rb", "test/tc_c.rb", "test/unit/test_a.rb"]);
    assert_eq!(check(&sandbox, &["test/unit"]).json()["load_path"], json!(["lib", "test"]));
    assert_eq!(check(&sandbox, &["test/b_test.rb"]).json()["load_path"], json!([]));
}

#[test]
fn libraries_come_from_the_runtime_then_the_installed_ruby() {
    let sandbox = with_installed_ruby("require 'set'; require 'tables'; require 'extra'");
    sandbox.write("elsewhere/lib/extra.rb", "");
    let report = check(&sandbox, &["app", "-Ielsewhere/lib"]).exits(0).json();
    let origins: Vec<[&Value; 2]> =
        report["libraries"].as_array().unwrap().iter().map(|library| [&library["name"], &library["origin"]]).collect();
    assert_eq!(
        json!(origins),
        json!([
            ["set", "built_in"],
            ["test/unit", "built_in"],
            ["elsewhere", "include_option"],
            ["tables", "installed_ruby"]
        ])
    );

    sandbox
        .tu2rs(&["convert", "app", "-Ielsewhere/lib", "--ruby-command", "sh installed/ruby.sh"])
        .exits(0)
        .says("tables: 2 files from the installed Ruby, installed/std");
    assert!(sandbox.path("rust-suite/suite/libraries/ruby/tables/row.rs").exists());
}

#[test]
fn a_file_of_the_project_wins_over_a_built_in_library() {
    let sandbox = with_installed_ruby("require 'set'");
    sandbox.write("app/lib/set.rb", "");
    let outcome = check(&sandbox, &["app"]).exits(0);
    assert_eq!(files(&outcome), ["app/lib/set.rb", "app/test/a_test.rb"]);
    assert_eq!(outcome.json()["libraries"].as_array().unwrap().len(), 1);
}

#[test]
fn a_c_extension_is_named_with_the_require_that_led_to_it() {
    let outcome = with_installed_ruby("require 'shiny'")
        .tu2rs(&["convert", "app", "--ruby-command", "sh installed/ruby.sh"])
        .exits(2);
    insta::assert_snapshot!(outcome.stderr);
    check(&with_installed_ruby("begin; require 'shiny/native'; rescue LoadError; end"), &["app"])
        .exits(0)
        .prints("the require is rescued");
}

#[test]
fn a_library_that_might_be_loaded_is_left_out_if_it_could_not_work() {
    let converted = |test: &str| {
        let sandbox = with_installed_ruby(test);
        sandbox.write("installed/std/opener.rb", "def open_it = %w[wire shiny tables].each { |name| require name }");
        sandbox.write("installed/std/wire.rb", "require 'socket'; def connect = TCPSocket.new('host', 1)");
        let report = check(&sandbox, &["app"]).exits(0).json();
        let libraries = report["libraries"].as_array().unwrap().iter().filter(|it| it["name"] != "test/unit");
        libraries.map(|library| library["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(converted("require 'opener'"), "opener tables");
    assert_eq!(converted("require 'opener'; def later = require('wire')"), "socket opener tables wire");
    assert_eq!(converted("begin; require 'shiny'; rescue LoadError; end"), "");
    check(&with_installed_ruby("def later = require('shiny')"), &["app"])
        .exits(1)
        .prints("`shiny` needs a C extension");
}

#[test]
fn a_library_that_was_left_out_is_not_evaluated_from_the_disk() {
    let sandbox = with_installed_ruby(
        "require 'tables'; eval '1'\nbegin; require 'spare'; rescue LoadError; puts 'done without'; end\n-> { require 'needed' }.call",
    );
    sandbox.write("installed/std/native.so", "");
    for library in ["spare", "needed"] {
        sandbox.write(format!("installed/std/{library}.rb"), "puts 'half loaded'; require 'native'");
    }
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby-command", "sh installed/ruby.sh"]).exits(2);
    assert_eq!(outcome.says("does not support require \"needed\"").stdout, "done without\n");
}

#[test]
fn chooses_ruby_18_from_syntax_or_a_version_file() {
    let old = "case 1\nwhen 1: 2\nend\n";
    let version = |files: &[(&str, &str)], flags: &[&str]| {
        let report = check(&Sandbox::with("old", files), &[&["."], flags].concat()).json();
        format!("{} {}", report["ruby"].as_str().unwrap(), report["test_unit"].as_str().unwrap())
    };
    assert_eq!(version(&[("a_test.rb", &format!("{old}{PASSING_TEST}"))], &[]), "1.8 1.8");
    assert_eq!(version(&[("a_test.rb", PASSING_TEST), (".rvmrc", "rvm use ree")], &[]), "1.8 1.8");
    assert_eq!(version(&[("a_test.rb", PASSING_TEST), (".ruby-version", "1.8.7")], &["--ruby", "3.1"]), "3.1 3.5");
    let guarded = format!("require 'old' if RUBY_VERSION < '1.9'\n{PASSING_TEST}");
    assert_eq!(version(&[("a_test.rb", &guarded), ("lib/old.rb", old)], &[]), "3.1 3.5");
}

#[test]
fn the_report_says_what_is_in_the_way_and_what_to_do() {
    let sandbox = Sandbox::copy_of("projects/parcels");
    sandbox.write("app/label.rb", "");
    sandbox.write("test/odd_test.rb", "require 'test_helper'\nrequire 'label'\nclass OddTest < ParcelTest\n  test('sum') { eval '1 + 1' }\n  def test_jump = callcc { }\nend\n");
    insta::assert_snapshot!(sandbox.tu2rs(&["check", "."]).exits(1).stdout);
}

#[test]
fn a_name_after_a_change_of_folder_may_start_anywhere() {
    assert_eq!(reached_by("Dir.chdir(__dir__)\nrequire '../app/z'"), "z");
}

#[test]
fn names_from_the_root_are_found_as_when_it_was_on_the_load_path() {
    assert_eq!(reached_by("require 'test/paths'\nrequire 'lib/x'"), "x paths");
}

#[test]
fn tests_are_found_by_other_conventions() {
    for (test, other) in [("test/test-parser.rb", "lib/test-double.rb"), ("test/unit/parser.rb", "test/unit/notes.rb")]
    {
        let sandbox = Sandbox::with("gem", &[(test, PASSING_TEST), (other, "")]);
        assert_eq!(files(&check(&sandbox, &["."]).exits(0)), [test]);
    }
}
