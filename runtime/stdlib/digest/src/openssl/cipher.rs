//! `OpenSSL::Cipher`, with AES and DES. OpenSSL's other ciphers are listed, and making one is a gap.

use super::modes::{Flaw, Keyed, Message, Mode, keyed};
use super::to_algorithm;
use std::cell::RefCell;
use tu2rs_object::version::{V2_4, V3_1, before, since};
use tu2rs_object::*;

const NAMES: &str = include_str!("ciphers.txt");
const CUTS_LONG_KEYS: Era = before(V2_4);
/// It goes with OpenSSL 3, which is what Debian builds Ruby 3.1 with.
const REFUSES_SINGLE_DES: Era = since(V3_1);

#[derive(Clone)]
struct Cipher {
    name: String,
    with_key: fn(&[u8]) -> Keyed,
    key_length: usize,
    block_length: usize,
    mode: Mode,
    encrypts: bool,
    pads: bool,
    key: Option<Keyed>,
    iv: Vec<u8>,
    /// GCM has none by default, and uses one only once.
    has_iv: bool,
    message: Option<Message>,
    /// The one to check when decrypting, or the one that encrypting ended with.
    tag: Option<Vec<u8>>,
}

fn failure(message: &str) -> Error {
    Error::of("OpenSSL::Cipher::CipherError", message)
}

impl Cipher {
    fn named(given: &str) -> Result<Self> {
        if !NAMES.split_whitespace().any(|name| name.eq_ignore_ascii_case(given)) {
            return Err(runtime_error(format!("unsupported cipher algorithm ({given})")));
        }
        let name = match &*given.to_uppercase() {
            "DES" => "DES-CBC".to_owned(),
            "DES3" => "DES-EDE3-CBC".to_owned(),
            name @ ("DES-EDE" | "DES-EDE3") => format!("{name}-ECB"),
            name @ ("AES128" | "AES192" | "AES256") => format!("AES-{}-CBC", &name[3..]),
            name => name.replace("ID-AES", "AES-"),
        };
        let gap = || unsupported(format!("OpenSSL's cipher {given}"));
        let (algorithm, mode) = name.rsplit_once('-').ok_or_else(gap)?;
        let (with_key, key_length, block_length): (fn(&[u8]) -> Keyed, _, _) = match algorithm {
            "AES-128" => (keyed::<aes::Aes128>, 16, 16),
            "AES-192" => (keyed::<aes::Aes192>, 24, 16),
            "AES-256" => (keyed::<aes::Aes256>, 32, 16),
            "DES" if dialect().has(REFUSES_SINGLE_DES) => return Err(failure("unsupported")),
            "DES" => (keyed::<des::Des>, 8, 8),
            "DES-EDE" => (keyed::<des::TdesEde2>, 16, 8),
            "DES-EDE3" => (keyed::<des::TdesEde3>, 24, 8),
            _ => return Err(gap()),
        };
        let (mode, iv_length) = match mode {
            "ECB" => (Mode::Ecb, 0),
            "CBC" => (Mode::Cbc, block_length),
            "CFB" => (Mode::Cfb, block_length),
            "CFB8" => (Mode::Cfb8, block_length),
            "OFB" => (Mode::Ofb, block_length),
            "CTR" => (Mode::Ctr, block_length),
            "GCM" => (Mode::Gcm, 12),
            _ => return Err(gap()),
        };
        let (iv, has_iv) = (vec![0; iv_length], mode != Mode::Gcm);
        let (encrypts, pads, key, message, tag) = (false, true, None, None, None);
        Ok(Self { name, with_key, key_length, block_length, mode, encrypts, pads, key, iv, has_iv, message, tag })
    }

    /// `problem` is the error if there is no key.
    fn message(&mut self, problem: &str) -> Result<&mut Message> {
        let key = self.key.clone().ok_or_else(|| failure(problem))?;
        if !self.has_iv {
            return Err(failure("cipher operation failed"));
        }
        Ok(self.message.get_or_insert_with(|| Message::new(key, self.mode, self.block_length, self.encrypts, &self.iv)))
    }

    fn finish(&mut self) -> Result {
        let (pads, mode) = (self.pads, self.mode);
        let message = self.message("no key set")?;
        let rest = message.finish(pads).map_err(|flaw| match flaw {
            Flaw::Length => failure("wrong final block length"),
            Flaw::Padding => failure("bad decrypt"),
        })?;
        if mode == Mode::Gcm {
            let tag = message.tag();
            self.has_iv = false;
            if self.encrypts {
                self.tag = Some(tag);
            } else if !self.tag.as_ref().is_some_and(|expected| tag.starts_with(expected)) {
                return Err(failure(""));
            }
        }
        ok(RString::binary(rest))
    }

