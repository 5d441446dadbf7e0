//! Ruby's view of the operating system: IO, File, Dir, ENV, processes, signals, Errno and Marshal.
#![deny(unsafe_code)]

mod argf;
mod differences;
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
mod sys;

use differences::differences;
pub use encodings::{default_external, encoding_object, to_encoding, transcode};
pub use errno::{OrRaise, errno_error, errno_error_of};
pub use file::{path, to_path};
pub use io::{
    CLOSES_TWICE, Descriptor, Io, Mode, OpenOptions, Source, byte_order_mark, close_after_block, define_printing,
    define_reading, end_of_file, nonblocking_end, select, wait_for, window_size, would_block,
};
pub use process::{end_child, offer_ruby_command, ruby_command, spawn_in_terminal};
pub use signal::raise_on_signals;
pub use support::{argument, ensure, enumerator, keywords, option, to_c_string, to_i32, with_options};
pub use sys::{file_setting, system_log, system_setting, text_setting};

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
