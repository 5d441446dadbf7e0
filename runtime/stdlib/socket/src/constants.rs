//! Socket's constants, and the names by which methods take and show them.

use crate::socket_error;
use tu2rs_object::*;
use tu2rs_system::to_i32;

macro_rules! constants {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name as i64)),*] };
}

/// A number's first name with a prefix is the one that Ruby shows.
const PORTABLE: &[(&str, i64)] = constants! {
    AF_UNSPEC AF_UNIX AF_LOCAL AF_INET AF_INET6 AF_APPLETALK AF_IPX AF_ISDN AF_SNA AF_DECnet PF_UNSPEC PF_UNIX PF_LOCAL
    PF_INET PF_INET6 PF_APPLETALK PF_IPX PF_ISDN PF_SNA PF_DECnet SOCK_STREAM SOCK_DGRAM SOCK_RAW SOCK_RDM SOCK_SEQPACKET
    SOL_SOCKET SOMAXCONN SO_ACCEPTCONN SO_BROADCAST SO_DEBUG SO_DONTROUTE SO_ERROR SO_KEEPALIVE SO_LINGER SO_OOBINLINE
    SO_RCVBUF SO_RCVLOWAT SO_RCVTIMEO SO_REUSEADDR SO_REUSEPORT SO_SNDBUF SO_SNDLOWAT SO_SNDTIMEO SO_TIMESTAMP SO_TYPE
    IPPROTO_IP IPPROTO_AH IPPROTO_DSTOPTS IPPROTO_EGP IPPROTO_ESP IPPROTO_FRAGMENT IPPROTO_HOPOPTS IPPROTO_ICMP
    IPPROTO_ICMPV6 IPPROTO_IDP IPPROTO_IGMP IPPROTO_IPV6 IPPROTO_NONE IPPROTO_PUP IPPROTO_RAW IPPROTO_ROUTING IPPROTO_TCP
    IPPROTO_TP IPPROTO_UDP IP_TOS IP_TTL IP_HDRINCL IP_PKTINFO IP_RECVTOS IP_RECVTTL IP_MULTICAST_IF IP_MULTICAST_TTL
    IP_MULTICAST_LOOP IP_ADD_MEMBERSHIP IP_DROP_MEMBERSHIP IP_ADD_SOURCE_MEMBERSHIP IP_DROP_SOURCE_MEMBERSHIP
    IP_BLOCK_SOURCE IP_UNBLOCK_SOURCE IPV6_CHECKSUM IPV6_DONTFRAG IPV6_HOPLIMIT IPV6_MULTICAST_HOPS IPV6_MULTICAST_IF
    IPV6_MULTICAST_LOOP IPV6_PKTINFO IPV6_RECVHOPLIMIT IPV6_RECVPKTINFO IPV6_RECVTCLASS IPV6_TCLASS IPV6_UNICAST_HOPS
    IPV6_V6ONLY TCP_NODELAY TCP_MAXSEG TCP_KEEPCNT TCP_KEEPINTVL TCP_FASTOPEN AI_PASSIVE AI_CANONNAME AI_NUMERICHOST
    AI_NUMERICSERV AI_ADDRCONFIG AI_ALL AI_V4MAPPED NI_NUMERICHOST NI_NUMERICSERV NI_NAMEREQD NI_NOFQDN NI_DGRAM
    NI_MAXHOST EAI_AGAIN EAI_BADFLAGS EAI_FAIL EAI_FAMILY EAI_MEMORY EAI_NODATA EAI_NONAME EAI_OVERFLOW EAI_SERVICE
    EAI_SOCKTYPE EAI_SYSTEM MSG_OOB MSG_PEEK MSG_DONTROUTE MSG_DONTWAIT MSG_WAITALL MSG_EOR MSG_TRUNC MSG_CTRUNC
    MSG_NOSIGNAL SHUT_RD SHUT_WR SHUT_RDWR SCM_RIGHTS SCM_TIMESTAMP INADDR_ANY INADDR_BROADCAST INADDR_LOOPBACK
    INADDR_NONE IFF_UP IFF_BROADCAST IFF_DEBUG IFF_LOOPBACK IFF_POINTOPOINT IFF_NOTRAILERS IFF_RUNNING IFF_NOARP
    IFF_PROMISC IFF_ALLMULTI IFF_MULTICAST IFNAMSIZ IF_NAMESIZE
};

