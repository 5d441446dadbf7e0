//! Sending and receiving messages, past the buffer that `read` and `write` use.

use crate::address::Address;
use crate::addrinfo::Addrinfo;
use crate::ancillary;
use crate::constants::optional;
use crate::endpoint::{Endpoint, define_nonblocking, failure, own};
use crate::sys::{self, Control, Received};
use rustix::event::PollFlags;
use rustix::io::Errno;
use tu2rs_object::*;
use tu2rs_system::{Io, OrRaise, Source, argument, option, to_i32, with_options, would_block};

/// Enough for any datagram, and for the control messages of one.
const WHOLE_MESSAGE: usize = 1 << 18;
const ALL_CONTROLS: usize = 1 << 14;

pub fn define(basic: Class) {
    basic
        .defn("send", 2..=3, |this, args| {
            let to = argument(args, 2).non_nil().map(Address::of).transpose()?;
            let call = if to.is_some() { "sendto(2)" } else { "send(2)" };
            ok(send(this, args[0], to.as_ref(), &[], to_i32(args[1])?)?.map_err(|error| failure(error, call, ""))?)
        })
        .defn("recv", 1..=3, |this, args| Ok(receive_from(this, args)?.0));
    define_nonblocking(basic, "recv_nonblock", 1..=3, |this, args, options| {
        try_receive_from(this, args, options, &|text, _| Ok(text))
    });
    if !crate::has_addrinfo() {
        return;
    }
    basic
        .defn("sendmsg", 1.., |this, args| send_message(this, args, None))
        .defn("sendmsg_nonblock", 1.., |this, args| {
            let (args, options) = with_options(args, 1..)?;
            send_message(this, args, Some(options))
        })
        .defn("recvmsg", .., |this, args| {
            let (args, options) = with_options(args, 0..=3)?;
            receive_message(this, args, option(options, "scm_rights").into(), None)
        })
        .defn("recvmsg_nonblock", .., |this, args| {
            let (args, options) = with_options(args, 0..=3)?;
            let options = options.map(RHash::copy).unwrap_or_default();
            receive_message(this, args, options.delete(sym("scm_rights"))?.into(), Some(Some(options)))
        })
        // What Ruby's socket.rb calls.
        .defn("__sendmsg __sendmsg_nonblock", 4..=5, |this, args| {
            send_message(this, &[&args[..3], &args[3].to_ary()?.to_vec()].concat(), keyword_for(args.get(4))?)
        })
        .defn("__recvmsg __recvmsg_nonblock", 4..=5, |this, args| {
            receive_message(this, args, args[3], keyword_for(args.get(4))?)
        })
        .private("__sendmsg __sendmsg_nonblock __recvmsg __recvmsg_nonblock");
    for (hidden, name) in [("__read_nonblock", "read_nonblock"), ("__write_nonblock", "write_nonblock")] {
        let as_io = move |this, args: &[Value]| {
            let args = [&args[..args.len() - 1], &[keyword_for(args.last())?.flatten().into()]].concat();
            classes::io().find_method(name).map_or(Ok(NIL), |method| method.invoke(this, &args, true, NIL))
        };
        basic.def_closure(Symbol::literal(hidden), 2..=3, Box::new(as_io)).private(hidden);
    }
}

/// The options of a call that must not wait; `None` for one that may.
type Hurry = Option<Option<RHash>>;

fn keyword_for(exception: Option<&Value>) -> Result<Hurry> {
    exception.map(|&exception| RHash::from_pairs([(sym("exception"), exception)]).map(Some)).transpose()
}

pub fn send(
    this: Value,
    text: Value,
    to: Option<&Address>,
    controls: &[Control],
    flags: i32,
) -> Result<rustix::io::Result<usize>> {
    let bytes = text.to_str()?.to_vec();
    Endpoint::of(this)?
        .call_when_ready(PollFlags::OUT, |fd| sys::send(fd, &bytes, to, controls, flags | libc::MSG_DONTWAIT))
}

fn send_message(this: Value, args: &[Value], hurry: Hurry) -> Result {
    let (socket, flags) = (Endpoint::of(this)?, optional(args, 1, to_i32)?);
    let to = argument(args, 2).non_nil().map(Address::of).transpose()?;
    let controls = args.iter().skip(3).map(|&control| ancillary::to_control(socket.family(), control));
    let controls = controls.collect::<Result<Vec<_>>>()?;
    let bytes = args[0].to_str()?.to_vec();
    let sent = match hurry {
        None => send(this, args[0], to.as_ref(), &controls, flags)?,
        Some(options) => {
            match socket.call(|fd| sys::send(fd, &bytes, to.as_ref(), &controls, flags | libc::MSG_DONTWAIT)) {
                Err(Errno::AGAIN) => return would_block("sendmsg(2)", true, options),
                sent => sent,
            }
        }
    };
    ok(sent.at("", b"sendmsg(2)")?)
}

