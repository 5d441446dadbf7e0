//! Ruby's zlib library for tu2rs.
#![deny(unsafe_code)]

mod checksums;
mod engine;
mod gzip;
mod stream;
mod streams;

use tu2rs_object::{Class, Library, Result, classes};

pub const LIBRARIES: &[Library] = &[Library::new("zlib", load)];

/// The zlib whose output ours matches.
const ZLIB_VERSION: &str = "1.2.13";

const CONSTANTS: &[(&str, i64)] = &[
    ("BINARY", 0),
    ("ASCII", 1),
    ("TEXT", 1),
    ("UNKNOWN", 2),
    ("NO_COMPRESSION", 0),
    ("BEST_SPEED", 1),
    ("BEST_COMPRESSION", 9),
    ("DEFAULT_COMPRESSION", -1),
    ("DEFAULT_STRATEGY", 0),
    ("FILTERED", 1),
    ("HUFFMAN_ONLY", 2),
    ("RLE", 3),
    ("FIXED", 4),
    ("MAX_WBITS", 15),
    ("DEF_MEM_LEVEL", stream::USUAL_MEMORY),
    ("MAX_MEM_LEVEL", 9),
    ("NO_FLUSH", stream::NO_FLUSH),
    ("SYNC_FLUSH", stream::SYNC_FLUSH),
    ("FULL_FLUSH", 3),
    ("FINISH", stream::FINISH),
    ("OS_CODE", 3),
    ("OS_MSDOS", 0),
    ("OS_AMIGA", 1),
    ("OS_VMS", 2),
    ("OS_UNIX", 3),
    ("OS_VMCMS", 4),
    ("OS_ATARI", 5),
    ("OS_OS2", 6),
    ("OS_MACOS", 7),
    ("OS_ZSYSTEM", 8),
    ("OS_CPM", 9),
    ("OS_TOPS20", 10),
    ("OS_WIN32", 11),
    ("OS_QDOS", 12),
    ("OS_RISCOS", 13),
    ("OS_UNKNOWN", 255),
];

fn zlib() -> Class {
    classes::object().define_module("Zlib")
}

fn load() -> Result<()> {
    let error = zlib().define_class("Error", classes::standard_error());
    for name in "StreamEnd NeedDict DataError StreamError MemError BufError VersionError InProgressError".split(' ') {
        zlib().define_class(name, error);
    }
    for &(name, value) in CONSTANTS {
        zlib().define_constant(name, value);
    }
    zlib()
        .define_constant("ZLIB_VERSION", ZLIB_VERSION)
        .def0("zlib_version", |_| Ok(ZLIB_VERSION.into()))
        .module_function("zlib_version");
    checksums::define();
    streams::define();
    gzip::define(error);
    Ok(())
}
