//! Reads a plain decimal such as `-12.3456`, eight digits at a time. Most of a file's bytes pass through here.

const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
const EXACT_POWERS: [f64; 17] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16];
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The value of the digits, up to eight, that `bytes` has at `start`, and how many there are.
#[inline(always)]
fn digits(bytes: &[u8; 32], start: usize) -> (u64, usize) {
    let word = bytes[start..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word)) ^ (EACH_BYTE * 0x30);
    let not_digits = (word.wrapping_add(EACH_BYTE * 0x76) | word) & (EACH_BYTE * 0x80);
    let count = not_digits.trailing_zeros() / 8;
    // The digits move to the end, behind zeros; then neighbours merge in ones, twos and fours.
    let word = word.checked_shl(64 - 8 * count).unwrap_or(0);
    let twos = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    ((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff, count as usize)
}

/// The correctly rounded number at the start of `bytes`, and its length. `None` leaves it to a general
/// parser; what follows the number, such as an exponent or more digits, is for the caller to check.
#[inline(always)]
pub fn short_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    let bytes: &[u8; 32] = bytes.first_chunk()?;
    let negative = bytes[0] == b'-';
    let (mut mantissa, whole) = digits(bytes, usize::from(negative));
    let (mut end, mut places) = (usize::from(negative) + whole, 0);
    if bytes[end] == b'.' {
        let (first, count) = digits(bytes, end + 1);
        (mantissa, places) = (mantissa * POWERS[count] + first, count);
        if count == 8 {
            let (second, count) = digits(bytes, end + 9);
            (mantissa, places) = (mantissa.wrapping_mul(POWERS[count]).wrapping_add(second), 8 + count);
        }
        end += 1 + places;
    }
    // One division of two exact doubles rounds correctly.
    if whole == 0 || whole + places > 19 || mantissa > 1 << 53 {
        return None;
    }
    let value = mantissa as i64 as f64 / EXACT_POWERS[places];
    Some((f64::from_bits(value.to_bits() | u64::from(negative) << 63), end))
}
