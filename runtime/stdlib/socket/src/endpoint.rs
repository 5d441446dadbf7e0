//! The system's socket beneath an object, and the calls on it that may have to wait.

use crate::address::Address;
use crate::sys;
use rustix::event::PollFlags;
use rustix::fd::{BorrowedFd, OwnedFd};
use rustix::io::{Errno, FdFlags};
use rustix::net::{self, AddressFamily, Protocol, SocketType};
use std::rc::Rc;
use std::time::{Duration, Instant};
use tu2rs_object::*;
use tu2rs_system::{Descriptor, Io, OrRaise, errno_error, wait_for};

/// The outcome of a system call, which the caller words as Ruby does.
pub type Call<T> = rustix::io::Result<T>;

#[derive(Clone)]
pub struct Endpoint(Rc<Io>);

fn to_rustix([family, kind, protocol]: sys::Kinds) -> (AddressFamily, SocketType, Option<Protocol>) {
    let protocol = std::num::NonZero::new(protocol as u32).map(Protocol::from_raw);
    (AddressFamily::from_raw(family as _), SocketType::from_raw(kind as _), protocol)
}

/// A descriptor that children do not inherit.
pub fn own(fd: OwnedFd) -> Call<Rc<Descriptor>> {
    rustix::io::fcntl_setfd(&fd, FdFlags::CLOEXEC).map(|()| Descriptor::new(fd))
}

/// The Errno exception for a call, which names what it was for.
pub fn failure(error: Errno, call: &str, subject: &str) -> Error {
    const NAMES_THE_ADDRESS: Era = version::since(Version::V2_1);
    let message = if dialect().has(NAMES_THE_ADDRESS) && !subject.is_empty() {
        format!("{call} for {subject}")
    } else {
        call.into()
    };
    errno_error(error.raw_os_error(), "", message.as_bytes())
}

impl Endpoint {
    pub fn of(this: Value) -> Result<Endpoint> {
        Io::open(this).map(Endpoint)
    }

    pub fn around(descriptor: Rc<Descriptor>) -> Endpoint {
        Endpoint(Rc::new(Io::of_socket(descriptor)))
    }

    fn new(fd: OwnedFd) -> Call<Endpoint> {
        rustix::io::ioctl_fionbio(&fd, true)?;
        own(fd).map(Endpoint::around)
    }

    pub fn open(kinds: sys::Kinds) -> Call<Endpoint> {
        let (family, kind, protocol) = to_rustix(kinds);
        let open = || net::socket(family, kind, protocol);
        Endpoint::new(open().or_else(|error| {
            // Sockets that nothing refers to any more are closed when they are collected.
            (error == Errno::MFILE).then(collect_garbage).ok_or(error).and_then(|_| open())
        })?)
    }

    pub fn pair(kinds: sys::Kinds) -> Call<[Endpoint; 2]> {
        let (family, kind, protocol) = to_rustix(kinds);
        let (first, second) = net::socketpair(family, kind, net::SocketFlags::empty(), protocol)?;
        Ok([Endpoint::new(first)?, Endpoint::new(second)?])
    }

    /// Makes `this`, an allocated object, the socket.
    pub fn attach(self, this: Value) -> Result {
        this.set_shared_data(self.0);
        this.put_ivar("do_not_reverse_lookup", crate::basic::skips_lookups_by_default()?);
        Ok(this)
    }

    pub fn into_object(self, class: Class) -> Result {
        self.attach(class.allocate()?)
    }

    /// Leaves the descriptor open for whoever is given its number.
    pub fn into_number(self) -> Result {
        let descriptor = self.0.descriptor()?;
        descriptor.keep(true);
        ok(descriptor.number)
    }

    pub fn call<T>(&self, call: impl FnMut(BorrowedFd) -> Call<T>) -> Call<T> {
        self.0.descriptor().map_err(|_| Errno::BADF)?.call(call)
    }

    /// Tries `call` whenever the socket is ready, until it no longer says that it would block.
    pub fn call_when_ready<T>(
        &self,
        events: PollFlags,
        mut call: impl FnMut(BorrowedFd) -> Call<T>,
    ) -> Result<Call<T>> {
        loop {
            match self.call(&mut call) {
                Err(Errno::AGAIN) => drop(self.0.wait(events)?),
                outcome => return Ok(outcome),
            }
        }
    }

    pub fn local_address(&self) -> Result<Address> {
        self.call(|fd| net::getsockname(fd)).map(|name| sys::from_rustix(&name)).at("", b"getsockname(2)")
    }

    pub fn remote_address(&self) -> Result<Address> {
        let name = self.call(|fd| net::getpeername(fd)).at("", b"getpeername(2)")?;
        Ok(name.as_ref().map(sys::from_rustix).unwrap_or_default())
    }

    pub fn family(&self) -> i32 {
        self.local_address().map_or(libc::AF_UNSPEC, |address| address.family())
    }

