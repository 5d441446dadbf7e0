//! Prints modules, functions and statements, close to the way rustfmt would.

mod expression;

use tu2rs_notation::lines;

use super::naming::part_name;
use super::{Block, Closure, Expr, File, Function, Item, LocalId, Mark, Module, Origin, Parameters, Stmt};
use crate::Options;
use crate::quote::{comment_text, string_literal, suits_docs};

/// As in the `rustfmt.toml` of converted crates.
const WIDTH: usize = 120;

/// Deeper code stays at this level, which keeps the size of the text linear.
const MAX_INDENT: usize = 24;

const IMPORT: &str = "use tu2rs_runtime::ruby::*;";

/// Each with the byte at which its call starts.
type Marks = Vec<(usize, lines::Origin<'static>)>;

pub(crate) fn print_file(file: &File, options: &Options) -> (String, Marks) {
    let mut printer = Printer {
        file,
        function: &file.functions[0],
        parts: Vec::new(),
        text: String::new(),
        marks: Vec::new(),
        line_start: 0,
        indent: 0,
    };
    let origin = comment_text(&format!("Converted from {}.", options.ruby_path));
    printer.line(&[if suits_docs(std::slice::from_ref(&origin)) { "//!" } else { "//" }, &origin]);
    if !options.submodules.is_empty() {
        printer.blank_line();
    }
    declarations(options.name, options.submodules).lines().for_each(|line| printer.line(&[line]));
    printer.blank_line();
    printer.line(&[IMPORT]);
    printer.blank_line();
    printer.line(&["ruby_file!(", &string_literal(options.name), ");"]);
    printer.items(&file.root);
    printer.text.push('\n');
    (printer.text, printer.marks)
}

/// The lines in which the module `name` declares those in other files.
pub fn declarations(name: &str, submodules: &[String]) -> String {
    let mut submodules: Vec<_> = submodules.iter().collect();
    submodules.sort_unstable();
    let allow =
        |inner: &str| (inner == name).then_some("#[allow(clippy::module_inception, reason = \"as in the Ruby\")]\n");
    Vec::from_iter(submodules.into_iter().map(|inner| format!("{}pub mod {inner};", allow(inner).unwrap_or(""))))
        .join("\n")
}

struct Printer<'a> {
    file: &'a File,
    function: &'a Function,
    /// The parts that the current function has called so far.
    parts: Vec<&'a Closure>,
    text: String,
    marks: Marks,
    line_start: usize,
    indent: usize,
}

impl<'a> Printer<'a> {
    fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Notes that a call starts here.
    fn mark(&mut self, Mark { line, parameters }: Mark) {
        self.marks.extend(line.map(|line| (self.text.len(), lines::Origin { line, parameters })));
    }

    fn new_line(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text.extend(std::iter::repeat_n("    ", self.indent.min(MAX_INDENT)));
    }

    fn line(&mut self, pieces: &[&str]) {
        self.new_line();
        pieces.iter().for_each(|piece| self.write(piece));
    }

    fn blank_line(&mut self) {
        if !self.text.ends_with(['\n', '{']) || self.text[self.line_start..].contains("//") {
            self.text.push('\n');
            self.line_start = self.text.len();
        }
    }

    /// Whether the line leaves room for the punctuation that may follow.
    fn has_room(&self) -> bool {
        self.text.len() - self.line_start < WIDTH - 1
    }

    /// Keeps what `write` adds only if it succeeds within the line.
    fn on_this_line(&mut self, write: impl FnOnce(&mut Self) -> bool) -> bool {
        let (start, marks) = (self.text.len(), self.marks.len());
        let fits = write(self) && self.has_room();
        if !fits {
            self.text.truncate(start);
            self.marks.truncate(marks);
        }
        fits
    }

    fn docs(&mut self, docs: &[String]) {
        self.blank_line();
        let start = if suits_docs(docs) { "///" } else { "//" };
        docs.iter().for_each(|line| self.line(&[start, line]));
    }

