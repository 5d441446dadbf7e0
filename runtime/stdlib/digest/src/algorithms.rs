//! `Digest::Base` and the algorithms under it.

use crate::{digest, instance};
use sha2::Digest;
use std::cell::RefCell;
use tu2rs_object::{Class, Error, RString, Result, Value, argument_error, classes, ok, program::require};

trait Hasher {
    fn absorb(&mut self, bytes: &[u8]);
    fn sum(&self) -> Vec<u8>;
    fn restart(&mut self);
    fn copy(&self) -> Box<dyn Hasher>;
}

impl<T: Digest + Clone + 'static> Hasher for T {
    fn absorb(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }

    fn sum(&self) -> Vec<u8> {
        self.clone().finalize().to_vec()
    }

    fn restart(&mut self) {
        *self = T::new();
    }

    fn copy(&self) -> Box<dyn Hasher> {
        Box::new(self.clone())
    }
}

pub(crate) struct State {
    hasher: RefCell<Box<dyn Hasher>>,
    pub block_length: usize,
}

impl Clone for State {
    fn clone(&self) -> State {
        State { hasher: RefCell::new(self.hasher.borrow().copy()), ..*self }
    }
}

impl State {
    pub fn absorb(&self, bytes: &[u8]) {
        self.hasher.borrow_mut().absorb(bytes);
    }

    pub fn followed_by(&self, bytes: &[u8]) -> State {
        let longer = self.clone();
        longer.absorb(bytes);
        longer
    }

    pub fn sum(&self) -> Vec<u8> {
        self.hasher.borrow().sum()
    }
}

pub(crate) fn state<T: Digest + Clone + 'static>(block_length: usize) -> State {
    State { hasher: RefCell::new(Box::new(T::new())), block_length }
}

fn allocate<T: Digest + Clone + 'static, const BLOCK_LENGTH: usize>(class: Class) -> Result {
    Ok(Value::with_data(class, state::<T>(BLOCK_LENGTH)))
}

fn base() -> Class {
    digest().define_class("Base", instance::class())
}

pub(crate) fn define_base() {
    define_hashing(base()).set_allocator(Some(|_| {
        Err(Error::new(classes::not_implemented_error(), "Digest::Base is an abstract class"))
    }));
}

pub(crate) fn define_hashing(class: Class) -> Class {
    class
        .def1("initialize_copy", |this, original| {
            this.set_data(State::clone(&*original.expect_data()?));
            Ok(this)
        })
        .def0("reset", |this| {
            this.expect_data::<State>()?.hasher.borrow_mut().restart();
            Ok(this)
        })
        .def1("update <<", |this, text| {
            let text = text.to_str()?;
            this.expect_data::<State>()?.absorb(&text.bytes());
            Ok(this)
        })
        .def0("finish", |this| {
            let state = this.expect_data::<State>()?;
            let sum = state.sum();
            state.hasher.borrow_mut().restart();
            ok(RString::binary(sum))
        })
        .def0("digest_length", |this| ok(this.expect_data::<State>()?.sum().len()))
        .def0("block_length", |this| ok(this.expect_data::<State>()?.block_length))
        .private("finish")
}

fn define_algorithm(name: &'static str, allocator: fn(Class) -> Result) -> Result<()> {
    require("digest")?;
    digest().define_class(name, base()).set_allocator(Some(allocator));
    Ok(())
}

pub(crate) fn load_md5() -> Result<()> {
    define_algorithm("MD5", allocate::<md5::Md5, 64>)
}

pub(crate) fn load_rmd160() -> Result<()> {
    define_algorithm("RMD160", allocate::<ripemd::Ripemd160, 64>)
}

pub(crate) fn load_sha1() -> Result<()> {
    define_algorithm("SHA1", allocate::<sha1::Sha1, 64>)
}

pub(crate) fn load_sha2() -> Result<()> {
    define_algorithm("SHA256", allocate::<sha2::Sha256, 64>)?;
    define_algorithm("SHA384", allocate::<sha2::Sha384, 128>)?;
    define_algorithm("SHA512", allocate::<sha2::Sha512, 128>)?;
    define_hashing(digest().define_class("SHA2", instance::class()))
        .set_allocator(Some(allocate::<sha2::Sha256, 64>))
        .defn("initialize", 0..=1, |this, args| {
            let bits = args.first().copied().unwrap_or(256.into());
            this.set_data(match bits.as_small() {
                Some(256) => state::<sha2::Sha256>(64),
                Some(384) => state::<sha2::Sha384>(128),
                Some(512) => state::<sha2::Sha512>(128),
                _ => return Err(argument_error(format!("unsupported bit length: {}", bits.inspect()?))),
            });
            this.set_ivar("@bitlen", bits)
        })
        .def0("inspect", |this| {
            let sum = this.send("hexdigest", ())?.to_s()?.text();
            ok(format!("#<{}:{} {sum}>", this.class_name(), this.ivar("@bitlen").inspect()?))
        });
    Ok(())
}
