//! The parts of OpenSSL that hash and encrypt. The rest of it loads, and its first use is a gap.

mod cipher;
mod keyed;
mod modes;
mod object_id;
mod scrypt;

use crate::algorithms::{State, define_hashing, state};
use tu2rs_object::*;

/// Each has a subclass of `OpenSSL::Digest`.
const CLASSES: [&str; 8] = ["MD4", "MD5", "RIPEMD160", "SHA1", "SHA224", "SHA256", "SHA384", "SHA512"];
/// How the names start of those that OpenSSL has and this does not.
const LACKING: [&str; 7] = ["MD4", "MDC2", "SHA3", "SHAKE", "BLAKE2", "SM3", "WHIRLPOOL"];

pub(crate) fn load() -> Result<()> {
    program::require("digest")?;
    let openssl = classes::object().define_module("OpenSSL");
    let error = openssl.define_class("OpenSSLError", classes::standard_error());
    openssl
        .def2("fixed_length_secure_compare", |_, left, right| match (left.to_str()?, right.to_str()?) {
            (left, right) if left.len() == right.len() => ok(*left.bytes() == *right.bytes()),
            _ => Err(argument_error("inputs must be of equal length")),
        })
        .def1("Digest", |_, name| constant_path("OpenSSL::Digest")?.send("const_get", name))
        .def0("errors", |_| ok(RArray::empty()))
        .def0("fips_mode", |_| Ok(FALSE))
        .def1("fips_mode=", |_, on| if on.is_truthy() { Err(unsupported("OpenSSL's FIPS mode")) } else { Ok(on) })
        .module_function("fixed_length_secure_compare Digest errors fips_mode fips_mode=")
        .metaclass()
        .def2("secure_compare", |_, left, right| {
            ok(left.to_str()?.to_vec() == right.to_str()?.to_vec() && left.is_equal(right)?)
        });
    define_digests(openssl, error);
    keyed::define(openssl, error);
    define_random(openssl.define_module("Random"), error);
    tu2rs_kernel::load_outline("openssl", include_str!("openssl/outline.txt"))?;
    cipher::define(constant_path("OpenSSL::Cipher")?.to_class()?);
    object_id::define(constant_path("OpenSSL::ASN1::ObjectId")?.to_class()?);
    // Libraries read these as they load, to pass them on to a connection later.
    let defaults = RHash::new().value();
    defaults.send("[]=", (sym("min_version"), constant_path("OpenSSL::SSL::TLS1_VERSION")?))?;
    defaults.send("[]=", (sym("verify_mode"), constant_path("OpenSSL::SSL::VERIFY_PEER")?))?;
    defaults.send("[]=", (sym("verify_hostname"), true))?;
    defaults.send("[]=", (sym("options"), 0x8002_0050_i64))?;
    define_settings(constant_path("OpenSSL::SSL::SSLContext")?.to_class()?.define_constant("DEFAULT_PARAMS", defaults));
    Ok(())
}

/// Clients prepare a context in case the server offers TLS. The gap is the socket that would use it.
fn define_settings(context: Class) {
    context
        .def0("initialize", |this| {
            this.put_ivar("@verify_mode", 0);
            this.set_ivar("@verify_hostname", false)
        })
        .attr_accessor("ca_file ca_path verify_callback verify_depth verify_hostname verify_mode")
        .attr_accessor("session_cache_mode session_new_cb")
        .defn("set_params", 0..=1, |this, args| {
            let given = args.first().copied().unwrap_or_else(|| RHash::new().value());
            this.put_ivar("@verify_mode", 1);
            this.put_ivar("@verify_hostname", true);
            given.iterate("each", (), &mut |pair| {
                let pair = Value::packed(pair).to_ary()?;
                this.send("__send__", (format!("{}=", pair.at(0).to_s()?.text()), pair.at(1)))
            })?;
            let all = constant_path("OpenSSL::SSL::SSLContext::DEFAULT_PARAMS")?.send("merge", given)?;
            all.send("delete", sym("options")).and(Ok(all))
        });
}

