//! A compressor or decompressor with its pending input and output.

use crate::checksums::adler32;
use crate::engine::{Engine, Status};
use libz_sys::{Z_BUF_ERROR, Z_DATA_ERROR, Z_MEM_ERROR, Z_NEED_DICT, Z_OK, Z_STREAM_END};
use tu2rs_object::{Error, Result, Value};

pub(crate) const NO_FLUSH: i64 = 0;
pub(crate) const SYNC_FLUSH: i64 = 2;
pub(crate) const FINISH: i64 = 4;
/// The `window_bits` of a stream with no header.
pub(crate) const RAW: i64 = -15;
pub(crate) const USUAL_MEMORY: i64 = 8;
/// The most output that zlib is asked for at once, and the size of what a block receives.
pub(crate) const CHUNK: usize = 16_384;

pub(crate) struct Stream {
    pub engine: Engine,
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    /// The room for output that was asked for, or that the last step left.
    pub spare: usize,
    pub is_finished: bool,
    /// What `add_dictionary` offered.
    pub dictionaries: Vec<Vec<u8>>,
}

fn error_for(status: Status, complaint: Option<String>) -> Error {
    let (class, message) = match status {
        Z_NEED_DICT => ("Zlib::NeedDict", "need dictionary"),
        Z_DATA_ERROR => ("Zlib::DataError", "data error"),
        Z_BUF_ERROR => ("Zlib::BufError", "buffer error"),
        Z_MEM_ERROR => ("Zlib::MemError", "insufficient memory"),
        _ => ("Zlib::StreamError", "stream error"),
    };
    Error::of(class, complaint.unwrap_or_else(|| message.into()))
}

/// An integer argument, or `default` for nil.
pub(crate) fn setting(value: Option<&Value>, default: i64) -> Result<i64> {
    value.and_then(|value| value.non_nil()).map_or(Ok(default), Value::to_i64)
}

/// A number too large for zlib stays one that it refuses.
fn narrow(number: i64) -> i32 {
    number.try_into().unwrap_or(i32::MAX)
}

impl Stream {
    fn new(engine: Result<Engine, Status>) -> Result<Self> {
        let engine = engine.map_err(|status| error_for(status, None))?;
        Ok(Self { engine, input: vec![], output: vec![], spare: 0, is_finished: false, dictionaries: vec![] })
    }

    pub(crate) fn deflater(level: i64, window_bits: i64, memory: i64, strategy: i64) -> Result<Self> {
        Self::new(Engine::deflater([level, window_bits, memory, strategy].map(narrow)))
    }

    pub(crate) fn inflater(window_bits: i64) -> Result<Self> {
        Self::new(Engine::inflater(narrow(window_bits)))
    }

    pub(crate) fn copy(&self) -> Result<Self> {
        let (input, output, dictionaries) = (self.input.clone(), self.output.clone(), self.dictionaries.clone());
        Ok(Self { input, output, dictionaries, is_finished: self.is_finished, ..Self::new(self.engine.copy())? })
    }

    /// How many bytes have gone in and come out.
    pub(crate) fn totals(&self) -> (u64, u64) {
        (self.engine.fields().total_in as _, self.engine.fields().total_out as _)
    }

    pub(crate) fn reset(&mut self) {
        self.engine.reset();
        (self.input, self.output, self.spare, self.is_finished) = Default::default();
    }

    fn check(&self, status: Status) -> Result<()> {
        if status == Z_OK { Ok(()) } else { Err(error_for(status, self.engine.complaint())) }
    }

    pub(crate) fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<()> {
        let status = self.engine.set_dictionary(dictionary);
        self.check(status)?;
        if self.engine.compresses || self.input.is_empty() { Ok(()) } else { self.run(&[], SYNC_FLUSH) }
    }

    pub(crate) fn set_parameters(&mut self, level: i64, strategy: i64) -> Result<()> {
        let mut room = vec![0; CHUNK];
        loop {
            let (status, written) = self.engine.set_parameters(&mut room, narrow(level), narrow(strategy));
            self.output.extend_from_slice(&room[..written]);
            if status != Z_BUF_ERROR || written == 0 {
                return self.check(status);
            }
        }
    }

    /// Whether the pending input and `bytes` reach a point from which it can decompress again.
    pub(crate) fn seek_flush(&mut self, bytes: &[u8]) -> bool {
        let input = [&self.input, bytes].concat();
        let mut rest = &input[..];
        let is_found = self.engine.seek_flush(&mut rest) == Z_OK;
        self.input = rest.to_vec();
        is_found
    }

    /// Feeds `bytes` after any pending input, and collects all the output that is ready.
    pub(crate) fn run(&mut self, bytes: &[u8], flush: i64) -> Result<()> {
        self.input.extend_from_slice(bytes);
        let input = std::mem::take(&mut self.input);
        let mut rest = &input[..];
        let outcome = self.pump(&mut rest, flush);
        self.input = rest.to_vec();
        outcome
    }

    fn pump(&mut self, input: &mut &[u8], flush: i64) -> Result<()> {
        // Uncompressed blocks end where the room does, so it grows as Ruby's does.
        let mut room = vec![0; 1024];
        loop {
            let (status, written) = self.engine.step(input, &mut room, narrow(flush));
            self.output.extend_from_slice(&room[..written]);
            self.spare = room.len() - written;
            match status {
                Z_STREAM_END => {
                    self.is_finished = true;
                    return Ok(());
                }
                Z_OK | Z_BUF_ERROR if self.spare == 0 => room.resize((self.output.len() / 2).clamp(2048, CHUNK), 0),
                Z_OK | Z_BUF_ERROR if flush == FINISH => return self.check(Z_BUF_ERROR),
                Z_OK | Z_BUF_ERROR => return Ok(()),
                Z_NEED_DICT => {
                    let wanted = self.engine.fields().adler;
                    let known = self
                        .dictionaries
                        .iter()
                        .find(|dictionary| wanted == libz_sys::uLong::from(adler32(1, dictionary)));
                    let status = known.map_or(Z_NEED_DICT, |dictionary| self.engine.set_dictionary(dictionary));
                    self.check(status)?;
                }
                _ => return self.check(status),
            }
        }
    }
}
