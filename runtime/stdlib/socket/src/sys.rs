//! What rustix leaves out: the resolver, and calls whose structs Ruby code packs itself. All of
//! this crate's `unsafe` is here.
#![allow(unsafe_code)]

use crate::address::Address;
use rustix::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use rustix::io::{Errno, Result};
use rustix::net::SocketAddrAny;
use rustix::net::addr::SocketAddrStorage;
use std::ffi::{CStr, c_char};
use std::mem::{MaybeUninit, zeroed};
use std::ptr::{null, null_mut};

fn checked(status: isize) -> Result<usize> {
    usize::try_from(status).map_err(|_| Errno::from_io_error(&std::io::Error::last_os_error()).unwrap_or(Errno::INVAL))
}

fn or_null(text: Option<&CStr>) -> *const c_char {
    text.map_or(null(), CStr::as_ptr)
}

/// # Safety
/// `text` is null or ends in a NUL.
unsafe fn copy_text(text: *const c_char) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes().to_vec())
}

/// # Safety
/// `start` has `length` readable bytes.
unsafe fn copy_address(start: *const libc::sockaddr, length: usize) -> Address {
    // SAFETY: the caller's promise.
    Address(unsafe { std::slice::from_raw_parts(start.cast(), length) }.to_vec())
}

pub fn from_rustix(address: &SocketAddrAny) -> Address {
    // SAFETY: that many bytes of it are set.
    unsafe { copy_address(address.as_ptr().cast(), address.addr_len() as usize) }
}

pub fn to_rustix(address: &Address) -> Result<SocketAddrAny> {
    if !(2..=size_of::<SocketAddrStorage>()).contains(&address.0.len()) {
        return Err(Errno::INVAL);
    }
    // SAFETY: the bytes fit, the rest is zeroes, and only the system reads the result.
    unsafe {
        let mut storage = MaybeUninit::<SocketAddrStorage>::zeroed();
        storage.as_mut_ptr().cast::<u8>().copy_from(address.0.as_ptr(), address.0.len());
        Ok(SocketAddrAny::new(storage, address.0.len() as _))
    }
}

/// What to look for, and what was found: a family, a type and a protocol.
pub type Kinds = [i32; 3];

pub struct Found {
    pub address: Address,
    pub kinds: Kinds,
    pub canonical_name: Option<Vec<u8>>,
}

fn complaint(status: i32) -> String {
    // SAFETY: it gives static text.
    String::from_utf8_lossy(&unsafe { copy_text(libc::gai_strerror(status)) }.unwrap_or_default()).into_owned()
}

pub fn addresses(
    host: Option<&CStr>,
    port: Option<&CStr>,
    kinds: Kinds,
    flags: i32,
) -> std::result::Result<Vec<Found>, String> {
    // SAFETY: zeroes are valid hints, and the list is read only until it is freed.
    unsafe {
        let mut hints: libc::addrinfo = zeroed();
        [hints.ai_family, hints.ai_socktype, hints.ai_protocol] = kinds;
        hints.ai_flags = flags;
        let mut first = null_mut();
        match libc::getaddrinfo(or_null(host), or_null(port), &raw const hints, &raw mut first) {
            0 => {}
            status => return Err(complaint(status)),
        }
        let entries = std::iter::successors(first.as_ref(), |entry| entry.ai_next.as_ref());
        let found = Vec::from_iter(entries.map(|entry| Found {
            address: copy_address(entry.ai_addr, entry.ai_addrlen as usize),
            kinds: [entry.ai_family, entry.ai_socktype, entry.ai_protocol],
            canonical_name: copy_text(entry.ai_canonname),
        }));
        libc::freeaddrinfo(first);
        Ok(found)
    }
}

/// The host's name and the service's.
pub fn names(address: &Address, flags: i32) -> std::result::Result<[String; 2], String> {
    const ROOM: usize = 1025;
    let address = to_rustix(address).map_err(|_| complaint(libc::EAI_FAMILY))?;
    let mut names = [[0_u8; ROOM]; 2];
    let [host, service] = names.each_mut().map(|name| name.as_mut_ptr().cast());
    // SAFETY: each length is its buffer's.
    match unsafe {
        libc::getnameinfo(address.as_ptr().cast(), address.addr_len(), host, ROOM as _, service, ROOM as _, flags)
    } {
        0 => Ok(names.map(|name| CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned())),
        status => Err(complaint(status)),
    }
}

pub fn port_of_service(name: &CStr, protocol: &CStr) -> Option<u16> {
    // SAFETY: only Ruby's thread uses the static entry.
    unsafe { libc::getservbyname(name.as_ptr(), protocol.as_ptr()).as_ref() }
        .map(|entry| u16::from_be(entry.s_port as u16))
}

pub fn service_at_port(port: u16, protocol: &CStr) -> Option<Vec<u8>> {
    // SAFETY: only Ruby's thread uses the static entry.
    unsafe { copy_text(libc::getservbyport(port.to_be().into(), protocol.as_ptr()).as_ref()?.s_name) }
}

pub struct Interface {
    pub name: Vec<u8>,
    pub index: u32,
    pub flags: u32,
    /// Its own address, its mask, and the broadcast or the far address.
    pub addresses: [Option<Address>; 3],
}