    fn allow(&mut self, lints: impl IntoIterator<Item = &'a str>) {
        let lints: Vec<_> = lints.into_iter().map(|lint| format!("clippy::{lint}")).collect();
        if !lints.is_empty() {
            self.line(&["#[allow(", &lints.join(", "), r#", reason = "as in the Ruby")]"#]);
        }
    }

    fn items(&mut self, module: &'a Module) {
        for item in &module.items {
            match item {
                Item::Function(id) => self.function(&self.file.functions[id.0]),
                Item::Module(inner) => {
                    self.docs(&inner.docs);
                    self.line(&["mod ", &inner.name, " {"]);
                    self.indent += 1;
                    self.line(&[IMPORT]);
                    self.items(inner);
                    self.indent -= 1;
                    self.line(&["}"]);
                }
            }
        }
    }

    fn function(&mut self, function: &'a Function) {
        self.function = function;
        self.parts.clear();
        self.docs(&function.docs);
        self.allow(function.allowed_lints.iter().copied());
        self.line(&[if function.public { "pub fn " } else { "fn " }, &function.name]);
        self.signature(&function.parameters, true);
        self.block(&function.body);
        let mut printed = 0;
        while let Some(&part) = self.parts.get(printed) {
            printed += 1;
            self.blank_line();
            let is_wide = part.parameters.locals.len() > super::lints::MOST_PARAMETERS;
            self.allow(function.allowed_lints.iter().copied().chain(is_wide.then_some("too_many_arguments")));
            self.line(&["fn ", &part_name(&function.name, printed)]);
            self.signature(&part.parameters, false);
            self.block(&part.body);
        }
    }

    fn signature(&mut self, parameters: &Parameters, may_assign: bool) {
        let typed = self.typed_patterns(parameters, may_assign);
        let flat = format!("({}) -> Result ", typed.join(", "));
        if self.text.len() - self.line_start + flat.len() < WIDTH {
            return self.write(&flat);
        }
        self.write("(");
        typed.iter().for_each(|parameter| self.line(&["    ", parameter, ","]));
        self.line(&[") -> Result "]);
    }

    fn distinct_patterns(&self, locals: &[LocalId], may_assign: bool) -> Vec<String> {
        let mut patterns: Vec<String> = Vec::new();
        for &id in locals {
            let pattern = if may_assign { self.pattern(id) } else { self.name(id).to_owned() };
            // Ruby lets unused parameters share a name.
            patterns.push(if patterns.contains(&pattern) { "_".to_owned() } else { pattern });
        }
        patterns
    }

    fn typed_patterns(&self, parameters: &Parameters, may_assign: bool) -> Vec<String> {
        let locals = || parameters.locals.iter().map(|&local| &self.function.locals[local]);
        let mut patterns = self.distinct_patterns(&parameters.locals, may_assign);
        let this = locals().filter(|local| local.origin == Origin::This).count();
        let packed = parameters.packed.then(|| patterns.split_off(this));
        for (pattern, local) in patterns.iter_mut().zip(locals()) {
            *pattern += match local.origin {
                Origin::This => ": RubySelf",
                _ if local.cell => ": Var",
                _ => ": Value",
            };
        }
        patterns.extend(packed.map(|packed| format!("[{}]: [Value; {}]", packed.join(", "), packed.len())));
        patterns
    }

    fn name(&self, local: LocalId) -> &'a str {
        &self.function.locals[local].name
    }

    fn pattern(&self, id: LocalId) -> String {
        let local = &self.function.locals[id];
        let mutable = if local.mutable && !local.cell { "mut " } else { "" };
        format!("{mutable}{}", local.name)
    }

    fn block(&mut self, block: &'a Block) {
        if block.is_bare() && block.tail.is_none() {
            return self.write("{}");
        }
        self.write("{");
        self.indent += 1;
        block.statements.iter().for_each(|statement| self.statement(statement));
        if let Some(tail) = &block.tail {
            self.new_line();
            self.expr(tail);
        }
        block.closing_comments.iter().for_each(|comment| self.line(&["//", comment]));
        self.indent -= 1;
        self.line(&["}"]);
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Blank => self.blank_line(),
            Stmt::Comment(text) => self.line(&["//", text]),
            Stmt::Remark(text) => [" //", text].iter().for_each(|piece| self.write(piece)),
            Stmt::Let(local, None) => self.line(&["let ", &self.pattern(*local), ": Value;"]),
            Stmt::Let(local, Some(value)) => {
                self.line(&["let ", &self.pattern(*local), " = "]);
                self.expr_then(value, ";");
            }
            Stmt::Unpack(locals, value) => {
                let patterns = self.distinct_patterns(locals, true);
                self.line(&["let [", &patterns.join(", "), "] = "]);
                self.expr_then(value, ";");
            }
            Stmt::Assign(local, value) if self.function.locals[*local].cell => {
                self.line(&[self.name(*local), ".set("]);
                self.expr_then(value, ");");
            }
            Stmt::Assign(local, value) => {
                self.line(&[self.name(*local), " = "]);
                self.expr_then(value, ";");
            }
            Stmt::Expr(expr) => {
                self.new_line();
                self.expr_then(expr, if expr.is_braced() { "" } else { ";" });
            }
        }
    }

    fn expr_then(&mut self, expr: &'a Expr, punctuation: &str) {
        self.expr(expr);
        self.write(punctuation);
    }
}
