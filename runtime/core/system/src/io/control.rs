//! A stream's position, encodings and other settings.

use super::options::Conversion;
use super::{Io, Mode, Source};
use crate::encodings::{default_external, encoding_object};
use crate::errno::{OrRaise, errno_error};
use crate::support::{argument, to_i32, with_options};
use crate::sys;
use rustix::fs::{OFlags, SeekFrom};
use rustix::io::FdFlags;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .def0("pos tell", position)
        .def1("pos=", |this, offset| ok(Io::open(this)?.seek(to_position(&[offset])?)?))
        .defn("seek", 1..=2, |this, args| Io::open(this)?.seek(to_position(args)?).map(|_| 0.into()))
        .defn("sysseek", 1..=2, sysseek)
        .def0("rewind", rewind)
        .def0("lineno", |this| ok(Io::readable(this)?.line_number.get()))
        .def1("lineno=", |this, number| {
            Io::readable(this)?.line_number.set(to_i32(number)?.into());
            Ok(number)
        })
        .def0("sync", |this| ok(Io::open(this)?.sync.get()))
        .def1("sync=", |this, sync| {
            Io::open(this)?.sync.set(sync.is_truthy());
            Ok(sync)
        })
        .def0("flush", |this| Io::open(this)?.flush().map(|()| this))
        .def0("fsync fdatasync", |this| {
            Io::open(this)?.flushed()?.call(|fd| rustix::fs::fsync(fd)).or_raise().map(|()| 0.into())
        })
        .def0("fileno to_i", |this| ok(Io::of(this)?.descriptor()?.number))
        .def0("to_io", Ok)
        .def0("pid", |this| ok(Io::open(this)?.pid.get()))
        .def0("tty? isatty", |this| {
            ok(Io::of(this)?.descriptor()?.call(|fd| Ok(rustix::termios::isatty(fd))).or_raise()?)
        })
        .def0("inspect", inspect)
        .def0("binmode", binmode)
        .def0("binmode?", |this| ok(Io::open(this)?.mode.get().binary))
        .def0("external_encoding", external_encoding)
        .def0("internal_encoding", |this| Io::of(this)?.conversion.get().internal.map_or(Ok(NIL), encoding_object))
        .defn("set_encoding", 1..=3, set_encoding)
        .def0("set_encoding_by_bom", set_encoding_by_bom)
        .def0("close_on_exec?", |this| ok(fcntl(this, &[libc::F_GETFD.into()])?.to_i64()? & 1 == 1))
        .def1("close_on_exec=", |this, closes| {
            fcntl(this, &[libc::F_SETFD.into(), i32::from(closes.is_truthy()).into()]).map(|_| NIL)
        })
        .defn("fcntl", 1..=2, fcntl)
        .defn("ioctl", 1..=2, |this, args| control_with_bytes(this, true, args))
        .defn("advise", 1..=3, advise);
}

fn position(this: Value) -> Result {
    let io = Io::open(this)?;
    let ahead = io.check("rb_io_tell", io.flushed()?.call(|fd| rustix::fs::tell(fd)))?;
    ok(ahead as i64 - io.unread().len() as i64)
}

fn to_position(args: &[Value]) -> Result<SeekFrom> {
    let offset = args[0].to_i64()?;
    let whence = match argument(args, 1).as_symbol().map(Symbol::name) {
        Some("SET") => 0,
        Some("CUR") => 1,
        Some("END") => 2,
        _ => args.get(1).map_or(Ok(0), |whence| whence.to_i64())?,
    };
    match whence {
        0 => Ok(SeekFrom::Start(offset as u64)),
        1 => Ok(SeekFrom::Current(offset)),
        2 => Ok(SeekFrom::End(offset)),
        3 => Ok(SeekFrom::Data(offset as u64)),
        4 => Ok(SeekFrom::Hole(offset as u64)),
        _ => Err(errno_error(libc::EINVAL, "", b"")),
    }
}

fn sysseek(this: Value, args: &[Value]) -> Result {
    let (position, io) = (to_position(args)?, Io::open(this)?);
    if !io.unread().is_empty() {
        return Err(io_error("sysseek for buffered IO"));
    }
    if !io.descriptor()?.pending.borrow().is_empty() {
        warn("sysseek for buffered IO")?;
    }
    ok(io.seek(position)?)
}

fn rewind(this: Value) -> Result {
    let io = Io::open(this)?;
    io.seek(SeekFrom::Start(0))?;
    io.line_number.set(0);
    ok(0)
}

fn inspect(this: Value) -> Result {
    let Some(io) = this.data::<Io>() else { return ok(this.default_to_s()) };
    let number = io.descriptor.borrow().as_ref().map(|descriptor| descriptor.number);
    let subject = match (io.path.get().as_string().map(RString::text), number) {
        (Some(path), Some(_)) => path,
        (Some(path), None) => format!("{path} (closed)"),
        (None, Some(number)) => format!("fd {number}"),
        (None, None) => "(closed)".into(),
    };
    ok(format!("#<{}:{subject}>", this.class()))
}

