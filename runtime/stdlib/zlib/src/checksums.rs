//! `Zlib.crc32` and `Zlib.adler32`.

use crate::zlib;
use crc32fast::Hasher;
use tu2rs_object::{RArray, Result, Value, classes, ok, range_error};

pub(crate) fn crc32(sum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(sum);
    hasher.update(bytes);
    hasher.finalize()
}

pub(crate) fn adler32(sum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = adler2::Adler32::from_checksum(sum);
    hasher.write_slice(bytes);
    hasher.checksum()
}

pub(crate) fn define() {
    zlib()
        .defn("crc32", 0..=2, |_, args| checksum(args, 0, crc32))
        .defn("adler32", 0..=2, |_, args| checksum(args, 1, adler32))
        .def0("crc_table", |_| ok((0..=255).map(|byte| !crc32(!0, &[byte])).collect::<RArray>()))
        .def3("crc32_combine", |_, first, second, length| {
            let mut hasher = Hasher::new_with_initial(unsigned(first)?);
            hasher.combine(&Hasher::new_with_initial_len(unsigned(second)?, length.to_i64()?.unsigned_abs()));
            ok(hasher.finalize())
        })
        .def3("adler32_combine", |_, first, second, length| {
            const MODULUS: i64 = 65_521;
            let (first, second) = (i64::from(unsigned(first)?), i64::from(unsigned(second)?));
            let carried = (first & 0xffff) - 1;
            let high = (first >> 16) + (second >> 16) + length.to_i64()? % MODULUS * carried;
            ok(high.rem_euclid(MODULUS) << 16 | (carried + (second & 0xffff)).rem_euclid(MODULUS))
        })
        .module_function("crc32 adler32 crc_table crc32_combine adler32_combine");
}

/// The low 32 bits of a C `unsigned long`.
fn unsigned(number: Value) -> Result<u32> {
    let number = number.to_integer()?;
    match number.as_big() {
        Some(big) if big.bits() > 64 => Err(range_error("bignum too big to convert into `unsigned long'")),
        _ => Ok(number.send("&", u32::MAX)?.to_i64()? as u32),
    }
}

fn checksum(args: &[Value], initial: u32, update: fn(u32, &[u8]) -> u32) -> Result {
    let sum = args.get(1).and_then(|sum| sum.non_nil()).map_or(Ok(initial), unsigned)?;
    let Some(source) = args.first().and_then(|source| source.non_nil()) else { return ok(initial) };
    let text = if source.is_a(classes::io()) { source.call("read", ())? } else { source }.to_str()?;
    let sum = update(sum, &text.bytes());
    ok(sum)
}
