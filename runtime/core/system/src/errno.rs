//! SystemCallError, and a class under Errno for each error number.

use crate::support::{argument, to_i32};
use tu2rs_object::*;

const NAMES_THE_FUNCTION: Era = version::since(Version::V2_1);

macro_rules! numbers {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

/// Where two names share a number, the later one is another constant for the same class.
const PORTABLE: &[(&str, i32)] = numbers! {
    EPERM ENOENT ESRCH EINTR EIO ENXIO E2BIG ENOEXEC EBADF ECHILD EAGAIN EWOULDBLOCK ENOMEM EACCES EFAULT ENOTBLK
    EBUSY EEXIST EXDEV ENODEV ENOTDIR EISDIR EINVAL ENFILE EMFILE ENOTTY ETXTBSY EFBIG ENOSPC ESPIPE EROFS EMLINK
    EPIPE EDOM ERANGE EDEADLK ENAMETOOLONG ENOLCK ENOSYS ENOTEMPTY ELOOP ENOMSG EIDRM ENOSTR ENODATA ETIME ENOSR
    EREMOTE ENOLINK EPROTO EMULTIHOP EBADMSG EOVERFLOW EILSEQ EUSERS ENOTSOCK EDESTADDRREQ EMSGSIZE EPROTOTYPE
    ENOPROTOOPT EPROTONOSUPPORT ESOCKTNOSUPPORT ENOTSUP EOPNOTSUPP EPFNOSUPPORT EAFNOSUPPORT EADDRINUSE EADDRNOTAVAIL
    ENETDOWN ENETUNREACH ENETRESET ECONNABORTED ECONNRESET ENOBUFS EISCONN ENOTCONN ESHUTDOWN ETOOMANYREFS ETIMEDOUT
    ECONNREFUSED EHOSTDOWN EHOSTUNREACH EALREADY EINPROGRESS ESTALE EDQUOT ECANCELED EOWNERDEAD ENOTRECOVERABLE
};

#[cfg(target_os = "linux")]
const PLATFORM: &[(&str, i32)] = numbers! {
    ECHRNG EL2NSYNC EL3HLT EL3RST ELNRNG EUNATCH ENOCSI EL2HLT EBADE EBADR EXFULL ENOANO EBADRQC EBADSLT EDEADLOCK
    EBFONT ENONET ENOPKG EADV ESRMNT ECOMM EDOTDOT ENOTUNIQ EBADFD EREMCHG ELIBACC ELIBBAD ELIBSCN ELIBMAX ELIBEXEC
    ERESTART ESTRPIPE EUCLEAN ENOTNAM ENAVAIL EISNAM EREMOTEIO ENOMEDIUM EMEDIUMTYPE ENOKEY EKEYEXPIRED EKEYREVOKED
    EKEYREJECTED ERFKILL EHWPOISON
};
#[cfg(not(target_os = "linux"))]
const PLATFORM: &[(&str, i32)] = &[];

/// Errors of other systems, which name `Errno::NOERROR` here.
const FOREIGN: &str = "NOERROR EAUTH EBADARCH EBADEXEC EBADMACHO EBADRPC ECAPMODE EDEVERR EDOOFUS EFTYPE EIPSEC ELAST \
    ENEEDAUTH ENOATTR ENOPOLICY ENOTCAPABLE EPROCLIM EPROCUNAVAIL EPROGMISMATCH EPROGUNAVAIL EPWROFF EQFULL \
    ERPCMISMATCH ESHLIBVERS";

/// Indexed by number.
static CLASSES: Global<Vec<Option<Class>>> = Global::new(|| {
    let module = classes::object().define_module("Errno");
    let mut by_number = vec![None; 256];
    for (name, number) in FOREIGN.split(' ').map(|name| (name, 0)).chain(PORTABLE.iter().chain(PLATFORM).copied()) {
        match &mut by_number[number as usize] {
            Some(class) => drop(module.define_constant(name, *class)),
            slot => {
                *slot = Some(module.define_class(name, classes::system_call_error()).define_constant("Errno", number));
            }
        }
    }
    by_number
});

pub fn define() {
    std::hint::black_box(CLASSES.len());
    let class = classes::system_call_error();
    class.defn("initialize", .., initialize).def0("errno", |this| Ok(this.ivar("errno")));
    class.metaclass().defn("new", .., new).def1("===", matches);
}

pub fn errno_class(number: i32) -> Option<Class> {
    *CLASSES.get(usize::try_from(number).ok()?)?
}

fn description(number: i32) -> String {
    let text = std::io::Error::from_raw_os_error(number).to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// The Errno exception with Ruby's message: `description @ function - subject`. Empty parts are left out.
#[cold]
pub fn errno_error(number: i32, function: &str, subject: &[u8]) -> Error {
    errno_error_of(errno_class(number).unwrap_or(classes::system_call_error()), number, function, subject)
}

pub fn errno_error_of(class: Class, number: i32, function: &str, subject: &[u8]) -> Error {
    let message = RString::new(description(number));
    if !function.is_empty() && dialect().has(NAMES_THE_FUNCTION) {
        message.push(format!(" @ {function}"));
    }
    if !subject.is_empty() || !function.is_empty() {
        message.push([b" - ", subject].concat());
    }
    if std::str::from_utf8(subject).is_err() {
        message.set_encoding(Encoding::BINARY);
    }
    Error::with_message(class, message.value()).with("errno", number)
}

/// Turns the failure of a system call into its Errno exception.
pub trait OrRaise<T>: Sized {
    /// `function` is the name that Ruby's message gives, which tests compare.
    fn at(self, function: &str, subject: &[u8]) -> Result<T>;

    fn or_raise(self) -> Result<T> {
        self.at("", b"")
    }
}

impl<T, E: Into<std::io::Error>> OrRaise<T> for Result<T, E> {
    fn at(self, function: &str, subject: &[u8]) -> Result<T> {
        self.map_err(|error| errno_error(error.into().raw_os_error().unwrap_or(libc::EINVAL), function, subject))
    }
}

/// `SystemCallError.new(2)` is an `Errno::ENOENT`.
fn new(this: Value, args: &[Value]) -> Result {
    let class = this.to_class()?;
    let number = args.get(1).or(args.first().filter(|first| first.is_integer())).and_then(|number| number.non_nil());
    if let Some(number) = number.filter(|_| class == classes::system_call_error())
        && let Some(specific) = errno_class(to_i32(number)?)
    {
        Arity::from(1..=3).check(args.len())?;
        let message = if args.len() == 1 { NIL } else { args[0] };
        return specific.value().send("new", (message, argument(args, 2)));
    }
    let exception = class.allocate()?;
    exception.send_with("initialize", forward(args), block())?;
    Ok(exception)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (detail, number, function) = if this.class() == classes::system_call_error() {
        Arity::from(1..=3).check(args.len())?;
        match args {
            [number] if number.is_integer() => (NIL, *number, NIL),
            _ => (args[0], argument(args, 1), argument(args, 2)),
        }
    } else {
        Arity::from(0..=2).check(args.len())?;
        (argument(args, 0), this.class().get_constant("Errno")?, argument(args, 1))
    };
    let message = RString::ascii(if number.is_nil() { "unknown error".into() } else { description(to_i32(number)?) });
    if let Some(detail) = detail.non_nil().map(Value::to_str).transpose()? {
        if !function.is_nil() {
            message.push(format!(" @ {}", function.to_s()?.text()));
        }
        message.push(" - ");
        message.set_encoding(detail.encoding());
        message.push(detail.to_vec());
    }
    this.put_ivar("message", message);
    this.put_ivar("errno", number);
    Ok(this)
}

fn matches(this: Value, exception: Value) -> Result {
    let class = this.to_class()?;
    if class == classes::system_call_error() {
        return ok(exception.is_a(class));
    }
    if !exception.is_a(classes::system_call_error()) && !exception.responds_to("errno")? {
        return Ok(FALSE);
    }
    let number = exception.ivar("errno").non_nil().map_or_else(|| exception.send("errno", ()), Ok)?;
    ok(number.is_equal(class.get_constant("Errno")?)?)
}
