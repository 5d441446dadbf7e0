//! Parses files and strings for the evaluator.
//!
//! Methods and blocks keep pointing into their tree, so a tree is never freed. A string that is
//! evaluated again reuses its tree.

use std::cell::RefCell;
use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use tu2rs_object::coverage::{self, Covered};
use tu2rs_object::language::{dynamic_regexp, top_level};
use tu2rs_object::{Error, RString, Result, Value, caller, dialect, interned, unsupported};
use tu2rs_syntax::tree::{DataSection, Kind, Part};
use tu2rs_syntax::{Diagnostic, EvalContext, Grammar, Name, Program, Version};

use crate::binding::Binding;
use crate::evaluator::{Evaluator, string};
use crate::locals::{Activation, Outer};

#[derive(PartialEq, Eq, Hash)]
struct Request {
    source: Vec<u8>,
    encoding: Name,
    first_line: i32,
    locals: Vec<Name>,
}

thread_local! {
    static PARSED: RefCell<FxHashMap<Request, &'static Program>> = RefCell::default();
}

pub(crate) fn grammar() -> Grammar {
    static GRAMMAR: OnceLock<Grammar> = OnceLock::new();
    *GRAMMAR.get_or_init(|| Grammar::of(dialect().ruby))
}

fn version_of(file: &str) -> Version {
    if tu2rs_object::overlay::is_later_file(file) { Version::V3_1 } else { dialect().ruby }
}

pub(crate) fn parse_string(code: RString, file: &str, first_line: i32, locals: Vec<Name>) -> Result<&'static Program> {
    if !file.starts_with("(eval") {
        coverage::report(Covered::Evaluates);
    }
    let request = Request { source: code.to_vec(), encoding: code.encoding().name(), first_line, locals };
    if let Some(program) = PARSED.with_borrow(|parsed| parsed.get(&request).copied()) {
        return Ok(program);
    }
    let context =
        EvalContext { file, first_line, encoding: request.encoding, locals: &request.locals, ruby: version_of(file) };
    let program = keep(tu2rs_syntax::parse_eval(&request.source, context))?;
    check_regexps(program, file)?;
    // Each evaluation has its own `/#{x}/o` and `END`.
    let mut reusable = true;
    program.body.walk(&mut |node| reusable &= !matches!(node.kind, Kind::Once(_)));
    if reusable {
        PARSED.with_borrow_mut(|parsed| parsed.insert(request, program));
    }
    Ok(program)
}

fn keep(parsed: Result<Program, Vec<Diagnostic>>) -> Result<&'static Program> {
    match parsed {
        Ok(program) => {
            let program = &*Box::leak(Box::new(program));
            interned::add_literals(Box::new(move |visit| each_literal(program, visit)));
            Ok(program)
        }
        Err(faults) => Err(match faults.iter().find(|fault| fault.is_our_limit) {
            Some(limit) => unsupported(format!("evaluating this code ({limit})")),
            None if grammar().announces_compile_errors => syntax_error(format!(
                "{}:{}: compile error\n{}",
                faults[0].file,
                faults[0].line as i32,
                describe(&faults[0])
            )),
            None => syntax_error(faults.iter().map(describe).collect()).with("path", &faults[0].file),
        }),
    }
}

fn each_literal(program: &Program, visit: &mut dyn FnMut(&[u8])) {
    program.body.walk(&mut |node| match &node.kind {
        Kind::String { text, .. } | Kind::Symbol(text) => visit(&text.bytes),
        Kind::Call(call) => visit(call.name.as_bytes()),
        Kind::Interpolation(template) | Kind::Regexp { source: template, .. } => {
            template.parts.iter().for_each(|part| {
                if let Part::Text(text) = part {
                    visit(text)
                }
            })
        }
        _ => {}
    });
}

fn syntax_error(message: String) -> Error {
    Error::of("SyntaxError", message)
}

fn describe(fault: &Diagnostic) -> String {
    let mut text = format!("{}:{}: {}\n", fault.file, fault.line as i32, fault.message);
    let column = fault.column as usize - 1;
    if column <= fault.source_line.len() && !fault.source_line.is_empty() {
        let width = (fault.width as usize).min(fault.source_line.len());
        text += &format!("{}\n{}{:~<width$}\n", fault.source_line, " ".repeat(column), "^");
    }
    text
}

/// Ruby compiles regexp literals as it parses, so a bad one is a `SyntaxError`.
fn check_regexps(program: &Program, file: &str) -> Result<()> {
    let mut outcome = Ok(());
    program.body.walk(&mut |node| {
        if let Kind::Regexp { source, flags } = &node.kind
            && let [Part::Text(text)] = &source.parts[..]
            && outcome.is_ok()
            && let Err(error) = dynamic_regexp(string(text, source.encoding).value(), flags)
        {
            outcome = match error.exception() {
                Some(exception) => exception
                    .send("message", ())
                    .and_then(Value::to_s)
                    .and_then(|message| Err(syntax_error(format!("{file}:{}: {}", node.line as i32, message.text())))),
                None => Err(error),
            };
        }
    });
    outcome
}

/// Evaluates a Ruby file in the running frame.
pub(crate) fn load_file(path: &Path, this: Value) -> Result {
    let site = caller::site();
    let bytes =
        std::fs::read(path).map_err(|_| Error::of("LoadError", format!("cannot load such file -- {}", site.file)))?;
    run(&bytes, Some(path), this)
}

/// Evaluates a program that is in no file, such as `ruby -e` is given, in the running frame.
pub fn run_source(bytes: &[u8], this: Value) -> Result {
    run(bytes, None, this)
}

fn run(bytes: &[u8], path: Option<&Path>, this: Value) -> Result {
    let site = caller::site();
    let parse = if coverage::is_measured() { tu2rs_syntax::parse_for_coverage } else { tu2rs_syntax::parse };
    let program = keep(parse(site.file, bytes, version_of(site.file)))?;
    program.coverable.iter().for_each(|description| coverage::report(Covered::Opens(description)));
    if tu2rs_syntax::raises_safe_level(program) || tu2rs_syntax::asks_about_taint(program) {
        tu2rs_object::overlay::taint::track(site.label == "<main>")?;
    }
    let locals = Activation::new(program, program.scope, Outer::Nothing);
    if site.label == "<main>" {
        Binding::include_at_top_level(locals.visible());
        program.data.iter().zip(path).try_for_each(|(data, path)| define_data(path, data))?;
    }
    Evaluator::new(this, locals).run(&program.body)
}

fn define_data(path: &Path, data: &DataSection) -> Result<()> {
    let file = top_level().constant("File")?.send("open", &*path.to_string_lossy())?;
    file.send("seek", data.offset)?;
    top_level().set_constant("DATA", file).map(drop)
}