fn define_digests(openssl: Class, error: Class) {
    let digest = define_hashing(openssl.define_class("Digest", crate::instance::class()))
        .defn("initialize", 1..=2, |this, args| initialize(this, args[0], args.get(1)))
        .def0("name", |this| Ok(this.ivar("name")));
    digest.define_class("DigestError", error);
    digest.define_class("Digest", digest);
    digest.metaclass().def2("digest", |this, name, text| this.send("new", name)?.send("digest", text));
    for name in CLASSES {
        let class = digest.define_class(name, digest);
        let start = move |this, args: &[Value]| initialize(this, name.into(), args.first());
        class.def_closure(Symbol::literal("initialize"), 0..=1, Box::new(start)).private("initialize");
        class
            .metaclass()
            .def1("digest", |this, text| this.send("new", ())?.send("digest", text))
            .def1("hexdigest", |this, text| this.send("new", ())?.send("hexdigest", text));
    }
}

/// A new hash and its usual name, from any of its names or from another digest.
fn to_algorithm(value: Value) -> Result<(State, &'static str)> {
    let name = if value.is_a(constant_path("OpenSSL::Digest")?.to_class()?) { value.ivar("name") } else { value };
    let wrong_type = || type_error(format!("wrong argument type {} (expected OpenSSL/Digest)", value.description()));
    let given = name.as_string().ok_or_else(wrong_type)?.text();
    let known = object_id::names_of(&given).map_or(&given[..], |names| names[0]);
    let spelled = known.to_uppercase().replace("RSA-", "").replace("SHA2-", "SHA").replace("SHA-", "SHA");
    Ok(match &spelled.replace('/', "-")[..] {
        "MD5" => (state::<md5::Md5>(64), "MD5"),
        "RIPEMD160" | "RIPEMD-160" | "RMD160" | "RIPEMD" => (state::<ripemd::Ripemd160>(64), "RIPEMD160"),
        "SHA1" => (state::<sha1::Sha1>(64), "SHA1"),
        "SHA224" => (state::<sha2::Sha224>(64), "SHA224"),
        "SHA256" => (state::<sha2::Sha256>(64), "SHA256"),
        "SHA384" => (state::<sha2::Sha384>(128), "SHA384"),
        "SHA512" => (state::<sha2::Sha512>(128), "SHA512"),
        "SHA512-224" => (state::<sha2::Sha512_224>(128), "SHA512-224"),
        "SHA512-256" => (state::<sha2::Sha512_256>(128), "SHA512-256"),
        other if other.contains('.') || LACKING.iter().any(|start| other.starts_with(start)) => {
            return Err(unsupported(format!("OpenSSL's digest {given}")));
        }
        _ => return Err(runtime_error(format!("Unsupported digest algorithm ({given}).: unknown object name"))),
    })
}

fn initialize(this: Value, algorithm: Value, text: Option<&Value>) -> Result {
    let (state, name) = to_algorithm(algorithm)?;
    text.and_then(|text| text.non_nil()).map(Value::to_str).transpose()?.inspect(|text| state.absorb(&text.bytes()));
    this.set_data(state);
    this.set_ivar("name", name)
}

/// The system's generator needs no seeding, so there is nothing for a seed to change.
fn define_random(random: Class, error: Class) {
    random.define_class("RandomError", error);
    random
        .def1("random_bytes pseudo_bytes", |_, length| match length.to_i64()? {
            ..0 => Err(argument_error("negative string size (or size too big)")),
            length => classes::file().value().send("binread", ("/dev/urandom", length)),
        })
        .def1("seed", |_, seed| ok(seed.to_str()?))
        .def2("random_add", |this, seed, entropy| seed.to_str().and(entropy.to_f64()).and(Ok(this)))
        .def0("status?", |_| Ok(TRUE))
        .module_function("random_bytes pseudo_bytes seed random_add status?");
}
