//! Moving a terminal's cursor and clearing its screen, through ANSI escapes.

use tu2rs_object::*;
use tu2rs_system::to_i32;

pub fn define(io: Class) {
    io.def0("beep", |this| write(this, "\x07".to_owned()))
        .def0("cursor", position)
        .def1("cursor=", |this, place| match place.to_ary()?.to_vec()[..] {
            [row, column] => go_to(this, row, column),
            _ => Err(argument_error("expected 2D coordinate")),
        })
        .def2("goto", go_to)
        .def1("goto_column", |this, column| write(this, format!("\x1b[{}G", to_i32(column)? + 1)))
        .def1("cursor_up", |this, count| shift(this, count, ['A', 'B']))
        .def1("cursor_down", |this, count| shift(this, count, ['B', 'A']))
        .def1("cursor_right", |this, count| shift(this, count, ['C', 'D']))
        .def1("cursor_left", |this, count| shift(this, count, ['D', 'C']))
        .def1("scroll_forward", |this, count| shift(this, count, ['S', 'T']))
        .def1("scroll_backward", |this, count| shift(this, count, ['T', 'S']))
        .def1("erase_line", |this, mode| write(this, format!("\x1b[{}K", erase_mode(mode, 2, "line")?)))
        .def1("erase_screen", |this, mode| write(this, format!("\x1b[{}J", erase_mode(mode, 3, "screen")?)))
        .def0("clear_screen", |this| write(this, "\x1b[2J\x1b[1;1H".to_owned()));
}

fn write(this: Value, text: String) -> Result {
    this.send("write", text).and(Ok(this))
}

fn go_to(this: Value, row: Value, column: Value) -> Result {
    write(this, format!("\x1b[{};{}H", to_i32(row)? + 1, to_i32(column)? + 1))
}

fn shift(this: Value, count: Value, [forward, back]: [char; 2]) -> Result {
    match to_i32(count)? {
        0 => Ok(this),
        count => write(this, format!("\x1b[{}{}", count.unsigned_abs(), if count > 0 { forward } else { back })),
    }
}

fn erase_mode(mode: Value, highest: i64, what: &str) -> Result<i64> {
    match mode.non_nil().map_or(Some(0), Value::as_small).filter(|mode| (0..=highest).contains(mode)) {
        Some(mode) => Ok(mode),
        None => Err(argument_error(format!("wrong {what} erase mode: {}", mode.to_s()?.text()))),
    }
}

/// Asks the terminal, which answers `ESC [ row ; column R`.
fn position(this: Value) -> Result {
    this.iterate("raw", (), &mut |_| {
        write(this, "\x1b[6n".to_owned())?.send("flush", ())?;
        let mut answer = String::new();
        while !(answer.contains("\x1b[") && answer.ends_with(|last: char| last.is_ascii_alphabetic())) {
            let Some(byte) = this.send("getbyte", ())?.as_small() else { return Ok(NIL) };
            answer.push(char::from(byte as u8));
        }
        let numbers = answer.rsplit('[').next().and_then(|last| last.strip_suffix('R')?.split_once(';'));
        let from_zero = |number: &str| Some(number.parse::<i64>().ok()? - 1);
        ok(numbers.and_then(|(row, column)| Some(language::array((from_zero(row)?, from_zero(column)?)))))
    })
}
