//! The table that gives each call in a converted file its Ruby line, however the file is formatted.
//!
//! The table names no Rust line or column. It has a row for each function, with a fingerprint of each of its
//! statements. The runtime has the Rust as it was compiled, cuts that into statements in the same way, and
//! lines the two up. A statement that the user added matches nothing, and so has no Ruby line.
//!
//! ```text
//! parcel::body +3 k3Rx9+0 Qe71b0+2=city,weight 8uLm2+5;4+1
//! ```
//!
//! After the function's path comes its first line, as a step from that of the row above. A statement is five
//! characters and its marks. A mark is the index of a word (left out if it covers the statement from its
//! start), a step from the mark before, and perhaps the names of parameters. Converted crates keep their
//! tables, so this format and the fingerprints never change.

mod align;
mod scan;

pub(crate) use scan::literal_length;

use std::fmt::Write;

use self::scan::{FINGERPRINT, Function, Statement};

const HEADING: &str = "# Written by tu2rs: the Ruby line of each statement in the Rust file of this name.\n";

/// Something in the Rust that stands for Ruby code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin<'a> {
    pub line: u32,
    /// The parameters of the method or block that is written there, with commas between.
    pub parameters: Option<&'a str>,
}

/// The table for `rust`. Each mark is the byte at which something starts, and they are in order.
pub fn table(rust: &str, marks: &[(usize, Origin)]) -> String {
    let mut table = String::from(HEADING);
    let mut row_line = 0;
    for function in scan::functions(rust) {
        let mut marks = &marks[marks.partition_point(|mark| mark.0 < function.start)..];
        let statements = scan::statements(rust, &function);
        let end = statements.last().map_or(0, Statement::end);
        let mut line = marks.first().filter(|mark| mark.0 < end).map_or(row_line, |mark| mark.1.line);
        _ = write!(table, "{} {:+}", function.path, step(&mut row_line, line));
        for statement in statements {
            _ = write!(table, " {}", statement.fingerprint());
            let own = marks.split_off(..marks.partition_point(|mark| mark.0 < statement.end())).unwrap_or_default();
            for (index, &(offset, origin)) in own.iter().enumerate() {
                if index == 0 || origin.line != line || origin.parameters.is_some() {
                    table.extend((index > 0).then_some(';'));
                    if index > 0 || origin.parameters.is_some() {
                        _ = write!(table, "{}", statement.word_at(offset));
                    }
                    _ = write!(table, "{:+}", step(&mut line, origin.line));
                    origin.parameters.inspect(|names| _ = write!(table, "={}", names.replace(' ', "")));
                }
            }
        }
        table.push('\n');
    }
    table
}

fn step(from: &mut u32, to: u32) -> i64 {
    i64::from(to) - i64::from(std::mem::replace(from, to))
}

/// A converted file as it is now, with its table. Only the functions that are asked about are read.
pub struct Lines<'a> {
    rust: &'a str,
    functions: Vec<Function>,
    rows: Vec<Row<'a>>,
    /// By function.
    traced: Vec<Option<Vec<(Statement, Marks<'a>)>>>,
}

struct Row<'a> {
    path: &'a str,
    line: u32,
    statements: &'a str,
}

/// Each with the index of its word.
type Marks<'a> = Vec<(usize, Origin<'a>)>;

impl<'a> Lines<'a> {
    pub fn new(rust: &'a str, table: &'a str) -> Self {
        let mut line: u32 = 0;
        let rows = table.lines().filter_map(|row| {
            let mut fields = row.splitn(3, ' ');
            let path = fields.next()?;
            line = line.wrapping_add_signed(fields.next()?.parse().ok()?);
            Some(Row { path, line, statements: fields.next().unwrap_or("") })
        });
        let functions = scan::functions(rust);
        Self { rust, traced: functions.iter().map(|_| None).collect(), functions, rows: rows.collect() }
    }

    /// The Ruby for a call at a Rust line and column, counted as in `std::panic::Location`.
    pub fn origin(&mut self, line: u32, column: u32) -> Option<Origin<'a>> {
        let above = self.functions.partition_point(|function| function.line <= line);
        let offset = scan::offset(self.rust, self.functions[..above].last()?, line, column);
        // A function may end before the place, if it is nested in the one that holds that.
        let index = (0..above).rev().find(|&index| self.trace(index).last().is_some_and(|it| it.0.end() > offset))?;
        let statements = self.trace(index);
        let (statement, marks) = &statements[statements.partition_point(|it| it.0.end() <= offset)];
        let word = statement.word_at(offset);
        let &(marked, origin) = marks.iter().rfind(|mark| mark.0 <= word).or(marks.first())?;
        Some(Origin { parameters: origin.parameters.filter(|_| marked == word), ..origin })
    }

    /// The Ruby line of the statement at a Rust line, or else of the nearest before it that has one.
    pub fn nearest_line(&mut self, line: u32) -> Option<u32> {
        let index = self.functions.partition_point(|function| function.line <= line).checked_sub(1)?;
        let offset = scan::offset(self.rust, &self.functions[index], line, u32::MAX);
        let mut marked = self.trace(index).iter().filter_map(|it| Some((it.0.start(), it.1.first()?.1.line)));
        marked.clone().rfind(|it| it.0 < offset).or_else(|| marked.next()).map(|it| it.1)
    }

    fn trace(&mut self, index: usize) -> &[(Statement, Marks<'a>)] {
        let Self { rust, functions, rows, traced } = self;
        traced[index].get_or_insert_with(|| {
            let statements = scan::statements(rust, &functions[index]);
            let now: Vec<_> = statements.iter().map(Statement::fingerprint).collect();
            let is_own = |row: &&Row| row.path == functions[index].path;
            let marks = match rows.get(index).filter(is_own).or_else(|| rows.iter().find(is_own)) {
                Some(row) => row.marks_for(&now),
                // It was renamed or moved if most of it is in a row whose function has gone.
                None => {
                    let gone = rows.iter().filter(|row| functions.iter().all(|function| function.path != row.path));
                    let matched = |marks: &Vec<Option<Marks>>| marks.iter().flatten().count();
                    let best = gone.map(|row| row.marks_for(&now)).max_by_key(matched);
                    best.filter(|marks| matched(marks) * 2 > now.len()).unwrap_or_else(|| vec![None; now.len()])
                }
            };
            statements.into_iter().zip(marks.into_iter().map(Option::unwrap_or_default)).collect()
        })
    }
}

