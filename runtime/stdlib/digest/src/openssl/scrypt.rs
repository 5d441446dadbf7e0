//! The memory-hard middle of scrypt (RFC 7914), between its two rounds of PBKDF2.

use tu2rs_object::{Result, check_stack};

type Block = [u32; 16];

/// The words of each column, and then of each row, starting from the diagonal.
const QUARTERS: [[usize; 4]; 8] = [
    [0, 4, 8, 12],
    [5, 9, 13, 1],
    [10, 14, 2, 6],
    [15, 3, 7, 11],
    [0, 1, 2, 3],
    [5, 6, 7, 4],
    [10, 11, 8, 9],
    [15, 12, 13, 14],
];

fn salsa(block: Block) -> Block {
    let mut words = block;
    for quarter in QUARTERS.iter().cycle().take(4 * QUARTERS.len()) {
        for (step, turn) in [7, 9, 13, 18].into_iter().enumerate() {
            words[quarter[(step + 1) % 4]] ^=
                words[quarter[step]].wrapping_add(words[quarter[(step + 3) % 4]]).rotate_left(turn);
        }
    }
    std::array::from_fn(|index| words[index].wrapping_add(block[index]))
}

fn xor(left: &Block, right: &Block) -> Block {
    std::array::from_fn(|index| left[index] ^ right[index])
}

fn stir(blocks: &[Block]) -> Vec<Block> {
    let (mut last, mut stirred) = (blocks[blocks.len() - 1], blocks.to_vec());
    for (index, block) in blocks.iter().enumerate() {
        last = salsa(xor(&last, block));
        stirred[index / 2 + index % 2 * (blocks.len() / 2)] = last;
    }
    stirred
}

/// `bytes` is a whole number of pairs of blocks, and `cost` a power of two.
pub fn mix(bytes: &[u8], cost: usize) -> Result<Vec<u8>> {
    let words = Vec::from_iter(bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)));
    let (mut blocks, mut history): (Vec<Block>, Vec<Vec<Block>>) = (words.as_chunks().0.to_vec(), Vec::new());
    for _ in 0..cost {
        check_stack()?;
        let next = stir(&blocks);
        history.push(std::mem::replace(&mut blocks, next));
    }
    for _ in 0..cost {
        check_stack()?;
        let earlier = &history[blocks[blocks.len() - 1][0] as usize % cost];
        blocks = stir(&Vec::from_iter(blocks.iter().zip(earlier).map(|(now, then)| xor(now, then))));
    }
    Ok(blocks.as_flattened().iter().flat_map(|word| word.to_le_bytes()).collect())
}
