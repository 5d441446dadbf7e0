//! The constants of fcntl and socket. Sockets themselves are gaps.

use tu2rs_object::*;

macro_rules! define_constants {
    ($module:expr, $($name:ident)*) => {{
        let module = $module;
        $(module.define_constant(stringify!($name), libc::$name as i64);)*
        module
    }};
}

pub fn load_fcntl() -> Result<()> {
    define_constants!(
        classes::object().define_module("Fcntl"),
        FD_CLOEXEC F_DUPFD F_GETFD F_GETFL F_GETLK F_RDLCK F_SETFD F_SETFL F_SETLK F_SETLKW F_UNLCK F_WRLCK O_ACCMODE
        O_APPEND O_CREAT O_EXCL O_NDELAY O_NOCTTY O_NONBLOCK O_RDONLY O_RDWR O_TRUNC O_WRONLY
    );
    Ok(())
}

pub fn load_socket() -> Result<()> {
    let object = classes::object();
    object.define_class("SocketError", classes::standard_error());
    let basic = object.define_class("BasicSocket", classes::io());
    let (socket, ip) = (object.define_class("Socket", basic), object.define_class("IPSocket", basic));
    object.define_class("TCPServer", object.define_class("TCPSocket", ip));
    object.define_class("UDPSocket", ip);
    object.define_class("UNIXServer", object.define_class("UNIXSocket", basic));
    for class in [basic, object.define_class("Addrinfo", object)] {
        class.defn("initialize", .., |this, _| Err(unsupported(format!("{}.new", this.class()))));
    }
    for module in [socket, socket.define_module("Constants")] {
        define_constants!(
            module,
            AF_UNSPEC AF_UNIX AF_INET AF_INET6 PF_UNSPEC PF_UNIX PF_INET PF_INET6 SOCK_STREAM SOCK_DGRAM SOCK_RAW
            SOCK_SEQPACKET SOL_SOCKET SOMAXCONN SO_BROADCAST SO_ERROR SO_KEEPALIVE SO_LINGER SO_RCVBUF SO_RCVTIMEO
            SO_REUSEADDR SO_REUSEPORT SO_SNDBUF SO_SNDTIMEO SO_TYPE IPPROTO_IP IPPROTO_ICMP IPPROTO_TCP IPPROTO_UDP
            IPPROTO_IPV6 IPV6_V6ONLY IP_TTL IP_MULTICAST_TTL IP_MULTICAST_LOOP IP_ADD_MEMBERSHIP TCP_NODELAY AI_PASSIVE
            AI_CANONNAME AI_NUMERICHOST AI_ADDRCONFIG NI_NUMERICHOST NI_NUMERICSERV NI_NAMEREQD MSG_OOB MSG_PEEK
            MSG_DONTWAIT MSG_WAITALL SHUT_RD SHUT_WR SHUT_RDWR INADDR_ANY INADDR_BROADCAST INADDR_LOOPBACK INADDR_NONE
        );
    }
    socket.metaclass().def0("gethostname", |_| ok(RString::binary(rustix::system::uname().nodename().to_bytes())));
    Ok(())
}
