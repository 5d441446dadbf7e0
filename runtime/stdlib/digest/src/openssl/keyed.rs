//! HMAC (RFC 2104), and the keys derived with it: PBKDF2 (RFC 8018) and HKDF (RFC 5869).

use super::to_algorithm;
use crate::algorithms::State;
use crate::instance::{base64, hex};
use tu2rs_object::*;

/// Hashes that have taken in the padded key, and one that has gone on to the message.
#[derive(Clone)]
struct Hmac {
    inner: State,
    outer: State,
    message: State,
}

impl Hmac {
    fn new(key: &[u8], algorithm: Value) -> Result<Hmac> {
        let (empty, _) = to_algorithm(algorithm)?;
        let mut key = if key.len() > empty.block_length { empty.followed_by(key).sum() } else { key.to_vec() };
        key.resize(empty.block_length, 0);
        let [inner, outer] =
            [0x36, 0x5c].map(|pad| empty.followed_by(&Vec::from_iter(key.iter().map(|byte| byte ^ pad))));
        Ok(Hmac { message: inner.clone(), inner, outer })
    }

    /// Of the message so far and `more`.
    fn code(&self, more: &[u8]) -> Vec<u8> {
        self.outer.followed_by(&self.message.followed_by(more).sum()).sum()
    }
}

fn bytes(value: Value) -> Result<Vec<u8>> {
    value.to_str().map(RString::to_vec)
}

fn code(this: Value) -> Result {
    ok(RString::binary(this.expect_data::<Hmac>()?.code(b"")))
}

fn code_at_once(_: Value, algorithm: Value, key: Value, text: Value) -> Result {
    ok(RString::binary(Hmac::new(&bytes(key)?, algorithm)?.code(&bytes(text)?)))
}

fn replace(this: Value, hmac: Hmac) -> Result {
    this.set_data(hmac);
    Ok(this)
}

pub(super) fn define(openssl: Class, error: Class) {
    openssl.define_class("HMACError", error);
    openssl
        .define_class("HMAC", classes::object())
        .def2("initialize", |this, key, algorithm| replace(this, Hmac::new(&bytes(key)?, algorithm)?))
        .def1("initialize_copy", |this, original| replace(this, Hmac::clone(&*original.expect_data()?)))
        .def0("reset", |this| {
            this.expect_data::<Hmac>()
                .and_then(|it| replace(this, Hmac { message: it.inner.clone(), ..Hmac::clone(&it) }))
        })
        .def1("update <<", |this, text| {
            this.expect_data::<Hmac>()?.message.absorb(&bytes(text)?);
            Ok(this)
        })
        .def0("digest", code)
        .def0("hexdigest inspect to_s", |this| hex(code(this)?))
        .def0("base64digest", |this| base64(code(this)?))
        .def1("==", |this, other| ok(other.data::<Hmac>().is_some() && code(this)?.is_equal(code(other)?)?))
        .metaclass()
        .def3("digest", code_at_once)
        .def3("hexdigest", |this, algorithm, key, text| hex(code_at_once(this, algorithm, key, text)?))
        .def3("base64digest", |this, algorithm, key, text| base64(code_at_once(this, algorithm, key, text)?));
    let derivation = openssl.define_module("KDF");
    derivation.define_class("KDFError", error);
    derivation
        .defn("pbkdf2_hmac", 1..=2, |_, args| {
            let [salt, rounds, length, algorithm] = required(args, ["salt", "iterations", "length", "hash"])?;
            stretch(args[0], salt, rounds, length, algorithm)
        })
        .defn("hkdf", 1..=2, expand)
        .defn("scrypt", 1..=2, scrypt)
        .module_function("pbkdf2_hmac hkdf scrypt");
    openssl
        .define_module("PKCS5")
        .defn("pbkdf2_hmac", 5, |_, args| stretch(args[0], args[1], args[2], args[3], args[4]))
        .defn("pbkdf2_hmac_sha1", 4, |_, args| stretch(args[0], args[1], args[2], args[3], "SHA1".into()))
        .module_function("pbkdf2_hmac pbkdf2_hmac_sha1");
}

