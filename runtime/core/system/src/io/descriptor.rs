//! File descriptors by number, each with its write buffer.
//!
//! Ruby names descriptors by integer, and safe Rust cannot borrow one from an integer. So every
//! descriptor that the program opens is entered in a table, where `IO.new(number)` finds it.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use rustix::io::{Errno, Result};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};
use std::time::Duration;

enum Handle {
    Standard(BorrowedFd<'static>),
    Owned(OwnedFd),
    Closed,
}

pub struct Descriptor {
    pub number: i32,
    handle: RefCell<Handle>,
    /// Bytes written by the program that the system has not had yet.
    pub pending: RefCell<Vec<u8>>,
    /// A file that the program opened, which unlike a pipe or a terminal never makes it wait.
    is_seekable: Cell<bool>,
}

thread_local! {
    static OPEN: RefCell<BTreeMap<i32, Weak<Descriptor>>> = const { RefCell::new(BTreeMap::new()) };
    /// Descriptors that stay open although no IO refers to them.
    static KEPT: RefCell<BTreeMap<i32, Rc<Descriptor>>> = const { RefCell::new(BTreeMap::new()) };
}

impl Descriptor {
    fn register(number: i32, handle: Handle) -> Rc<Descriptor> {
        let is_seekable = Cell::new(matches!(&handle, Handle::Owned(fd) if rustix::fs::tell(fd).is_ok()));
        let descriptor =
            Rc::new(Descriptor { number, handle: RefCell::new(handle), pending: RefCell::default(), is_seekable });
        OPEN.with_borrow_mut(|open| open.insert(number, Rc::downgrade(&descriptor)));
        descriptor
    }

    pub fn new(fd: OwnedFd) -> Rc<Descriptor> {
        Descriptor::register(fd.as_raw_fd(), Handle::Owned(fd))
    }

    pub fn find(number: i32) -> Result<Rc<Descriptor>> {
        let known = OPEN.with_borrow(|open| open.get(&number).and_then(Weak::upgrade));
        let standard = match (known, number) {
            (Some(descriptor), _) => return Ok(descriptor),
            (None, 0) => rustix::stdio::stdin(),
            (None, 1) => rustix::stdio::stdout(),
            (None, 2) => rustix::stdio::stderr(),
            _ => {
                let inherited = Descriptor::new(crate::sys::adopt_inherited(number).ok_or(Errno::BADF)?);
                inherited.keep(true);
                return Ok(inherited);
            }
        };
        Ok(Descriptor::register(number, Handle::Standard(standard)))
    }

    /// Keeps the descriptor open until it is closed by hand, or lets it go with its last IO.
    pub fn keep(self: &Rc<Self>, keep: bool) {
        KEPT.with_borrow_mut(
            |kept| if keep { kept.insert(self.number, self.clone()) } else { kept.remove(&self.number) },
        );
    }

    /// Runs a system call on the descriptor, again if a signal interrupts it.
    pub fn call<T>(&self, mut call: impl FnMut(BorrowedFd) -> Result<T>) -> Result<T> {
        match &*self.handle.borrow() {
            Handle::Standard(fd) => rustix::io::retry_on_intr(|| call(*fd)),
            Handle::Owned(fd) => rustix::io::retry_on_intr(|| call(fd.as_fd())),
            Handle::Closed => Err(Errno::BADF),
        }
    }

    pub fn duplicate(&self) -> Result<OwnedFd> {
        self.call(|fd| rustix::io::fcntl_dupfd_cloexec(fd, 3))
    }

    /// Makes this number refer to the file that `source` has open.
    pub fn redirect(&self, source: &Descriptor) -> Result<()> {
        if self.number == source.number {
            return Ok(());
        }
        self.is_seekable.set(source.is_seekable.get());
        source.call(|source| match (&mut *self.handle.borrow_mut(), self.number) {
            (Handle::Owned(target), _) => {
                rustix::io::dup2(source, target)?;
                rustix::io::fcntl_setfd(target, rustix::io::FdFlags::CLOEXEC)
            }
            (Handle::Closed, _) => Err(Errno::BADF),
            (_, 0) => rustix::stdio::dup2_stdin(source),
            (_, 1) => rustix::stdio::dup2_stdout(source),
            _ => rustix::stdio::dup2_stderr(source),
        })
    }

