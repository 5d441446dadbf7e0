//! The Mersenne Twister MT19937, seeded and drawn from as Ruby does it.

use num_bigint::BigUint;

pub const WORDS: usize = 624;
const SHIFT: usize = 397;

#[derive(Clone, PartialEq, Eq)]
pub struct Twister {
    pub state: [u32; WORDS],
    /// The index of the next word to hand out; `WORDS` when the state is used up.
    pub next: usize,
}

impl Twister {
    pub fn new(seed: &BigUint) -> Self {
        let mut key = seed.to_u32_digits();
        // Ruby takes a top word of 1 as a guard for leading zeros.
        if key.len() > 1 && key.last() == Some(&1) {
            key.pop();
        }
        match key[..] {
            [] => Self::from_word(0),
            [word] => Self::from_word(word),
            _ => Self::from_key(&key),
        }
    }

    fn from_word(seed: u32) -> Self {
        let mut state = [seed; WORDS];
        for index in 1..WORDS {
            state[index] = spread(state[index - 1], 1_812_433_253).wrapping_add(index as u32);
        }
        Self { state, next: WORDS }
    }

    fn from_key(key: &[u32]) -> Self {
        let mut twister = Self::from_word(19_650_218);
        let state = &mut twister.state;
        let rounds = WORDS.max(key.len());
        for round in 0..rounds + WORDS - 1 {
            let index = round % (WORDS - 1) + 1;
            state[index] = if round < rounds {
                let position = round % key.len();
                (state[index] ^ spread(state[index - 1], 1_664_525))
                    .wrapping_add(key[position])
                    .wrapping_add(position as u32)
            } else {
                (state[index] ^ spread(state[index - 1], 1_566_083_941)).wrapping_sub(index as u32)
            };
            if index == WORDS - 1 {
                state[0] = state[index];
            }
        }
        state[0] = 1 << 31;
        twister
    }

    fn refill(&mut self) {
        let state = &mut self.state;
        for index in 0..WORDS {
            let joined = state[index] & 0x8000_0000 | state[(index + 1) % WORDS] & 0x7fff_ffff;
            state[index] = state[(index + SHIFT) % WORDS] ^ (joined >> 1) ^ ((joined & 1) * 0x9908_b0df);
        }
        self.next = 0;
    }

    pub fn word(&mut self) -> u32 {
        if self.next >= WORDS {
            self.refill();
        }
        let mut word = self.state[self.next];
        self.next += 1;
        word ^= word >> 11;
        word ^= (word << 7) & 0x9d2c_5680;
        word ^= (word << 15) & 0xefc6_0000;
        word ^ (word >> 18)
    }

    /// A Float in `0...1`, or in `0..1` when `inclusive`.
    pub fn real(&mut self, inclusive: bool) -> f64 {
        real_from_words(self.word(), self.word(), inclusive)
    }

    /// A number in `0..=limit`: words are drawn from the top, and redrawn once they exceed it.
    pub fn up_to(&mut self, limit: u64) -> u64 {
        if limit == 0 {
            return 0;
        }
        let mask = u64::MAX >> limit.leading_zeros();
        loop {
            let high = if mask >> 32 == 0 { 0 } else { (u64::from(self.word()) << 32) & mask };
            if high <= limit {
                let number = (high | u64::from(self.word())) & mask;
                if number <= limit {
                    return number;
                }
            }
        }
    }

    /// `up_to` for a limit of any size.
    pub fn up_to_big(&mut self, limit: &BigUint) -> BigUint {
        let limit = limit.to_u32_digits();
        let mut words = vec![0; limit.len()];
        'draw: loop {
            let mut on_limit = true;
            for (index, &bound) in limit.iter().enumerate().rev() {
                let unused_bits = if index + 1 == limit.len() { bound.leading_zeros() } else { 0 };
                words[index] = self.word() & (u32::MAX >> unused_bits);
                if on_limit && words[index] > bound {
                    continue 'draw;
                }
                on_limit &= words[index] == bound;
            }
            return BigUint::new(words);
        }
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let words = std::iter::repeat_with(|| self.word().to_le_bytes());
        words.flatten().take(count).collect()
    }
}

fn spread(word: u32, factor: u32) -> u32 {
    (word ^ (word >> 30)).wrapping_mul(factor)
}

/// Makes 53 random bits of two words.
pub fn real_from_words(high: u32, low: u32, inclusive: bool) -> f64 {
    let bits = if inclusive {
        (((u128::from(high) << 32 | u128::from(low)) * (1 << 53 | 1)) >> 64) as u64
    } else {
        u64::from(high >> 5) << 26 | u64::from(low >> 6)
    };
    bits as f64 / (1u64 << 53) as f64
}