fn required<const N: usize>(args: &[Value], names: [&'static str; N]) -> Result<[Value; N]> {
    let given = named_keywords(split_keywords(args).1, names)?;
    let missing =
        Vec::from_iter(names.iter().zip(given).filter(|pair| pair.1.is_none()).map(|pair| format!(":{}", pair.0)));
    match missing.len() {
        0 => Ok(given.map(Value::from)),
        count => {
            Err(argument_error(format!("missing keyword{}: {}", if count > 1 { "s" } else { "" }, missing.join(", "))))
        }
    }
}

fn to_length(length: Value) -> Result<usize> {
    usize::try_from(length.to_i64()?).map_err(|_| argument_error("negative string size (or size too big)"))
}

fn stretch(password: Value, salt: Value, rounds: Value, length: Value, algorithm: Value) -> Result {
    let (hmac, salt, rounds, length) =
        (Hmac::new(&bytes(password)?, algorithm)?, bytes(salt)?, rounds.to_i64()?, to_length(length)?);
    if rounds < 1 && length > 0 {
        return Err(Error::of("OpenSSL::KDF::KDFError", "PKCS5_PBKDF2_HMAC: invalid iteration count"));
    }
    let (mut key, mut number) = (Vec::new(), 0_u32);
    while key.len() < length {
        number += 1;
        let mut link = hmac.code(&[&salt[..], &number.to_be_bytes()].concat());
        let mut block = link.clone();
        for _ in 1..rounds {
            check_stack()?;
            link = hmac.code(&link);
            block.iter_mut().zip(&link).for_each(|(sum, byte)| *sum ^= byte);
        }
        key.extend(block);
    }
    ok(RString::binary(&key[..length]))
}

fn expand(_: Value, args: &[Value]) -> Result {
    let [salt, context, length, algorithm] = required(args, ["salt", "info", "length", "hash"])?;
    let hmac = Hmac::new(&Hmac::new(&bytes(salt)?, algorithm)?.code(&bytes(args[0])?), algorithm)?;
    let (context, length, mut block) = (bytes(context)?, to_length(length)?, Vec::new());
    let blocks = (1..=u8::MAX).flat_map(|number| {
        block = hmac.code(&[&block[..], &context, &[number]].concat());
        block.clone()
    });
    let key = Vec::from_iter(blocks.take(length));
    if key.len() < length {
        Err(Error::of("OpenSSL::KDF::KDFError", "EVP_PKEY_derive"))
    } else {
        ok(RString::binary(key))
    }
}

fn scrypt(_: Value, args: &[Value]) -> Result {
    const MOST_BYTES: i128 = 1 << 32;
    let [salt, cost, size, lanes, length] = required(args, ["salt", "N", "r", "p", "length"])?;
    let (password, salt) = (args[0].to_str()?.value(), salt.to_str()?.value());
    let (cost, size, lanes, length) = (cost.to_i64()?, size.to_i64()?, lanes.to_i64()?, to_length(length)?);
    let is_sound = cost > 1
        && cost.count_ones() == 1
        && size > 0
        && lanes > 0
        && i64::from(cost.ilog2()) < size.saturating_mul(16);
    if length > 0 && (!is_sound || i128::from(cost.max(lanes)) * i128::from(size) > MOST_BYTES / 128) {
        return Err(Error::of("OpenSSL::KDF::KDFError", "EVP_PBE_scrypt"));
    }
    let derive = |salt, length: Value| stretch(password, salt, 1.into(), length, "SHA256".into());
    let mut mixed = Vec::new();
    if length > 0 {
        for lane in bytes(derive(salt, (128 * size * lanes).into())?)?.chunks(128 * size as usize) {
            mixed.extend(super::scrypt::mix(lane, cost as usize)?);
        }
    }
    derive(RString::binary(mixed).value(), length.into())
}
