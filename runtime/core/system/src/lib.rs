//! Ruby's view of the operating system: IO, File, Dir, ENV, processes, signals, Errno and Marshal.
#![forbid(unsafe_code)]

mod argf;
mod dir;
mod encodings;
mod env;
mod errno;
mod file;
mod io;
mod kernel;
mod marshal;
mod process;
mod signal;
mod support;

pub use encodings::{default_external, encoding_object, to_encoding, transcode};
pub use errno::{OrRaise, errno_error};
pub use file::{path, to_path};
pub use io::{
    Mode, OpenOptions, Source, byte_order_mark, define_printing, define_reading, end_of_file, nonblocking_end,
    window_size,
};
pub use support::{argument, ensure, enumerator, keywords};

pub fn define() {
    errno::define();
    io::define();
    file::define();
    dir::define();
    env::define();
    argf::define();
    kernel::define();
    process::define();
    signal::define();
    marshal::define();
}
