//! A terminal's modes: raw and cooked input, echo, and its queues and size.

use rustix::fd::BorrowedFd;
use rustix::termios::{
    self, InputModes, LocalModes, OptionalActions, OutputModes, QueueSelector, SpecialCodeIndex, Termios,
};
use tu2rs_object::*;
use tu2rs_system::{Io, OrRaise, argument, ensure, to_i32, with_options};

pub fn define(io: Class) {
    io.defn("raw", 0..=1, |this, args| during(this, &raw(args)?, &|| yield_(this)))
        .defn("raw!", 0..=1, |this, args| change(this, &raw(args)?).map(|_| this))
        .def0("cooked", |this| during(this, &cook, &|| yield_(this)))
        .def0("cooked!", |this| change(this, &cook).map(|_| this))
        .def0("noecho", |this| during(this, &echo(false), &|| yield_(this)))
        .def1("echo=", |this, wanted| change(this, &echo(wanted.is_truthy())).map(|_| this))
        .def0("echo?", |this| ok(call(this, |fd| termios::tcgetattr(fd))?.local_modes.contains(LocalModes::ECHO)))
        .defn("getch", 0..=1, |this, args| during(this, &raw(args)?, &|| this.send("getc", ())))
        .defn("getpass", 0..=1, ask_unseen)
        .def0("iflush", |this| discard(this, QueueSelector::IFlush))
        .def0("oflush", |this| discard(this, QueueSelector::OFlush))
        .def0("ioflush", |this| discard(this, QueueSelector::IOFlush))
        .def1("winsize=", resize);
}

fn call<T>(this: Value, call: impl FnMut(BorrowedFd) -> rustix::io::Result<T>) -> Result<T> {
    let io = Io::of(this)?;
    io.descriptor()?.call(call).at("", &io.name())
}

/// Gives the settings from before.
fn change(this: Value, edit: &dyn Fn(&mut Termios)) -> Result<Termios> {
    let before = call(this, |fd| termios::tcgetattr(fd))?;
    let mut after = before.clone();
    edit(&mut after);
    call(this, |fd| termios::tcsetattr(fd, OptionalActions::Now, &after)).map(|()| before)
}

fn during(this: Value, edit: &dyn Fn(&mut Termios), body: &dyn Fn() -> Result) -> Result {
    let before = change(this, edit)?;
    ensure(body(), || change(this, &|settings| *settings = before.clone()).map(|_| NIL))
}

fn raw(args: &[Value]) -> Result<impl Fn(&mut Termios) + use<>> {
    let given =
        named_keywords(with_options(args, 0)?.1, ["min", "time", "intr"])?.map(|value| value.and_then(Value::non_nil));
    let least = given[0].map_or(Ok(i32::from(given[1].is_none())), to_i32)? as u8;
    let tenths = (given[1].map_or(Ok(0.0), Value::to_f64)? * 10.0) as u8;
    Ok(move |settings: &mut Termios| {
        settings.make_raw();
        settings.local_modes -= LocalModes::ECHOE | LocalModes::ECHOK;
        settings.special_codes[SpecialCodeIndex::VMIN] = least;
        settings.special_codes[SpecialCodeIndex::VTIME] = tenths;
        if given[2] == Some(TRUE) {
            settings.input_modes |= InputModes::BRKINT;
            settings.local_modes |= LocalModes::ISIG;
            settings.output_modes |= OutputModes::OPOST;
        }
    })
}

fn cook(settings: &mut Termios) {
    settings.input_modes |= InputModes::BRKINT | InputModes::ISTRIP | InputModes::ICRNL | InputModes::IXON;
    settings.output_modes |= OutputModes::OPOST;
    settings.local_modes |= LocalModes::ECHO | LocalModes::ECHOE | LocalModes::ECHOK | LocalModes::ECHONL;
    settings.local_modes |= LocalModes::ICANON | LocalModes::ISIG | LocalModes::IEXTEN;
}

fn echo(wanted: bool) -> impl Fn(&mut Termios) {
    move |settings| {
        settings.local_modes.set(if wanted { LocalModes::ECHO } else { LocalModes::ECHO | LocalModes::ECHONL }, wanted)
    }
}

fn ask_unseen(this: Value, args: &[Value]) -> Result {
    let out = if this == constant_path("STDIN")? { global("$stderr")? } else { this };
    argument(args, 0).non_nil().map(|prompt| out.send("write", prompt.to_str()?)).transpose()?;
    let line = ensure(during(this, &echo(false), &|| this.send("gets", ())), || out.send("write", "\n"))?;
    line.non_nil().map_or(Ok(NIL), |line| line.send("chomp", ()))
}

fn discard(this: Value, queue: QueueSelector) -> Result {
    call(this, |fd| termios::tcflush(fd, queue)).map(|()| this)
}

fn resize(this: Value, size: Value) -> Result {
    let size = classes::kernel().value().send("Array", size)?.to_ary()?;
    if size.len() != 2 && size.len() != 4 {
        return Err(argument_error(format!("wrong number of arguments (given {}, expected 2 or 4)", size.len())));
    }
    let part = |index| size.at(index).non_nil().map_or(Ok(0), to_i32).map(|number| number as u16);
    let size = termios::Winsize { ws_row: part(0)?, ws_col: part(1)?, ws_xpixel: part(2)?, ws_ypixel: part(3)? };
    call(this, |fd| termios::tcsetwinsize(fd, size)).map(|()| this)
}
