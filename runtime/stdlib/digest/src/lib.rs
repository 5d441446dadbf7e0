//! Ruby's digest library, and OpenSSL's hashes, for tu2rs.
#![forbid(unsafe_code)]

mod algorithms;
mod instance;
mod openssl;

use tu2rs_object::{Class, Error, Library, NIL, Result, Symbol, Value, classes, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("digest", load),
    Library::new("digest/bubblebabble", instance::load_bubblebabble),
    Library::new("digest/md5", algorithms::load_md5),
    Library::new("digest/rmd160", algorithms::load_rmd160),
    Library::new("digest/sha1", algorithms::load_sha1),
    Library::new("digest/sha2", algorithms::load_sha2),
    Library::new("openssl", openssl::load),
    Library::new("openssl/digest", || require("openssl")),
    Library::new("openssl/hmac", || require("openssl")),
];

fn digest() -> Class {
    classes::object().define_module("Digest")
}

fn load() -> Result<()> {
    instance::define();
    algorithms::define_base();
    // Ruby leaves these to `const_missing`, which is not asked about a constant that Ruby is known to have.
    for name in ["MD5", "SHA1", "SHA2", "SHA256", "SHA384", "SHA512"] {
        digest().autoload(name, library_of(name));
    }
    digest().metaclass().def1("const_missing", load_algorithm);
    classes::object()
        .def1("Digest", |_, name| {
            let name = name.call("to_sym", ())?;
            match load_algorithm(NIL, name) {
                Err(error) if error.is_a(classes::load_error()) => own(name.to_name()?).ok_or(error),
                outcome => outcome,
            }
        })
        .private("Digest");
    Ok(())
}

fn own(name: Symbol) -> Option<Value> {
    digest().own_constant(name)?.loaded()
}

fn load_algorithm(_: Value, name: Value) -> Result {
    let name = name.to_name()?;
    let library = library_of(name.name());
    match require(&library) {
        Err(error) if error.is_a(classes::load_error()) => {
            Err(Error::new(classes::load_error(), format!("library not found for class Digest::{name} -- {library}")))
        }
        Err(error) => Err(error),
        Ok(()) => own(name).ok_or_else(|| digest().uninitialized_constant(name)),
    }
}

fn library_of(algorithm: &str) -> String {
    match algorithm {
        "SHA256" | "SHA384" | "SHA512" => "digest/sha2".to_owned(),
        other => format!("digest/{}", other.to_lowercase()),
    }
}