/// `None` only if it may not wait.
pub fn receive(this: Value, call: &str, lengths: [usize; 2], flags: i32, waits: bool) -> Result<Option<Received>> {
    let socket = Endpoint::of(this)?;
    if !Io::of(this)?.unread().is_empty() {
        return Err(io_error(format!("{} for buffered IO", if call == "recvmsg(2)" { "recvmsg" } else { "recv" })));
    }
    let attempt = |fd: rustix::fd::BorrowedFd| sys::receive(fd, lengths[0], lengths[1], flags | libc::MSG_DONTWAIT);
    let events = if flags & libc::MSG_OOB == 0 { PollFlags::IN } else { PollFlags::PRI };
    match if waits { socket.call_when_ready(events, attempt)? } else { socket.call(attempt) } {
        Err(Errno::AGAIN) => Ok(None),
        received => received.at("", call.as_bytes()).map(Some),
    }
}

fn to_length(value: Value) -> Result<usize> {
    usize::try_from(to_i32(value)?).map_err(|_| argument_error("negative string size (or size too big)"))
}

/// The text, in the caller's buffer if there is one, and who sent it.
fn receive_text(this: Value, args: &[Value], waits: bool) -> Result<Option<(Value, Address)>> {
    let (length, flags) = (to_length(args[0])?, optional(args, 1, to_i32)?);
    let buffer = argument(args, 2).non_nil().map(Value::to_str).transpose()?;
    let Some(Received { mut bytes, sender, .. }) = receive(this, "recvfrom(2)", [length, 0], flags, waits)? else {
        return Ok(None);
    };
    // The system does not wait for all on a socket that never blocks.
    let wants_all = waits && flags & (libc::MSG_WAITALL | libc::MSG_PEEK) == libc::MSG_WAITALL;
    while wants_all && (1..length).contains(&bytes.len()) && Endpoint::of(this)?.kind()? == libc::SOCK_STREAM {
        let more = receive(this, "recvfrom(2)", [length - bytes.len(), 0], flags, true)?;
        let Some(more) = more.filter(|more| !more.bytes.is_empty()) else { break };
        bytes.extend(more.bytes);
    }
    let text = buffer.unwrap_or_else(|| RString::binary(""));
    *text.modify()? = bytes;
    Ok(Some((text.value(), sender)))
}

pub fn receive_from(this: Value, args: &[Value]) -> Result<(Value, Address)> {
    receive_text(this, args, true).map(Option::unwrap_or_default)
}

pub fn try_receive_from(
    this: Value,
    args: &[Value],
    options: Option<RHash>,
    answer: &dyn Fn(Value, Address) -> Result,
) -> Result {
    match receive_text(this, args, false)? {
        Some((text, sender)) => answer(text, sender),
        None => would_block("recvfrom(2)", false, options),
    }
}

fn receive_message(this: Value, args: &[Value], wants_rights: Value, hurry: Hurry) -> Result {
    let length = |index, whole| argument(args, index).non_nil().map_or(Ok(whole), to_length);
    let (lengths, flags) = ([length(0, WHOLE_MESSAGE)?, length(2, ALL_CONTROLS)?], optional(args, 1, to_i32)?);
    #[cfg(target_os = "linux")]
    let flags = flags | libc::MSG_CMSG_CLOEXEC;
    let Some(received) = receive(this, "recvmsg(2)", lengths, flags, hurry.is_none())? else {
        return would_block("recvmsg(2)", false, hurry.flatten());
    };
    let rights = RArray::empty();
    for fd in received.descriptors.into_iter().filter(|_| wants_rights.is_truthy()) {
        let is_socket = rustix::net::sockopt::socket_type(&fd).is_ok();
        let descriptor = own(fd).or_raise()?;
        rights.push(constant_path(if is_socket { "Socket" } else { "IO" })?.send("for_fd", descriptor.number)?);
    }
    let sender = Addrinfo::of_socket(this, received.sender)?;
    let answer = RArray::new(vec![RString::binary(received.bytes).value(), sender, received.flags.into()]);
    for control in received.controls {
        let rights = wants_rights.is_truthy().then_some(rights);
        answer.push(ancillary::from_control(Endpoint::of(this)?.family(), control, rights)?);
    }
    ok(answer)
}