pub fn interfaces() -> Result<Vec<Interface>> {
    // SAFETY: an address is as long as its family says, and the list is read only until it is freed.
    unsafe {
        let copy = |address: *mut libc::sockaddr| {
            let length = match address.as_ref()?.sa_family.into() {
                libc::AF_INET6 => size_of::<libc::sockaddr_in6>(),
                _ => size_of::<libc::sockaddr>(),
            };
            Some(copy_address(address, length))
        };
        let mut first = null_mut();
        checked(libc::getifaddrs(&raw mut first) as isize)?;
        let entries = std::iter::successors(first.as_ref(), |entry| entry.ifa_next.as_ref());
        let found = Vec::from_iter(entries.map(|entry| {
            #[cfg(target_os = "linux")]
            let other = entry.ifa_ifu;
            #[cfg(not(target_os = "linux"))]
            let other = entry.ifa_dstaddr;
            Interface {
                name: copy_text(entry.ifa_name).unwrap_or_default(),
                index: libc::if_nametoindex(entry.ifa_name),
                flags: entry.ifa_flags,
                addresses: [entry.ifa_addr, entry.ifa_netmask, other].map(copy),
            }
        }));
        libc::freeifaddrs(first);
        Ok(found)
    }
}

pub fn option(fd: BorrowedFd, level: i32, name: i32) -> Result<Vec<u8>> {
    let mut bytes = vec![0; 256];
    let mut length = bytes.len() as libc::socklen_t;
    // SAFETY: the length is the buffer's.
    checked(
        unsafe { libc::getsockopt(fd.as_raw_fd(), level, name, bytes.as_mut_ptr().cast(), &raw mut length) } as isize
    )?;
    bytes.truncate(length as usize);
    Ok(bytes)
}

pub fn set_option(fd: BorrowedFd, level: i32, name: i32, bytes: &[u8]) -> Result<()> {
    // SAFETY: the length is the slice's.
    checked(unsafe { libc::setsockopt(fd.as_raw_fd(), level, name, bytes.as_ptr().cast(), bytes.len() as _) } as isize)
        .map(drop)
}

/// A control message: its level, its type and its data.
pub type Control = (i32, i32, Vec<u8>);

pub fn send(fd: BorrowedFd, bytes: &[u8], to: Option<&Address>, controls: &[Control], flags: i32) -> Result<usize> {
    // SAFETY: each length is its buffer's, and the words have room for every control message.
    unsafe {
        let room: usize = controls.iter().map(|control| libc::CMSG_SPACE(control.2.len() as _) as usize).sum();
        let mut words = vec![0_u64; room.div_ceil(8)];
        let mut piece = libc::iovec { iov_base: bytes.as_ptr().cast_mut().cast(), iov_len: bytes.len() };
        let mut message: libc::msghdr = zeroed();
        (message.msg_iov, message.msg_iovlen) = (&raw mut piece, 1);
        if let Some(to) = to {
            (message.msg_name, message.msg_namelen) = (to.0.as_ptr().cast_mut().cast(), to.0.len() as _);
        }
        if room > 0 {
            (message.msg_control, message.msg_controllen) = (words.as_mut_ptr().cast(), room as _);
        }
        let mut header = libc::CMSG_FIRSTHDR(&raw const message);
        for (level, kind, data) in controls {
            ((*header).cmsg_level, (*header).cmsg_type) = (*level, *kind);
            (*header).cmsg_len = libc::CMSG_LEN(data.len() as _) as _;
            libc::CMSG_DATA(header).copy_from(data.as_ptr(), data.len());
            header = header.byte_add(libc::CMSG_SPACE(data.len() as _) as usize);
        }
        checked(libc::sendmsg(fd.as_raw_fd(), &raw const message, flags))
    }
}

pub struct Received {
    pub bytes: Vec<u8>,
    pub sender: Address,
    pub flags: i32,
    pub controls: Vec<Control>,
    /// Those that the control messages brought.
    pub descriptors: Vec<OwnedFd>,
}

pub fn receive(fd: BorrowedFd, length: usize, control_length: usize, flags: i32) -> Result<Received> {
    let (mut bytes, mut sender) = (vec![0_u8; length], vec![0_u8; size_of::<SocketAddrStorage>()]);
    let mut words = vec![0_u64; control_length.div_ceil(8)];
    let (mut controls, mut descriptors) = (Vec::new(), Vec::new());
    // SAFETY: each length is its buffer's. The system wrote the headers, and the descriptors in them are new.
    let (count, message) = unsafe {
        let mut piece = libc::iovec { iov_base: bytes.as_mut_ptr().cast(), iov_len: length };
        let mut message: libc::msghdr = zeroed();
        (message.msg_iov, message.msg_iovlen) = (&raw mut piece, 1);
        (message.msg_name, message.msg_namelen) = (sender.as_mut_ptr().cast(), sender.len() as _);
        (message.msg_control, message.msg_controllen) = (words.as_mut_ptr().cast(), control_length as _);
        let count = checked(libc::recvmsg(fd.as_raw_fd(), &raw mut message, flags))?;
        let mut next = libc::CMSG_FIRSTHDR(&raw const message);
        while let Some(header) = next.as_ref() {
            let length: usize = header.cmsg_len as _;
            let data = std::slice::from_raw_parts(libc::CMSG_DATA(next), length - libc::CMSG_LEN(0) as usize);
            if (header.cmsg_level, header.cmsg_type) == (libc::SOL_SOCKET, libc::SCM_RIGHTS) {
                descriptors
                    .extend(data.as_chunks().0.iter().map(|&number| OwnedFd::from_raw_fd(i32::from_ne_bytes(number))));
            }
            controls.push((header.cmsg_level, header.cmsg_type, data.to_vec()));
            next = libc::CMSG_NXTHDR(&raw const message, next);
        }
        (count, message)
    };
    bytes.truncate(count);
    sender.truncate(message.msg_namelen as usize);
    Ok(Received { bytes, sender: Address(sender), flags: message.msg_flags, controls, descriptors })
}