    /// Whether the descriptor is ready for `events` within `patience`.
    pub fn ready(&self, events: PollFlags, patience: Duration) -> Result<bool> {
        if events != PollFlags::PRI && self.is_seekable.get() {
            return Ok(true);
        }
        let timeout = Timespec::try_from(patience).ok();
        // A hang-up or an error makes a read or write return at once, but is no urgent data.
        let wanted = if events == PollFlags::PRI { events } else { PollFlags::all() };
        self.call(|fd| {
            let mut watched = [PollFd::from_borrowed_fd(fd, events)];
            poll(&mut watched, timeout.as_ref()).map(|_| watched[0].revents().intersects(wanted))
        })
    }

    /// A read of such a socket fails at once, though it is never ready for one.
    pub fn is_listening(&self) -> bool {
        !self.is_seekable.get() && self.call(|fd| rustix::net::sockopt::socket_acceptconn(fd)) == Ok(true)
    }

    /// How long a read waits, if this is a terminal that is set to give nothing rather than wait for ever.
    pub fn patience_of_terminal(&self) -> Option<Duration> {
        use rustix::termios::{LocalModes, SpecialCodeIndex, tcgetattr};
        let settings = (!self.is_seekable.get()).then(|| self.call(|fd| tcgetattr(fd)).ok())??;
        let codes = &settings.special_codes;
        (!settings.local_modes.contains(LocalModes::ICANON) && codes[SpecialCodeIndex::VMIN] == 0)
            .then(|| Duration::from_millis(u64::from(codes[SpecialCodeIndex::VTIME]) * 100))
    }

    /// Writes what fits without waiting, since another Ruby thread may be the reader of a full pipe.
    pub fn write_some(&self, bytes: &[u8]) -> Result<usize> {
        if self.is_seekable.get() || self.number <= 2 {
            return self.call(|fd| rustix::io::write(fd, bytes));
        }
        self.call(|fd| {
            let flags = rustix::fs::fcntl_getfl(fd)?;
            rustix::fs::fcntl_setfl(fd, flags | rustix::fs::OFlags::NONBLOCK)?;
            let written = rustix::io::write(fd, bytes);
            rustix::fs::fcntl_setfl(fd, flags).and(written)
        })
    }

    /// Writes the pending bytes. After `EAGAIN` the rest stay pending; other errors drop them.
    pub fn write_pending(&self) -> Result<()> {
        let mut pending = self.pending.borrow_mut();
        let mut written = 0;
        while written < pending.len() {
            match self.write_some(&pending[written..]) {
                Ok(count) => written += count,
                Err(error) => {
                    let done = if error == Errno::AGAIN { written } else { pending.len() };
                    pending.drain(..done);
                    return Err(error);
                }
            }
        }
        pending.clear();
        Ok(())
    }

    /// Closes the descriptor. The three standard ones stay open, as in Ruby.
    pub fn close(self: &Rc<Self>) -> Result<()> {
        match *self.handle.borrow() {
            Handle::Standard(_) => return Ok(()),
            Handle::Closed => return Err(Errno::BADF),
            Handle::Owned(_) => {}
        }
        self.handle.replace(Handle::Closed);
        OPEN.with_borrow_mut(|open| open.remove(&self.number));
        self.keep(false);
        Ok(())
    }

    /// Writes what every open descriptor has pending, for the end of the program.
    pub fn write_all_pending() {
        let open: Vec<_> = OPEN.with_borrow(|open| open.values().filter_map(Weak::upgrade).collect());
        for descriptor in open {
            // Ruby does not report a failure this late either.
            let _ = descriptor.write_pending();
        }
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // Nobody is left to hear of a failure.
        let _ = self.write_pending();
    }
}