    fn must_authenticate(&self, problem: &str) -> Result<()> {
        if self.mode == Mode::Gcm { Ok(()) } else { Err(failure(problem)) }
    }
}

/// `body` must not call Ruby.
fn with<T>(this: Value, body: impl FnOnce(&mut Cipher) -> Result<T>) -> Result<T> {
    let cipher = this.data::<RefCell<Cipher>>().ok_or_else(|| runtime_error("Cipher not initialized!"))?;
    body(&mut cipher.borrow_mut())
}

/// Changes a setting, after which the next data begins a message.
fn restart(this: Value, change: impl FnOnce(&mut Cipher)) -> Result {
    with(this, |cipher| {
        change(cipher);
        cipher.message = None;
        Ok(this)
    })
}

pub(super) fn define(class: Class) {
    const NO_TAG: &str = "authentication tag not supported by this cipher";
    class
        .def1("initialize", |this, name| initialize(this, &name.to_str()?.text()))
        .def1("initialize_copy", |this, original| {
            this.set_data(RefCell::new(with(original, |cipher| Ok(cipher.clone()))?));
            Ok(this)
        })
        .def0("name", |this| with(this, |cipher| ok(cipher.name.clone())))
        .def0("key_len", |this| with(this, |cipher| ok(cipher.key_length)))
        .def0("iv_len", |this| with(this, |cipher| ok(cipher.iv.len())))
        .def0("block_size", |this| with(this, |it| ok(if it.mode.takes_whole_blocks() { it.block_length } else { 1 })))
        .def0("authenticated?", |this| with(this, |cipher| ok(cipher.mode == Mode::Gcm)))
        .defn("encrypt", 0..=2, |this, args| turn(this, args, true))
        .defn("decrypt", 0..=2, |this, args| turn(this, args, false))
        .def0("reset", |this| restart(this, |_| {}))
        .def1("key=", |this, key| {
            let bytes = fitted("key", key, with(this, |cipher| Ok(cipher.key_length))?)?;
            restart(this, |cipher| cipher.key = Some((cipher.with_key)(&bytes))).and(Ok(key))
        })
        .def1("iv=", |this, iv| {
            let bytes = fitted("iv", iv, with(this, |cipher| Ok(cipher.iv.len()))?)?;
            restart(this, |cipher| (cipher.iv, cipher.has_iv) = (bytes, true)).and(Ok(iv))
        })
        .def0("random_key", |this| draw(this, "key_len", "key="))
        .def0("random_iv", |this| draw(this, "iv_len", "iv="))
        .def1("key_len=", |this, length| {
            if this.send("key_len", ())?.to_i64()? == length.to_i64()? {
                Ok(length)
            } else {
                Err(failure("invalid key length"))
            }
        })
        .def1("iv_len=", |this, length| {
            let count = length.to_i64()?;
            with(this, |cipher| cipher.must_authenticate("cipher does not support AEAD"))?;
            if !(1..=128).contains(&count) {
                return Err(failure("unable to set IV length"));
            }
            restart(this, |cipher| (cipher.iv, cipher.has_iv) = (vec![0; count as usize], false)).and(Ok(length))
        })
        .def1("padding=", |this, padding| {
            let pads = padding.to_i64()? != 0;
            with(this, |cipher| Ok(std::mem::replace(&mut cipher.pads, pads))).and(Ok(padding))
        })
        .defn("pkcs5_keyivgen", 1..=4, derive)
        .defn("update", 1..=2, update)
        .def0("final", |this| with(this, Cipher::finish))
        .def1("auth_data=", |this, data| {
            let (bytes, late) = (data.to_str()?.to_vec(), "couldn't set additional authenticated data");
            with(this, |cipher| {
                cipher.must_authenticate("AEAD not supported by this cipher")?;
                let is_taken = bytes.is_empty() || cipher.message(late)?.authenticate(&bytes);
                if is_taken { Ok(data) } else { Err(failure(&format!("{late}: cipher operation failed"))) }
            })
        })
        .defn("auth_tag", 0..=1, |this, args| {
            let length = args.first().map_or(Ok(16), |length| length.to_i64())?;
            with(this, |cipher| {
                cipher.must_authenticate(NO_TAG)?;
                let tag = cipher
                    .tag
                    .as_ref()
                    .filter(|_| cipher.encrypts && length > 0)
                    .and_then(|it| it.get(..length as usize));
                ok(RString::binary(
                    tag.ok_or_else(|| failure("retrieving the authentication tag failed: invalid tag"))?,
                ))
            })
        })
        .def1("auth_tag=", |this, tag| {
            let bytes = tag.to_str()?.to_vec();
            with(this, |cipher| {
                cipher.must_authenticate(NO_TAG)?;
                if cipher.encrypts || !(1..=16).contains(&bytes.len()) {
                    return Err(failure("unable to set AEAD tag: failed to get parameter"));
                }
                cipher.tag = Some(bytes);
                Ok(tag)
            })
        })
        .private("initialize initialize_copy")
        .metaclass()
        .def0("ciphers", |_| ok(NAMES.split_whitespace().collect::<RArray>()));
    for family in ["AES", "BF", "CAST5", "DES", "IDEA", "RC2", "RC4", "RC5", "AES128", "AES192", "AES256"] {
        let start = move |this, args: &[Value]| {
            let mut words = args.iter().map(|word| Ok(word.to_s()?.text())).collect::<Result<Vec<_>>>()?;
            match family.strip_prefix("AES").filter(|bits| !bits.is_empty()) {
                Some(bits) => initialize(this, &format!("aes-{bits}-{}", words.first().map_or("cbc", |mode| mode))),
                None => {
                    words.insert(0, family.to_lowercase());
                    initialize(this, &words.join("-"))
                }
            }
        };
        class
            .define_class(family, class)
            .def_closure(Symbol::literal("initialize"), .., Box::new(start))
            .private("initialize");
    }
}

