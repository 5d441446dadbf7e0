//! A packed `sockaddr`, which is how Ruby code holds an address too.

use crate::addrinfo::Addrinfo;
use crate::constants::name_of;
use crate::{socket_error, sys};
use rustix::net::SocketAddrAny;
use std::net::SocketAddr;
use tu2rs_object::*;

/// Where a Unix socket's path starts.
const PATH_OFFSET: usize = std::mem::offset_of!(libc::sockaddr_un, sun_path);
const FAMILY_OFFSET: usize = std::mem::offset_of!(libc::sockaddr, sa_family);

#[derive(Clone, Default)]
pub struct Address(pub Vec<u8>);

impl Address {
    /// From an Addrinfo or a packed String.
    pub fn of(value: Value) -> Result<Address> {
        value.data::<Addrinfo>().map_or_else(|| Ok(Address(value.to_str()?.to_vec())), |info| Ok(info.address.clone()))
    }

    pub fn internet(address: SocketAddr) -> Address {
        sys::from_rustix(&SocketAddrAny::from(address))
    }

    pub fn unix(path: &[u8]) -> Result<Address> {
        let most = size_of::<libc::sockaddr_un>() - PATH_OFFSET;
        if path.len() > most {
            let length = path.len();
            return Err(argument_error(format!(
                "too long unix socket path ({length} bytes given but {most} bytes max)"
            )));
        }
        let mut bytes = vec![0; FAMILY_OFFSET];
        bytes.extend((libc::AF_UNIX as libc::sa_family_t).to_ne_bytes());
        bytes.extend(path);
        // The length is part of an abstract name, and an empty one asks the system to choose.
        if path.first().is_some_and(|&first| first != 0) || !cfg!(target_os = "linux") {
            bytes.resize(PATH_OFFSET + most, 0);
        }
        Ok(Address(bytes))
    }

    pub fn family(&self) -> i32 {
        let bytes = self.0.get(FAMILY_OFFSET..PATH_OFFSET).and_then(|bytes| bytes.try_into().ok());
        bytes.map_or(libc::AF_UNSPEC, |bytes| libc::sa_family_t::from_ne_bytes(bytes).into())
    }

    pub fn as_internet(&self) -> Option<SocketAddr> {
        let least = match self.family() {
            libc::AF_INET => size_of::<libc::sockaddr_in>(),
            libc::AF_INET6 => size_of::<libc::sockaddr_in6>(),
            _ => return None,
        };
        sys::to_rustix(self).ok().filter(|_| self.0.len() >= least)?.try_into().ok()
    }

    /// Empty for a socket that has no name.
    pub fn path(&self) -> &[u8] {
        let path = self.0.get(PATH_OFFSET..).unwrap_or_default();
        &path[..path.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
    }

    pub fn packed(&self) -> Value {
        RString::binary(&self.0[..]).value()
    }

    pub fn names(&self, flags: i32) -> Result<[String; 2]> {
        sys::names(self, flags).map_err(|complaint| socket_error(format!("getnameinfo: {complaint}")))
    }

    pub fn numeric_host(&self) -> Result<String> {
        self.names(libc::NI_NUMERICHOST | libc::NI_NUMERICSERV).map(|[host, _]| host)
    }

    /// Such as `["AF_INET", 80, "localhost", "127.0.0.1"]` or `["AF_UNIX", "/tmp/s"]`.
    pub fn to_array(&self, looks_up_name: bool) -> Result<RArray> {
        let family = name_of("AF_", self.family())
            .map_or_else(|| format!("unknown:{}", self.family()), |name| format!("AF_{name}"));
        let Some(internet) = self.as_internet() else { return Ok(unix_array(self)) };
        let number = self.numeric_host()?;
        let name = looks_up_name.then(|| sys::names(self, libc::NI_NUMERICSERV).ok()).flatten();
        let name = name.map_or_else(|| number.clone(), |[host, _]| host);
        let text = |text: String| RString::ascii(text).value();
        Ok(RArray::new(vec![text(family), i32::from(internet.port()).into(), text(name), text(number)]))
    }

    /// As `Addrinfo#inspect_sockaddr` shows it.
    pub fn describe(&self) -> String {
        let path = self.path();
        match (self.as_internet(), self.family()) {
            (Some(internet), _) => match (self.numeric_host().unwrap_or_default(), internet.port()) {
                (host, 0) => host,
                (host, port) if internet.is_ipv6() => format!("[{host}]:{port}"),
                (host, port) => format!("{host}:{port}"),
            },
            _ if self.0.is_empty() => "empty-sockaddr".into(),
            (_, libc::AF_UNSPEC) => "UNSPEC".into(),
            (_, libc::AF_UNIX) if path.is_empty() => "empty-path-AF_UNIX-sockaddr".into(),
            (_, libc::AF_UNIX) if path.iter().all(u8::is_ascii_graphic) => {
                format!("{}{}", if path[0] == b'/' { "" } else { "UNIX " }, String::from_utf8_lossy(path))
            }
            (_, libc::AF_UNIX) => {
                let digits: String = path.iter().map(|byte| format!(":{byte:02x}")).collect();
                format!("UNIX {} bytes{digits}", path.len())
            }
            (_, family) => name_of("AF_", family).map_or_else(
                || format!("unknown address family {family}"),
                |name| format!("AF_{name} address format unknown"),
            ),
        }
    }
}

pub fn unix_array(address: &Address) -> RArray {
    RArray::new(vec![RString::ascii("AF_UNIX").value(), RString::binary(address.path()).value()])
}