    pub fn kind(&self) -> Result<i32> {
        Ok(self.call(|fd| net::sockopt::socket_type(fd)).at("", b"getsockopt(SO_TYPE)")?.as_raw() as i32)
    }

    pub fn bind(&self, address: &Address) -> Call<()> {
        self.call(|fd| net::bind(fd, &sys::to_rustix(address)?))
    }

    pub fn listen(&self, backlog: i32) -> Result {
        self.0.descriptor()?;
        self.call(|fd| net::listen(fd, backlog)).at("", b"listen(2)").map(|()| 0.into())
    }

    pub fn begin_connecting(&self, address: &Address) -> Call<()> {
        self.call(|fd| net::connect(fd, &sys::to_rustix(address)?))
    }

    /// A connection that is not made by the deadline is `ETIMEDOUT`.
    pub fn connect(&self, address: &Address, deadline: Option<Instant>) -> Result<Call<()>> {
        let mut is_under_way = false;
        wait_for(|patience| {
            if is_under_way && self.0.descriptor()?.ready(PollFlags::OUT, patience).or_raise()? {
                return Ok(Some(self.call(|fd| net::sockopt::socket_error(fd)).flatten()));
            }
            match (!is_under_way).then(|| self.begin_connecting(address)) {
                Some(Err(Errno::INPROGRESS | Errno::ALREADY)) => is_under_way = true,
                // A Unix server's queue is full.
                Some(Err(Errno::AGAIN)) => std::thread::sleep(patience.min(Duration::from_millis(1))),
                Some(outcome) => return Ok(Some(outcome)),
                None => {}
            }
            Ok(deadline.filter(|&deadline| deadline <= Instant::now()).map(|_| Err(Errno::TIMEDOUT)))
        })
    }

    /// `None` if nobody is waiting to be accepted.
    pub fn try_accept(&self) -> Result<Option<(Endpoint, Address)>> {
        // One that the program inherited may be in blocking mode.
        self.call(|fd| rustix::io::ioctl_fionbio(fd, true)).or_raise()?;
        let accepted = self.call(|fd| net::acceptfrom(fd));
        if matches!(accepted, Err(Errno::AGAIN | Errno::CONNABORTED)) {
            return Ok(None);
        }
        let (fd, peer) = accepted.at("", b"accept(2)")?;
        Ok(Some((Endpoint::new(fd).or_raise()?, peer.as_ref().map(sys::from_rustix).unwrap_or_default())))
    }

    pub fn accept(&self) -> Result<(Endpoint, Address)> {
        loop {
            match self.try_accept()? {
                Some(accepted) => return Ok(accepted),
                None => drop(self.0.wait(PollFlags::IN)?),
            }
        }
    }
}

/// The moment that is a number of seconds from now, unless that is nil.
pub fn deadline(seconds: Option<Value>) -> Result<Option<Instant>> {
    let Some(seconds) = seconds.and_then(Value::non_nil) else { return Ok(None) };
    Ok(Duration::try_from_secs_f64(seconds.to_f64()?.max(0.0)).ok().and_then(|wait| Instant::now().checked_add(wait)))
}

/// Gives the server classes whose `accept` returns only the new socket, which is a `client`.
pub fn define_accepting(server: Class, client: Class) {
    let accept = move |this, _: &[Value]| Endpoint::of(this)?.accept()?.0.into_object(client);
    server.def_closure(Symbol::literal("accept"), 0, Box::new(accept));
    define_nonblocking(server, "accept_nonblock", 0..=0, move |this, _, options| {
        match Endpoint::of(this)?.try_accept()? {
            Some((accepted, _)) => accepted.into_object(client),
            None => tu2rs_system::would_block("accept(2)", false, options),
        }
    });
    server
        .def0("sysaccept", |this| Endpoint::of(this)?.accept()?.0.into_number())
        .def1("listen", |this, backlog| Endpoint::of(this)?.listen(tu2rs_system::to_i32(backlog)?));
}

/// Defines a method with the keyword `exception`, and the private one that Ruby's socket.rb calls
/// with that as its last argument.
pub fn define_nonblocking(
    class: Class,
    name: &'static str,
    arity: std::ops::RangeInclusive<u8>,
    body: impl Fn(Value, &[Value], Option<RHash>) -> Result + Copy + 'static,
) {
    let public = move |this, args: &[Value]| {
        let (args, options) = tu2rs_system::with_options(args, arity.clone())?;
        body(this, args, options)
    };
    class.def_closure(Symbol::literal(name), .., Box::new(public));
    let private = move |this, args: &[Value]| {
        let (exception, args) = (args[args.len() - 1], &args[..args.len() - 1]);
        body(this, args, Some(RHash::from_pairs([(sym("exception"), exception)])?))
    };
    let hidden = Symbol::new(&format!("__{name}"));
    class.def_closure(hidden, 1.., Box::new(private)).private(hidden.name());
}
