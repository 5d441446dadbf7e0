//! The statements of a test, and what makes them read well: nesting, names and tables.
//!
//! Until they are rendered, control characters mark the variables and literals in their text. Those
//! occur nowhere else, since literals escape them.

use std::collections::{BTreeSet, HashMap};

use tu2rs_emit::Renamer;

use super::Style;
use crate::export::recording::Place;

/// Around a variable's number.
const VARIABLE: char = '\u{1}';
/// Around a literal that may become a column of a table.
const HOLE: char = '\u{2}';
/// After a value that is taken, and so must be cloned if it is needed again.
const TAKEN: &str = "\u{3}";
const LONGEST_NESTED: usize = 110;
const SHORTEST_TABLE: usize = 4;

#[derive(Default)]
pub struct Statements {
    statements: Vec<Statement>,
    variables: Vec<Variable>,
    place: Place,
    /// The lines to write before the next statement.
    comments: Vec<String>,
}

struct Statement {
    comments: Vec<String>,
    /// With a variable, `text` is its value.
    declares: Option<usize>,
    text: String,
    place: Place,
}

#[derive(Default)]
struct Variable {
    name: String,
    rust_type: String,
    is_annotated: bool,
    is_mutable: bool,
    /// An object that the Ruby test had no name for.
    is_temporary: bool,
}

fn marked(text: &str, mark: char) -> impl Iterator<Item = &str> {
    text.split(mark).skip(1).step_by(2)
}

fn variables_in(text: &str) -> impl Iterator<Item = usize> {
    marked(text, VARIABLE).filter_map(|number| number.parse().ok())
}

fn reference_to(variable: usize) -> String {
    format!("{VARIABLE}{variable}{VARIABLE}")
}

/// The text with each marked part replaced. `replace` also gets the part's position.
fn substitute(text: &str, mark: char, mut replace: impl FnMut(usize, &str) -> String) -> String {
    text.split(mark)
        .enumerate()
        .map(|(at, part)| if at % 2 == 1 { replace(at / 2, part) } else { part.to_owned() })
        .collect()
}

impl Statements {
    pub fn hole(literal: &str) -> String {
        format!("{HOLE}{literal}{HOLE}")
    }

    pub fn by_value(holder: &str) -> String {
        format!("{holder}{TAKEN}")
    }

    pub fn as_receiver(argument: &str) -> &str {
        argument.trim_start_matches("&mut ").trim_start_matches('&')
    }

    pub fn move_to(&mut self, place: &Place) {
        self.place.clone_from(place);
    }

    pub fn comment(&mut self, comments: Vec<String>, is_after_gap: bool) {
        self.comments.extend((is_after_gap && !self.statements.is_empty()).then(String::new));
        self.comments.extend(comments.iter().map(|comment| format!("// {comment}")));
    }

    pub fn push(&mut self, text: String) {
        self.add(None, text);
    }

    fn add(&mut self, declares: Option<usize>, text: String) {
        self.statements.push(Statement {
            comments: std::mem::take(&mut self.comments),
            declares,
            text,
            place: self.place.clone(),
        });
    }

    fn add_variable(&mut self, variable: Variable, value: String) -> String {
        self.variables.push(variable);
        self.add(Some(self.variables.len() - 1), value);
        reference_to(self.variables.len() - 1)
    }

    pub fn declare(&mut self, name: &str, value: String) -> String {
        self.add_variable(Variable { name: name.to_owned(), ..Variable::default() }, value)
    }

    pub fn declare_mutable(&mut self, name: &str, value: String) -> String {
        self.add_variable(Variable { name: name.to_owned(), is_mutable: true, ..Variable::default() }, value)
    }

    pub fn declare_object(
        &mut self,
        name: Option<String>,
        fallback: String,
        (rust_type, is_annotated): (String, bool),
        value: String,
    ) -> String {
        let is_temporary = name.is_none() && !is_annotated;
        self.add_variable(
            Variable { name: name.unwrap_or(fallback), rust_type, is_annotated, is_mutable: false, is_temporary },
            value,
        )
    }

    pub fn make_mutable(&mut self, holder: &str) {
        if let Some(variable) = variables_in(holder).next() {
            self.variables[variable].is_mutable = true;
        }
    }

    /// For each variable, the statements that mention it, once for each mention.
    fn uses(&self) -> Vec<Vec<usize>> {
        let mut uses = vec![Vec::new(); self.variables.len()];
        for (at, statement) in self.statements.iter().enumerate() {
            variables_in(&statement.text).for_each(|variable| uses[variable].push(at));
        }
        uses
    }

    /// Puts a temporary's value where the next statement has its only use.
    fn nest(&mut self) {
        let (uses, mut nested) = (self.uses(), Vec::<Statement>::new());
        for mut statement in std::mem::take(&mut self.statements) {
            // A result that is kept may borrow from what it was called on.
            let may_borrow = statement
                .declares
                .is_some_and(|it| self.variables[it].rust_type.chars().next().is_none_or(|it| it == '&'));
            let fits = |earlier: &mut Statement, statement: &Statement| {
                earlier.declares.is_some_and(|it| {
                    self.variables[it].is_temporary && uses[it].len() == 1 && statement.text.contains(&reference_to(it))
                }) && !may_borrow
                    && earlier.place == statement.place
                    && earlier.text.len() + statement.text.len() < LONGEST_NESTED
            };
            while let Some(mut earlier) = nested.pop_if(|earlier| fits(earlier, &statement)) {
                let (variable, value) = (earlier.declares.unwrap_or_default(), &earlier.text);
                let reference = reference_to(variable);
                let taken = if self.variables[variable].rust_type.starts_with('&') {
                    Self::by_value(value)
                } else {
                    value.clone()
                };
                statement.text = statement.text.replace(&Self::by_value(&reference), &taken).replace(&reference, value);
                earlier.comments.append(&mut statement.comments);
                statement.comments = earlier.comments;
            }
            nested.push(statement);
        }
        self.statements = nested;
    }