#[cfg(target_os = "linux")]
const PLATFORM: &[(&str, i64)] = constants! {
    AF_ALG AF_AX25 AF_BLUETOOTH AF_CAN AF_KEY AF_LLC AF_NETLINK AF_ROUTE AF_PACKET AF_PPPOX AF_RDS AF_TIPC AF_VSOCK PF_ALG
    PF_AX25 PF_BLUETOOTH PF_CAN PF_KEY PF_LLC PF_NETLINK PF_ROUTE PF_PACKET PF_PPPOX PF_RDS PF_TIPC PF_VSOCK SOCK_CLOEXEC
    SOCK_NONBLOCK SOL_IP SOL_TCP SOL_UDP SO_BINDTODEVICE SO_BUSY_POLL SO_DOMAIN SO_MARK SO_NO_CHECK SO_PASSCRED
    SO_PASSSEC SO_PEEK_OFF SO_PEERCRED SO_PEERNAME SO_PEERSEC SO_PRIORITY SO_PROTOCOL SO_RCVBUFFORCE SO_SNDBUFFORCE
    SO_ATTACH_FILTER SO_DETACH_FILTER SO_SECURITY_AUTHENTICATION SO_SECURITY_ENCRYPTION_NETWORK
    SO_SECURITY_ENCRYPTION_TRANSPORT SO_TIMESTAMPNS SO_TIMESTAMPING IP_OPTIONS IP_FREEBIND IP_MINTTL IP_MSFILTER IP_MTU
    IP_MTU_DISCOVER IP_PASSSEC IP_PKTOPTIONS IP_PMTUDISC_DO IP_PMTUDISC_DONT IP_PMTUDISC_WANT IP_RECVERR IP_RECVOPTS
    IP_RETOPTS IP_ROUTER_ALERT IP_TRANSPARENT IP_IPSEC_POLICY IP_XFRM_POLICY IP_DEFAULT_MULTICAST_LOOP
    IP_DEFAULT_MULTICAST_TTL IPV6_DSTOPTS IPV6_HOPOPTS IPV6_NEXTHOP IPV6_PATHMTU IPV6_RECVDSTOPTS IPV6_RECVHOPOPTS
    IPV6_RECVPATHMTU IPV6_RECVRTHDR IPV6_RTHDR IPV6_RTHDRDSTOPTS TCP_CONGESTION TCP_CORK TCP_DEFER_ACCEPT TCP_INFO
    TCP_KEEPIDLE TCP_LINGER2 TCP_MD5SIG TCP_QUICKACK TCP_SYNCNT TCP_USER_TIMEOUT TCP_WINDOW_CLAMP UDP_CORK MSG_CONFIRM
    MSG_ERRQUEUE MSG_FASTOPEN MSG_FIN MSG_MORE MSG_RST MSG_SYN SCM_CREDENTIALS SCM_TIMESTAMPNS SCM_TIMESTAMPING
    MCAST_BLOCK_SOURCE MCAST_EXCLUDE MCAST_INCLUDE MCAST_JOIN_GROUP MCAST_JOIN_SOURCE_GROUP MCAST_LEAVE_GROUP
    MCAST_LEAVE_SOURCE_GROUP MCAST_MSFILTER MCAST_UNBLOCK_SOURCE IFF_MASTER IFF_SLAVE IFF_PORTSEL IFF_AUTOMEDIA IFF_DYNAMIC
};
#[cfg(not(target_os = "linux"))]
const PLATFORM: &[(&str, i64)] = &[];

/// Those that the libc crate lacks.
const NUMBERED: &[(&str, i64)] = &[
    ("INADDR_ALLHOSTS_GROUP", 0xe000_0001),
    ("INADDR_MAX_LOCAL_GROUP", 0xe000_00ff),
    ("INADDR_UNSPEC_GROUP", 0xe000_0000),
    ("INET_ADDRSTRLEN", 16),
    ("INET6_ADDRSTRLEN", 46),
    ("IPPORT_RESERVED", 1024),
    ("IPPORT_USERRESERVED", 5000),
    ("NI_MAXSERV", 32),
    ("IPV6_JOIN_GROUP", if cfg!(target_os = "linux") { 20 } else { 12 }),
    ("IPV6_LEAVE_GROUP", if cfg!(target_os = "linux") { 21 } else { 13 }),
    ("EAI_ADDRFAMILY", if cfg!(target_os = "linux") { -9 } else { 1 }),
    #[cfg(target_os = "linux")]
    ("IP_RECVRETOPTS", libc::IP_RETOPTS as i64),
    #[cfg(target_os = "linux")]
    ("IP_MAX_MEMBERSHIPS", 20),
    #[cfg(target_os = "linux")]
    ("SOCK_PACKET", 10),
];

