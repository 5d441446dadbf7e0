//! Seeded random input for the tests that parsers never panic.

/// `count` strings of up to 12 pieces, with now and then an arbitrary byte for a piece.
pub fn inputs(pieces: &'static [&'static str], count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut state = 0x2545_F491_4F6C_DD1Du64;
    let mut below = move |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    (0..count).map(move |_| {
        let mut input = Vec::new();
        for _ in 0..below(13) {
            match below(12) {
                0 => input.push(below(256) as u8),
                _ => input.extend(pieces[below(pieces.len())].bytes()),
            }
        }
        input
    })
}