    /// Rolls up runs of statements that one Ruby line made, and that differ only in their literals.
    fn tabulate(&mut self) {
        let shape = |statement: &Statement| substitute(&statement.text, HOLE, |_, _| HOLE.into());
        let repeats = |one: &Statement, next: &Statement| {
            one.declares.or(next.declares).is_none()
                && next.comments.is_empty()
                && one.place == next.place
                && shape(one) == shape(next)
        };
        let lengths = Vec::from_iter(self.statements.chunk_by(repeats).map(<[_]>::len));
        let mut rest = std::mem::take(&mut self.statements).into_iter();
        for length in lengths {
            let mut run: Vec<Statement> = rest.by_ref().take(length).collect();
            if length >= SHORTEST_TABLE && !run[0].text.contains(TAKEN) {
                run[0].text = table(&run);
                run.truncate(1);
            }
            self.statements.extend(run);
        }
    }

    /// A name is given again once its earlier variable has had its last use.
    fn names(&self, uses: &[Vec<usize>], reserved: &BTreeSet<String>) -> Vec<String> {
        let (mut names, mut busy_until) = (vec![String::new(); self.variables.len()], HashMap::new());
        let declarations = self.statements.iter().enumerate().filter_map(|(at, it)| Some((at, it.declares?)));
        for (at, variable) in declarations {
            let mut renamer = Renamer::default();
            let own = ["argument", "expected"];
            reserved.iter().map(String::as_str).chain(own).for_each(|name| renamer.reserve(name));
            let candidates =
                std::iter::repeat_with(|| renamer.local(&self.variables[variable].name, !uses[variable].is_empty()));
            names[variable] =
                { candidates }.find(|name| busy_until.get(name).is_none_or(|&last| last <= at)).unwrap_or_default();
            busy_until.insert(names[variable].clone(), uses[variable].last().copied().unwrap_or(at));
        }
        names
    }

    pub fn render(mut self, style: Style, reserved: &BTreeSet<String>) -> String {
        if style == Style::Natural {
            self.nest();
            self.tabulate();
        }
        let uses = self.uses();
        let (names, mut lines) = (self.names(&uses, reserved), Vec::new());
        for (at, Statement { comments, declares, mut text, .. }) in self.statements.into_iter().enumerate() {
            for variable in Vec::from_iter(variables_in(&text)) {
                let is_last_use = uses[variable].iter().filter(|&&other| other >= at).count() == 1;
                if is_last_use && !self.variables[variable].rust_type.starts_with('&') {
                    text = text.replace(&Self::by_value(&reference_to(variable)), &reference_to(variable));
                }
            }
            let text = substitute(&text, VARIABLE, |_, number| {
                number.parse().map_or(String::new(), |it: usize| names[it].clone())
            });
            let text = text.replace(TAKEN, ".clone()").replace(HOLE, "");
            lines.extend(comments);
            lines.push(declares.map_or(text.clone(), |variable| {
                let Variable { rust_type, is_annotated, is_mutable, is_temporary, .. } = &self.variables[variable];
                let is_annotated = *is_annotated || (*is_temporary && uses[variable].is_empty());
                let annotation = if is_annotated { format!(": {rust_type}") } else { String::new() };
                format!("let {}{}{annotation} = {text};", if *is_mutable { "mut " } else { "" }, names[variable])
            }));
        }
        lines.join("\n")
    }
}

fn table(run: &[Statement]) -> String {
    let (first, rows) = (&run[0].text, Vec::from_iter(run.iter().map(|it| Vec::from_iter(marked(&it.text, HOLE)))));
    let columns = Vec::from_iter((0..rows[0].len()).filter(|&at| rows.iter().any(|row| row[at] != rows[0][at])));
    if columns.is_empty() {
        return format!("for _ in 0..{} {{ {first} }}", run.len());
    }
    let is_expected = |at: usize| {
        first.starts_with("assert_eq!") && at + 1 == rows[0].len() && first.trim_end_matches([')', ';']).ends_with(HOLE)
    };
    let name = |(number, &at): (usize, &usize)| match number {
        _ if is_expected(at) => "expected".to_owned(),
        0 => "argument".to_owned(),
        _ => format!("column_{}", number + 1),
    };
    let names = Vec::from_iter(columns.iter().enumerate().map(name));
    let mut body = substitute(first, HOLE, |at, literal| {
        columns.binary_search(&at).map_or(literal.to_owned(), |it| names[it].clone())
    });
    if let Some(assertion) = body.strip_suffix(");").filter(|it| it.starts_with("assert") && names[0] == "argument") {
        body = format!("{assertion}, \"for {{argument:?}}\");");
    }
    let tuple =
        |items: Vec<&str>| if let [only] = items[..] { only.to_owned() } else { format!("({})", items.join(", ")) };
    let rows = Vec::from_iter(rows.iter().map(|row| tuple(columns.iter().map(|&at| row[at]).collect())));
    format!("for {} in [{}] {{ {body} }}", tuple(names.iter().map(String::as_str).collect()), rows.join(", "))
}
