//! Block ciphers in their modes of operation (NIST SP 800-38A and 38D), fed a piece at a time.

use aes::cipher::{Block, BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use ghash::GHash;
use ghash::universal_hash::UniversalHash;
use std::rc::Rc;

/// Turns one block in place, forwards if it is told `true`.
pub(super) type Keyed = Rc<dyn Fn(&mut [u8], bool)>;

/// The key must have the cipher's length.
pub(super) fn keyed<C: KeyInit + BlockCipherEncrypt + BlockCipherDecrypt + 'static>(key: &[u8]) -> Keyed {
    let cipher = C::new_from_slice(key).expect("its length was checked");
    Rc::new(move |bytes, forwards| {
        let block = <&mut Block<C>>::try_from(bytes).expect("only whole blocks are turned");
        if forwards { cipher.encrypt_block(block) } else { cipher.decrypt_block(block) }
    })
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Ecb,
    Cbc,
    Cfb,
    Cfb8,
    Ofb,
    Ctr,
    Gcm,
}

impl Mode {
    pub fn takes_whole_blocks(self) -> bool {
        matches!(self, Self::Ecb | Self::Cbc)
    }
}

/// Why a message cannot end here.
pub(super) enum Flaw {
    Length,
    Padding,
}

/// One message on its way through a cipher.
#[derive(Clone)]
pub(super) struct Message {
    cipher: Keyed,
    mode: Mode,
    size: usize,
    encrypts: bool,
    /// What the next block depends on.
    register: Vec<u8>,
    /// Input that waits for the rest of its block, or in the other modes what is left of the key stream's.
    pending: Vec<u8>,
    /// For GCM: its first counter, the data that is only authenticated, and the ciphertext.
    sealed: [Vec<u8>; 3],
}

impl Message {
    pub fn new(cipher: Keyed, mode: Mode, size: usize, encrypts: bool, iv: &[u8]) -> Self {
        let mut message = Self {
            cipher,
            mode,
            size,
            encrypts,
            register: iv.to_vec(),
            pending: Vec::new(),
            sealed: Default::default(),
        };
        if mode == Mode::Gcm {
            let first = if iv.len() == 12 { [iv, &[0, 0, 0, 1]].concat() } else { message.ghash(&[], iv) };
            message.register.clone_from(&first);
            count_up(&mut message.register[12..]);
            message.sealed[0] = first;
        }
        message
    }

    fn turned(&self, block: &[u8], forwards: bool) -> Vec<u8> {
        let mut block = block.to_vec();
        (self.cipher)(&mut block, forwards);
        block
    }

    /// `pads` holds the last block of a ciphertext back, since its padding is not to be given out.
    pub fn update(&mut self, input: &[u8], pads: bool) -> Vec<u8> {
        if self.mode.takes_whole_blocks() {
            self.pending.extend(input);
            let held = usize::from(pads && !self.encrypts);
            let ready =
                Vec::from_iter(self.pending.drain(..self.pending.len().saturating_sub(held) / self.size * self.size));
            return ready.chunks(self.size).flat_map(|block| self.next_block(block)).collect();
        }
        let output: Vec<u8> = input.iter().map(|&byte| self.next_byte(byte)).collect();
        if self.mode == Mode::Gcm {
            self.sealed[2].extend(if self.encrypts { &output[..] } else { input });
        }
        output
    }

    fn next_block(&mut self, block: &[u8]) -> Vec<u8> {
        match (self.mode, self.encrypts) {
            (Mode::Cbc, true) => {
                self.register = self.turned(&xor(block, &self.register), true);
                self.register.clone()
            }
            (Mode::Cbc, false) => {
                xor(&self.turned(block, false), &std::mem::replace(&mut self.register, block.to_vec()))
            }
            _ => self.turned(block, self.encrypts),
        }
    }

    fn next_byte(&mut self, byte: u8) -> u8 {
        if self.pending.is_empty() || self.mode == Mode::Cfb8 {
            self.pending = self.turned(&self.register, true);
            match self.mode {
                Mode::Ofb => self.register.clone_from(&self.pending),
                Mode::Ctr => count_up(&mut self.register),
                Mode::Gcm => count_up(&mut self.register[12..]),
                _ => {}
            }
        }
        let output = byte ^ self.pending.remove(0);
        if matches!(self.mode, Mode::Cfb | Mode::Cfb8) {
            self.register.remove(0);
            self.register.push(if self.encrypts { output } else { byte });
        }
        output
    }

    /// The last block, with PKCS #7's padding added or taken off.
    pub fn finish(&mut self, pads: bool) -> Result<Vec<u8>, Flaw> {
        if !self.mode.takes_whole_blocks() || (!pads && self.pending.is_empty()) {
            return Ok(Vec::new());
        }
        let mut block = std::mem::take(&mut self.pending);
        if pads && self.encrypts {
            block.resize(self.size, (self.size - block.len()) as u8);
        } else if block.len() != self.size {
            return Err(Flaw::Length);
        }
        let mut block = self.next_block(&block);
        if pads && !self.encrypts {
            let count = block[self.size - 1];
            let start = self
                .size
                .checked_sub(count.into())
                .filter(|&start| count > 0 && block[start..].iter().all(|&it| it == count));
            block.truncate(start.ok_or(Flaw::Padding)?);
        }
        Ok(block)
    }

    /// Says whether it came in time, which is before any of the message.
    pub fn authenticate(&mut self, data: &[u8]) -> bool {
        self.sealed[1].extend(data);
        self.sealed[2].is_empty()
    }

    pub fn tag(&self) -> Vec<u8> {
        let [first, data, ciphertext] = &self.sealed;
        xor(&self.ghash(data, ciphertext), &self.turned(first, true))
    }

    fn ghash(&self, data: &[u8], text: &[u8]) -> Vec<u8> {
        let key: [u8; 16] = self.turned(&[0; 16], true).try_into().expect("GCM is only for blocks of 16 bytes");
        let mut hash = GHash::new(&key.into());
        let lengths = [data, text].map(|part| (part.len() as u64 * 8).to_be_bytes()).concat();
        [data, text, &lengths].into_iter().for_each(|part| hash.update_padded(part));
        hash.finalize().to_vec()
    }
}

fn xor(one: &[u8], other: &[u8]) -> Vec<u8> {
    one.iter().zip(other).map(|(one, other)| one ^ other).collect()
}

fn count_up(counter: &mut [u8]) {
    for byte in counter.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}
