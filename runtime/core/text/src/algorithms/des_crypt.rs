//! The traditional `crypt` of Unix: DES with a salt, run 25 times over zeroes. Tables count bits from 1, highest first.

const ALPHABET: &[u8; 64] = b"./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

const KEY_BITS: [u8; 56] = [
    57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18, 10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36, 63, 55,
    47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22, 14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
const ROUND_KEY_BITS: [u8; 48] = [
    14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2, 41, 52, 31, 37, 47, 55, 30,
    40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
const MIXED_BITS: [u8; 32] = [
    16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10, 2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4,
    25,
];
/// The four rows of each substitution box, one hexadecimal digit a column.
const BOXES: [[u64; 4]; 8] = [
    [0xe4d12fb83a6c5907, 0x0f74e2d1a6cb9538, 0x41e8d62bfc973a50, 0xfc8249175b3ea06d],
    [0xf18e6b34972dc05a, 0x3d47f28ec01a69b5, 0x0e7ba4d158c6932f, 0xd8a13f42b67c05e9],
    [0xa09e63f51dc7b428, 0xd709346a285ecbf1, 0xd6498f30b12c5ae7, 0x1ad069874fe3b52c],
    [0x7de3069a1285bc4f, 0xd8b56f03472c1ae9, 0xa690cb7df13e5284, 0x3f06a1d8945bc72e],
    [0x2c417ab6853fd0e9, 0xeb2c47d150fa3986, 0x421bad78f9c5630e, 0xb8c71e2d6f09a453],
    [0xc1af92680d34e75b, 0xaf427c9561de0b38, 0x9ef528c3704a1db6, 0x432c95fabe17608d],
    [0x4b2ef08d3c975a61, 0xd0b7491ae35c2f86, 0x14bdc37eaf680592, 0x6bd814a7950fe23c],
    [0xd2846fb1a93e50c7, 0x1fd8a374c56b0e92, 0x7b419ce206adf358, 0x21e74a8dfc90356b],
];

fn pick(bits: u64, width: u8, places: impl IntoIterator<Item = u8>) -> u64 {
    places.into_iter().fold(0, |picked, place| picked << 1 | bits >> (width - place) & 1)
}

fn round_keys(password: &[u8]) -> [u64; 16] {
    let key = u64::from_be_bytes(std::array::from_fn(|index| password.get(index).map_or(0, |byte| byte << 1)));
    let mut halves = pick(key, 64, KEY_BITS);
    std::array::from_fn(|round| {
        let by = if [0, 1, 8, 15].contains(&round) { 1 } else { 2 };
        let turn = |half: u64| (half << by | half >> (28 - by)) & 0xFFF_FFFF;
        halves = turn(halves >> 28) << 28 | turn(halves & 0xFFF_FFFF);
        pick(halves, 56, ROUND_KEY_BITS)
    })
}

/// `swapped` marks the bits that the salt exchanges between the halves of the expanded block.
fn scramble(half: u64, key: u64, swapped: u64) -> u64 {
    let expanded = pick(half, 32, (0..48).map(|bit| (bit / 6 * 4 + bit % 6 + 31) % 32 + 1));
    let differing = (expanded >> 24 ^ expanded) & swapped;
    let input = expanded ^ differing ^ differing << 24 ^ key;
    let substituted = BOXES.iter().enumerate().fold(0, |so_far, (index, rows)| {
        let six = input >> (42 - 6 * index) & 63;
        so_far << 4 | rows[(six >> 4 & 2 | six & 1) as usize] >> (60 - 4 * (six >> 1 & 15)) & 15
    });
    pick(substituted, 32, MIXED_BITS)
}

/// `None` if the salt has a character outside the alphabet.
pub fn des_crypt(password: &[u8], salt: [u8; 2]) -> Option<Vec<u8>> {
    let digit = |letter: u8| ALPHABET.iter().position(|&known| known == letter).map(|digit| digit as u32);
    let swapped = u64::from((digit(salt[0])? | digit(salt[1])? << 6).reverse_bits() >> 8);
    let (keys, mut left, mut right) = (round_keys(password), 0, 0);
    for _ in 0..25 {
        (right, left) =
            keys.iter().fold((left, right), |(left, right), &key| (right, left ^ scramble(right, key, swapped)));
    }
    let final_order = (0..64).map(|bit| [40, 8, 48, 16, 56, 24, 64, 32][usize::from(bit % 8)] - bit / 8);
    let block = u128::from(pick(left << 32 | right, 64, final_order)) << 2;
    Some(salt.into_iter().chain((0..11).rev().map(|index| ALPHABET[(block >> (6 * index) & 63) as usize])).collect())
}