fn initialize(this: Value, name: &str) -> Result {
    if this.data::<RefCell<Cipher>>().is_some() {
        return Err(runtime_error("Cipher already initialized!"));
    }
    this.set_data(RefCell::new(Cipher::named(name)?));
    Ok(this)
}

/// Choosing the direction forgets the key.
fn turn(this: Value, args: &[Value], encrypts: bool) -> Result {
    if !args.is_empty() {
        return Err(unsupported("a password given to OpenSSL::Cipher#encrypt or #decrypt"));
    }
    restart(this, |cipher| {
        let keeps_key = dialect().has(CUTS_LONG_KEYS) && cipher.encrypts == encrypts;
        (cipher.encrypts, cipher.key, cipher.tag) = (encrypts, cipher.key.take().filter(|_| keeps_key), None);
    })
}

fn fitted(what: &str, value: Value, length: usize) -> Result<Vec<u8>> {
    let bytes = value.to_str()?.to_vec();
    match dialect().has(CUTS_LONG_KEYS) {
        true => Ok(bytes.get(..length).ok_or_else(|| failure(&format!("{what} length too short")))?.to_vec()),
        false if bytes.len() == length => Ok(bytes),
        false => Err(argument_error(format!("{what} must be {length} bytes"))),
    }
}

fn draw(this: Value, length: &'static str, setter: &'static str) -> Result {
    let bytes = constant_path("OpenSSL::Random")?.send("random_bytes", this.send(length, ())?)?;
    this.send(setter, bytes).and(Ok(bytes))
}

fn update(this: Value, args: &[Value]) -> Result {
    with(this, |cipher| cipher.key.as_ref().map(drop).ok_or_else(|| failure("key not set")))?;
    let input = args[0].to_str()?.to_vec();
    if input.is_empty() {
        return Err(argument_error("data must not be empty"));
    }
    let output = with(this, |cipher| {
        let pads = cipher.pads;
        Ok(RString::binary(cipher.message("key not set")?.update(&input, pads)))
    })?;
    match args.get(1).and_then(|buffer| buffer.non_nil()) {
        Some(buffer) => buffer.send("replace", output.value().send("force_encoding", buffer.send("encoding", ())?)?),
        None => ok(output),
    }
}

/// The key and the IV from a password, as OpenSSL's `EVP_BytesToKey` makes them.
fn derive(this: Value, args: &[Value]) -> Result {
    let given = |index: usize| args.get(index).and_then(|value| value.non_nil());
    let mut secret = args[0].to_str()?.to_vec();
    match given(1).map(Value::to_str).transpose()? {
        Some(salt) if salt.len() != 8 => return Err(failure("salt must be an 8-octet string")),
        salt => secret.extend(salt.map(RString::to_vec).unwrap_or_default()),
    }
    let rounds = given(2).map_or(Ok(2048), Value::to_i64)?;
    if rounds < 1 {
        return Err(argument_error("iterations must be a positive integer"));
    }
    let (hash, _) = to_algorithm(given(3).unwrap_or_else(|| "MD5".into()))?;
    restart(this, |cipher| {
        let mut link = Vec::new();
        let mut bytes = std::iter::repeat_with(|| {
            link = (0..rounds).fold([&link[..], &secret].concat(), |text, _| hash.followed_by(&text).sum());
            link.clone()
        })
        .flatten();
        cipher.key = Some((cipher.with_key)(&Vec::from_iter(bytes.by_ref().take(cipher.key_length))));
        (cipher.iv, cipher.has_iv) = (bytes.take(cipher.iv.len()).collect(), true);
    })
    .and(Ok(NIL))
}