fn binmode(this: Value) -> Result {
    let io = Io::open(this)?;
    io.mode.update(|mode| Mode { binary: true, text: false, ..mode });
    io.conversion.set(Conversion { external: Some(Encoding::BINARY), ..Conversion::default() });
    Ok(this)
}

fn external_encoding(this: Value) -> Result {
    let io = Io::of(this)?;
    match io.conversion.get().external {
        None if io.mode.get().write => Ok(NIL),
        external => encoding_object(external.map_or_else(default_external, Ok)?),
    }
}

fn set_encoding(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1..=2)?;
    let io = Io::open(this)?;
    let conversion = Conversion::of(args[0], argument(args, 1))?.with_options(options, io.mode.get())?;
    io.conversion.set(conversion.check_readable_as_text(io.mode.get())?);
    Ok(this)
}

fn set_encoding_by_bom(this: Value) -> Result {
    this.check_frozen()?;
    let io = Io::open(this)?;
    match io.conversion.get() {
        _ if !io.mode.get().binary => Err(argument_error("ASCII incompatible encoding needs binmode")),
        Conversion { internal: Some(_), .. } => Err(argument_error("encoding conversion is set")),
        Conversion { external: Some(external), .. } if external != Encoding::BINARY => {
            Err(argument_error(format!("encoding is set to {} already", external.name())))
        }
        _ if !io.mode.get().read => Ok(NIL),
        _ => io.read_byte_order_mark()?.map_or(Ok(NIL), encoding_object),
    }
}

fn fcntl(this: Value, args: &[Value]) -> Result {
    let command = to_i32(args[0])?;
    let descriptor = Io::of(this)?.descriptor()?;
    let number = argument(args, 1).as_small().unwrap_or(i64::from(argument(args, 1) == TRUE)) as u32;
    let answer = match command {
        libc::F_GETFD => descriptor.call(|fd| rustix::io::fcntl_getfd(fd)).map(|flags| flags.bits()),
        libc::F_SETFD => {
            descriptor.call(|fd| rustix::io::fcntl_setfd(fd, FdFlags::from_bits_retain(number))).map(|()| 0)
        }
        libc::F_GETFL => descriptor.call(|fd| rustix::fs::fcntl_getfl(fd)).map(|flags| flags.bits()),
        libc::F_SETFL => {
            descriptor.call(|fd| rustix::fs::fcntl_setfl(fd, OFlags::from_bits_retain(number))).map(|()| 0)
        }
        libc::F_DUPFD => descriptor.call(|fd| rustix::io::fcntl_dupfd_cloexec(fd, number as i32)).map(|fd| {
            let copy = super::Descriptor::new(fd);
            copy.keep(true);
            copy.number as u32
        }),
        _ if argument(args, 1).as_string().is_some() => return control_with_bytes(this, false, args),
        _ => {
            return ok(descriptor
                .call(|fd| Ok(sys::control_with_number(fd, command, number as i32)))
                .or_raise()?
                .or_raise()?);
        }
    };
    ok(answer.or_raise()?)
}

/// The argument is a String that holds a struct, and receives what the system makes of it.
fn control_with_bytes(this: Value, is_ioctl: bool, args: &[Value]) -> Result {
    const LEAST_LENGTH: usize = 256;
    let (command, io) = (args[0].to_i64()?, Io::open(this)?);
    let Some(string) = argument(args, 1).try_to_str()? else { return Err(unsupported("IO#ioctl without a String")) };
    let mut bytes = string.to_vec();
    bytes.resize(bytes.len().max(LEAST_LENGTH), 0);
    let status =
        io.descriptor()?.call(|fd| Ok(sys::control_with_bytes(fd, is_ioctl, command, &mut bytes))).or_raise()?;
    *string.modify()? = bytes;
    ok(status.at("", &io.name())?)
}

/// Advice has no effect that a program can see, so checking it is all there is to do.
fn advise(this: Value, args: &[Value]) -> Result {
    let Some(advice) = args[0].as_symbol() else {
        return Err(type_error(format!("wrong argument type {} (expected Symbol)", args[0].description())));
    };
    if !["normal", "sequential", "random", "willneed", "dontneed", "noreuse"].contains(&advice.name()) {
        return Err(Error::new(classes::not_implemented_error(), format!("Unsupported advice: :{advice}")));
    }
    args[1..].iter().filter_map(|bound| bound.non_nil()).try_for_each(|bound| bound.to_i64().map(drop))?;
    Io::open(this).map(|_| NIL)
}

/// `IO#winsize`: the rows and columns of a terminal.
pub fn window_size(this: Value) -> Result {
    let io = Io::of(this)?;
    let size = io.descriptor()?.call(|fd| rustix::termios::tcgetwinsize(fd)).at("", &io.name())?;
    ok(vec![size.ws_row.into(), size.ws_col.into()])
}
