//! A compressor or decompressor with its pending input and output.

use crate::checksums::{adler32, crc32};
use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use tu2rs_object::{Error, Result, Value, unsupported};

pub(crate) const NO_FLUSH: i64 = 0;
pub(crate) const SYNC_FLUSH: i64 = 2;
pub(crate) const FINISH: i64 = 4;
/// The `window_bits` of a stream with no header.
pub(crate) const RAW: i64 = -15;
/// The most output that zlib is asked for at once, and the size of what a block receives.
pub(crate) const CHUNK: usize = 16_384;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapper {
    None,
    Zlib,
    Gzip,
    /// Zlib or gzip, whichever the first byte says.
    Either,
}

enum Engine {
    Deflate(Compress),
    Inflate(Decompress),
}

pub(crate) struct Stream {
    engine: Engine,
    wrapper: Wrapper,
    window: u8,
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    pub is_finished: bool,
    /// Adler-32 of the plain bytes, or CRC-32 inside gzip's wrapper.
    pub checksum: u32,
    /// What `add_dictionary` offered.
    pub dictionaries: Vec<Vec<u8>>,
}

pub(crate) fn stream_error() -> Error {
    Error::of("Zlib::StreamError", "stream error")
}

/// An integer argument, or `default` for nil.
pub(crate) fn setting(value: Option<&Value>, default: i64) -> Result<i64> {
    value.and_then(|value| value.non_nil()).map_or(Ok(default), Value::to_i64)
}

fn compression(level: i64, strategy: i64) -> Result<Compression> {
    match (level, strategy) {
        (-1, 0) => Ok(Compression::new(6)),
        (0..=9, 0) => Ok(Compression::new(level as u32)),
        (-1..=9, 1..=4) => Err(unsupported("zlib strategies other than DEFAULT_STRATEGY")),
        _ => Err(stream_error()),
    }
}

fn decompressor(wrapper: Wrapper, window: u8) -> Engine {
    Engine::Inflate(match wrapper {
        Wrapper::Gzip => Decompress::new_gzip(window),
        _ => Decompress::new_with_window_bits(wrapper != Wrapper::None, window),
    })
}

impl Stream {
    fn new(engine: Engine, wrapper: Wrapper, window: u8) -> Self {
        let checksum = u32::from(wrapper != Wrapper::Gzip);
        Self {
            engine,
            wrapper,
            window,
            input: vec![],
            output: vec![],
            is_finished: false,
            checksum,
            dictionaries: vec![],
        }
    }

    pub(crate) fn deflater(level: i64, window_bits: i64, strategy: i64) -> Result<Self> {
        let level = compression(level, strategy)?;
        let (wrapper, window) = match window_bits {
            -15..=-9 => (Wrapper::None, -window_bits as u8),
            8..=15 => (Wrapper::Zlib, window_bits.max(9) as u8),
            25..=31 => (Wrapper::Gzip, window_bits as u8 - 16),
            _ => return Err(stream_error()),
        };
        let engine = match wrapper {
            Wrapper::Gzip => Compress::new_gzip(level, window),
            _ => Compress::new_with_window_bits(level, wrapper == Wrapper::Zlib, window),
        };
        Ok(Self::new(Engine::Deflate(engine), wrapper, window))
    }

    pub(crate) fn inflater(window_bits: i64) -> Result<Self> {
        let wrapper = match window_bits {
            -15..=-8 => Wrapper::None,
            0 | 8..=15 => Wrapper::Zlib,
            16 | 24..=31 => Wrapper::Gzip,
            32 | 40..=47 => Wrapper::Either,
            _ => return Err(stream_error()),
        };
        let window = Some(window_bits.unsigned_abs() as u8 % 16).filter(|&bits| bits != 0).unwrap_or(15).max(9);
        Ok(Self::new(decompressor(wrapper, window), wrapper, window))
    }

    /// How many bytes have gone in and come out.
    pub(crate) fn totals(&self) -> (u64, u64) {
        match &self.engine {
            Engine::Deflate(engine) => (engine.total_in(), engine.total_out()),
            Engine::Inflate(engine) => (engine.total_in(), engine.total_out()),
        }
    }

    pub(crate) fn reset(&mut self) {
        match &mut self.engine {
            Engine::Deflate(engine) => engine.reset(),
            Engine::Inflate(_) => self.engine = decompressor(self.wrapper, self.window),
        }
        self.input.clear();
        self.output.clear();
        (self.is_finished, self.checksum) = (false, u32::from(self.wrapper != Wrapper::Gzip));
    }

    pub(crate) fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<()> {
        match &mut self.engine {
            Engine::Deflate(engine) => engine.set_dictionary(dictionary).map(drop).map_err(|_| stream_error()),
            Engine::Inflate(engine) => {
                engine.set_dictionary(dictionary).map_err(|_| Error::of("Zlib::DataError", "data error"))?;
                self.run(&[], SYNC_FLUSH)
            }
        }
    }

    /// Feeds `bytes` after any pending input, and collects all the output that is ready.
    pub(crate) fn run(&mut self, bytes: &[u8], flush: i64) -> Result<()> {
        self.input.extend_from_slice(bytes);
        if self.wrapper == Wrapper::Either && self.totals().0 == 0 && self.input.first() == Some(&0x1f) {
            (self.engine, self.checksum) = (decompressor(Wrapper::Gzip, self.window), 0);
        }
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
            let before = self.totals();
            let status = self.step(input, &mut room, flush);
            let (read, written) = ((self.totals().0 - before.0) as usize, (self.totals().1 - before.1) as usize);
            let plain = if let Engine::Deflate(_) = self.engine { &input[..read] } else { &room[..written] };
            self.checksum = match self.wrapper {
                Wrapper::None => self.checksum,
                Wrapper::Zlib => adler32(self.checksum, plain),
                Wrapper::Gzip | Wrapper::Either => crc32(self.checksum, plain),
            };
            self.output.extend_from_slice(&room[..written]);
            *input = &input[read..];
            match status? {
                Status::StreamEnd => {
                    self.is_finished = true;
                    return Ok(());
                }
                _ if written == room.len() => room.resize((self.output.len() / 2).clamp(2048, CHUNK), 0),
                Status::Ok if read > 0 && !input.is_empty() => {}
                _ if flush == FINISH => return Err(Error::of("Zlib::BufError", "buffer error")),
                _ => return Ok(()),
            }
        }
    }

    fn step(&mut self, input: &[u8], room: &mut [u8], flush: i64) -> Result<Status> {
        match &mut self.engine {
            Engine::Deflate(_) if self.is_finished && flush != FINISH => Err(stream_error()),
            Engine::Deflate(engine) => {
                use FlushCompress::{Finish, Full, Partial, Sync};
                let modes = [FlushCompress::None, Partial, Sync, Full, Finish];
                let mode = usize::try_from(flush).ok().and_then(|flush| modes.get(flush)).ok_or_else(stream_error)?;
                engine.compress(input, room, *mode).map_err(|_| stream_error())
            }
            Engine::Inflate(engine) => engine.decompress(input, room, FlushDecompress::Sync).or_else(|error| {
                let Some(wanted) = error.needs_dictionary() else {
                    return Err(Error::of("Zlib::DataError", error.message().unwrap_or("data error")));
                };
                let known = self.dictionaries.iter().find(|dictionary| adler32(1, dictionary) == wanted);
                let dictionary = known.ok_or_else(|| Error::of("Zlib::NeedDict", "need dictionary"))?;
                engine.set_dictionary(dictionary).map(|_| Status::Ok).map_err(|_| stream_error())
            }),
        }
    }
}