impl<'a> Row<'a> {
    /// For each statement that the function has now, its marks if it was there before.
    fn marks_for(&self, now: &[&str]) -> Vec<Option<Marks<'a>>> {
        let mut line = self.line;
        let mut read_mark = |mark: &'a str| {
            let (place, parameters) = mark.split_once('=').map_or((mark, None), |(place, names)| (place, Some(names)));
            let (word, step) = place.split_at(place.find(['+', '-'])?);
            line = line.wrapping_add_signed(step.parse().ok()?);
            Some((word.parse().unwrap_or(0), Origin { line, parameters }))
        };
        let entries = self.statements.split(' ').filter_map(|entry| entry.split_at_checked(FINGERPRINT));
        let (before, mut marks): (Vec<_>, Vec<Marks>) =
            entries.map(|(print, marks)| (print, marks.split(';').filter_map(&mut read_mark).collect())).unzip();
        align::pair(&before, now).into_iter().map(|index| Some(std::mem::take(&mut marks[index?]))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RUST: &str = r#"
mod stack_test {
    fn test_push(this: RubySelf) -> Result {
        let stack = constant("Stack")?.new("日本語 ; {")?;
        this.assert_equal(0, stack.size()?)?;
        stack.each(|item: Value| item.inspect())?.first()?;
        this.assert_equal(1, stack.size()?)
    }
}
"#;

    /// What starts with these words is on that Ruby line.
    const MARKS: [(&str, u32); 8] = [
        ("constant", 3),
        ("new", 4),
        ("assert_equal(0", 5),
        ("each", 6),
        ("inspect", 7),
        ("first", 8),
        ("assert_equal(1", 9),
        ("size()?)\n", 10),
    ];

    fn origin_in<'a>(lines: &mut Lines<'a>, edited: &str, call: &str) -> Option<Origin<'a>> {
        let before = &edited[..edited.find(call).unwrap()];
        let column = unicode_width::UnicodeWidthStr::width(before.rsplit('\n').next().unwrap()) + 1;
        lines.origin(before.matches('\n').count() as u32 + 1, column as u32)
    }

    fn original_table() -> String {
        let parameters = |call| (call == "each").then_some("item");
        table(
            RUST,
            &MARKS.map(|(call, line)| (RUST.find(call).unwrap(), Origin { line, parameters: parameters(call) })),
        )
    }

    fn lines_in<const N: usize>(edited: &str, calls: [&str; N]) -> [Option<u32>; N] {
        let table = original_table();
        let mut lines = Lines::new(edited, &table);
        calls.map(|call| Some(origin_in(&mut lines, edited, call)?.line))
    }

    #[test]
    fn formatting_and_comments_change_nothing() {
        let reformatted = RUST
            .replace("| item.inspect())", "| {\n /* ; */ item.inspect() // }\n })\n")
            .replace("?.new(", "?\n.new(\n")
            .replace("(0, stack.size()?)", "(\n0,\nstack.size()?,\n)");
        let calls = MARKS.map(|(call, _)| call);
        assert_eq!(lines_in(RUST, calls), MARKS.map(|(_, line)| Some(line)));
        assert_eq!(lines_in(&reformatted, ["new", "assert_equal(\n", "inspect", "first"]), [4, 5, 7, 8].map(Some));
    }

    #[test]
    fn an_added_statement_has_no_line_and_takes_none() {
        let edited = RUST.replace("this.assert_equal(0", "this.assert_equal(7, stack.size()?)?;\nthis.assert_equal(0");
        assert_eq!(lines_in(&edited, ["assert_equal(7", "size", "assert_equal(0"]), [None, None, Some(5)]);
    }

    #[test]
    fn a_statement_with_another_literal_keeps_its_line_but_one_with_other_calls_does_not() {
        assert_eq!(lines_in(&RUST.replace("(0, ", "(7, "), ["assert_equal(7"]), [Some(5)]);
        assert_eq!(lines_in(&RUST.replace("assert_equal(0", "refute_equal(0"), ["refute_equal"]), [None]);
    }

    #[test]
    fn a_renamed_function_keeps_its_lines_but_a_copy_has_none() {
        let renamed = RUST.replace("test_push", "pushes");
        assert_eq!(lines_in(&renamed, ["each"]), [Some(6)]);
        assert_eq!(lines_in(&format!("{renamed}{RUST}"), ["each"]), [None]);
    }

    #[test]
    fn parameters_belong_to_one_call() {
        let table = original_table();
        let mut lines = Lines::new(RUST, &table);
        assert_eq!(origin_in(&mut lines, RUST, "each").unwrap().parameters, Some("item"));
        assert_eq!(origin_in(&mut lines, RUST, "stack.each").unwrap().parameters, None);
        assert_eq!(lines.nearest_line(5), Some(5));
    }
}
