//! zlib's own stream. No safe wrapper offers its strategies, copying or `deflateParams`, so all of
//! this crate's `unsafe` is here.
#![allow(unsafe_code)]

use libz_sys as z;
use std::ffi::{CStr, c_int, c_uint, c_void};
use std::ptr::null_mut;

/// One of zlib's codes, such as `Z_OK`.
pub type Status = c_int;

pub struct Engine {
    /// zlib keeps its address, so it never moves.
    raw: *mut z::z_stream,
    pub compresses: bool,
}

unsafe extern "C" {
    fn inflateSyncPoint(stream: *mut z::z_stream) -> c_int;
}

unsafe extern "C" fn allocate(_: *mut c_void, count: c_uint, size: c_uint) -> *mut c_void {
    // SAFETY: it takes only numbers.
    unsafe { libc::calloc(count as usize, size as usize) }
}

unsafe extern "C" fn release(_: *mut c_void, block: *mut c_void) {
    // SAFETY: zlib frees only what `allocate` gave it.
    unsafe { libc::free(block) }
}

const SIZE: c_int = size_of::<z::z_stream>() as c_int;

impl Engine {
    /// zlib refuses every call on a stream that `start` failed to set up, the last one included.
    fn new(compresses: bool, start: impl FnOnce(*mut z::z_stream) -> Status) -> Result<Self, Status> {
        let raw = Box::into_raw(Box::new(z::z_stream {
            next_in: null_mut(),
            avail_in: 0,
            total_in: 0,
            next_out: null_mut(),
            avail_out: 0,
            total_out: 0,
            msg: null_mut(),
            state: null_mut(),
            zalloc: allocate,
            zfree: release,
            opaque: null_mut(),
            data_type: 0,
            adler: 0,
            reserved: 0,
        }));
        let engine = Self { raw, compresses };
        match start(raw) {
            z::Z_OK => Ok(engine),
            status => Err(status),
        }
    }

    pub fn deflater([level, window, memory, strategy]: [c_int; 4]) -> Result<Self, Status> {
        // SAFETY: the stream is new.
        Self::new(true, |raw| unsafe {
            z::deflateInit2_(raw, level, z::Z_DEFLATED, window, memory, strategy, z::zlibVersion(), SIZE)
        })
    }

    pub fn inflater(window: c_int) -> Result<Self, Status> {
        // SAFETY: the stream is new.
        Self::new(false, |raw| unsafe { z::inflateInit2_(raw, window, z::zlibVersion(), SIZE) })
    }

    pub fn copy(&self) -> Result<Self, Status> {
        let copy = if self.compresses { z::deflateCopy } else { z::inflateCopy };
        // SAFETY: one stream is new, and the other is set up.
        Self::new(self.compresses, |raw| unsafe { copy(raw, self.raw) })
    }

    pub fn fields(&self) -> &z::z_stream {
        // SAFETY: it lives as long as `self`, and changes only through `&mut self`.
        unsafe { &*self.raw }
    }

    pub fn complaint(&self) -> Option<String> {
        let text = self.fields().msg;
        // SAFETY: zlib's messages are static text.
        (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
    }

    /// Lends zlib both buffers for `call`, drops what it read from `input`, and says how much it wrote.
    fn with_buffers(
        &mut self,
        input: &mut &[u8],
        room: &mut [u8],
        call: impl FnOnce(*mut z::z_stream) -> Status,
    ) -> (Status, usize) {
        let offered = input.len().min(c_uint::MAX as usize);
        // SAFETY: the lengths are the buffers', and zlib forgets both before they go.
        unsafe {
            ((*self.raw).next_in, (*self.raw).avail_in) = (input.as_ptr().cast_mut(), offered as c_uint);
            ((*self.raw).next_out, (*self.raw).avail_out) = (room.as_mut_ptr(), room.len() as c_uint);
            let status = call(self.raw);
            *input = &input[offered - std::mem::take(&mut (*self.raw).avail_in) as usize..];
            (status, room.len() - std::mem::take(&mut (*self.raw).avail_out) as usize)
        }
    }

    pub fn step(&mut self, input: &mut &[u8], room: &mut [u8], flush: c_int) -> (Status, usize) {
        let step = if self.compresses { z::deflate } else { z::inflate };
        // SAFETY: the stream is set up, and has its buffers.
        self.with_buffers(input, room, |raw| unsafe { step(raw, flush) })
    }

    pub fn set_parameters(&mut self, room: &mut [u8], level: c_int, strategy: c_int) -> (Status, usize) {
        // SAFETY: the stream has its buffers, and zlib refuses one that decompresses.
        self.with_buffers(&mut &[][..], room, |raw| unsafe { z::deflateParams(raw, level, strategy) })
    }

    /// Skips input up to a point where the compressor flushed everything.
    pub fn seek_flush(&mut self, input: &mut &[u8]) -> Status {
        // SAFETY: the stream has its buffers, and zlib refuses one that compresses.
        self.with_buffers(input, &mut [], |raw| unsafe { z::inflateSync(raw) }).0
    }

    pub fn is_at_flush(&mut self) -> bool {
        // SAFETY: zlib refuses a stream that compresses.
        unsafe { inflateSyncPoint(self.raw) == 1 }
    }

    pub fn set_dictionary(&mut self, bytes: &[u8]) -> Status {
        let set = if self.compresses { z::deflateSetDictionary } else { z::inflateSetDictionary };
        // SAFETY: the length is at most the slice's.
        unsafe { set(self.raw, bytes.as_ptr(), bytes.len() as c_uint) }
    }

    pub fn reset(&mut self) {
        let reset = if self.compresses { z::deflateReset } else { z::inflateReset };
        // SAFETY: the stream is set up.
        unsafe { reset(self.raw) };
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        let end = if self.compresses { z::deflateEnd } else { z::inflateEnd };
        // SAFETY: `new` boxed it, and nothing uses it after this.
        unsafe {
            end(self.raw);
            drop(Box::from_raw(self.raw));
        }
    }
}
