//! The constants of fcntl.

use tu2rs_object::*;

pub fn load() -> Result<()> {
    let module = classes::object().define_module("Fcntl");
    macro_rules! define_constants {
        ($($name:ident)*) => { $(module.define_constant(stringify!($name), libc::$name);)* };
    }
    define_constants! {
        FD_CLOEXEC F_DUPFD F_GETFD F_GETFL F_GETLK F_RDLCK F_SETFD F_SETFL F_SETLK F_SETLKW F_UNLCK F_WRLCK O_ACCMODE
        O_APPEND O_CREAT O_EXCL O_NDELAY O_NOCTTY O_NONBLOCK O_RDONLY O_RDWR O_TRUNC O_WRONLY
    }
    #[cfg(target_os = "linux")]
    define_constants!(F_GETPIPE_SZ F_SETPIPE_SZ);
    Ok(())
}