fn all() -> impl Iterator<Item = (&'static str, i64)> {
    PORTABLE.iter().chain(PLATFORM).chain(NUMBERED).copied()
}

pub fn define(socket: Class) {
    for module in [socket, socket.define_module("Constants")] {
        all().for_each(|(name, number)| _ = module.define_constant(name, number));
    }
}

/// The name without its prefix, such as `INET` for `AF_` and 2.
pub fn name_of(prefix: &str, number: i32) -> Option<&'static str> {
    let is_option = |name: &str| !name.starts_with("IP_PMTUDISC") && !name.starts_with("IP_DEFAULT");
    all().find_map(|(name, value)| name.strip_prefix(prefix).filter(|_| value == number.into() && is_option(name)))
}

/// A number, or the name of a constant with or without one of the prefixes.
fn to_number(value: Value, prefixes: &[&str], what: &str) -> Result<i32> {
    let name = value.as_symbol().map_or_else(|| value.try_to_str(), |name| Ok(Some(name.to_rstring())))?;
    let Some(name) = name.map(RString::text) else { return to_i32(value) };
    let is_it = |known: &str| {
        prefixes.iter().any(|it| known.strip_prefix(it).is_some_and(|bare| bare == name || known == name))
    };
    all()
        .find(|known| is_it(known.0))
        .map(|known| known.1 as i32)
        .ok_or_else(|| socket_error(format!("{what}: {name}")))
}

pub fn to_family(value: Value) -> Result<i32> {
    to_number(value, &["AF_", "PF_"], "unknown socket domain")
}

pub fn to_kind(value: Value) -> Result<i32> {
    to_number(value, &["SOCK_"], "unknown socket type")
}

pub fn to_direction(value: Value) -> Result<i32> {
    to_number(value, &["SHUT_"], "unknown how argument")
}

pub fn is_internet(family: i32) -> bool {
    family == libc::AF_INET || family == libc::AF_INET6
}

pub fn to_level(family: i32, value: Value) -> Result<i32> {
    if !is_internet(family) && value.as_symbol().is_some_and(|name| ["IP", "TCP", "UDP"].contains(&name.name())) {
        return to_number(value, &[], "unknown protocol level");
    }
    to_number(value, if is_internet(family) { &["SOL_", "IPPROTO_"] } else { &["SOL_"] }, "unknown protocol level")
}

pub fn level_name(family: i32, level: i32) -> Option<&'static str> {
    if level == libc::SOL_SOCKET { Some("SOCKET") } else { name_of("IPPROTO_", level).filter(|_| is_internet(family)) }
}

/// The prefix of a level's options or control messages, and what errors call the level.
fn names_at(family: i32, level: i32, of_messages: bool) -> Option<(&'static str, &'static str)> {
    match level {
        libc::SOL_SOCKET if of_messages => Some(("SCM_", "UNIX")),
        libc::SOL_SOCKET => Some(("SO_", "socket")),
        _ if !is_internet(family) => None,
        libc::IPPROTO_IP => Some(("IP_", "IP")),
        libc::IPPROTO_IPV6 => Some(("IPV6_", "IPv6")),
        libc::IPPROTO_TCP => Some(("TCP_", "TCP")),
        libc::IPPROTO_UDP => Some(("UDP_", "UDP")),
        _ => None,
    }
}

/// An option's name, or with `of_messages` the type of a control message.
pub fn to_name_at(family: i32, level: i32, value: Value, of_messages: bool) -> Result<i32> {
    let Some((prefix, owner)) = names_at(family, level, of_messages) else { return to_i32(value) };
    let what = if of_messages { "control message" } else { "level option name" };
    to_number(value, &[prefix], &format!("unknown {owner} {what}"))
}

pub fn name_at(family: i32, level: i32, number: i32, of_messages: bool) -> Option<&'static str> {
    name_of(names_at(family, level, of_messages)?.0, number)
}

/// An argument that may be left out or nil, and is then 0.
pub fn optional(args: &[Value], index: usize, convert: fn(Value) -> Result<i32>) -> Result<i32> {
    args.get(index).and_then(|value| value.non_nil()).map_or(Ok(0), convert)
}
