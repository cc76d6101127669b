//! Reads a plain decimal such as `-12.3456`, sixteen digits at a time. Most of a file's bytes pass through here.

use std::ops::Range;
use wide::{i16x8, i32x4, u8x16};

/// The most places after the point for which the power of ten is an exact double.
const MOST_PLACES: usize = 22;

/// 10ᵏ and −10ᵏ.
static DIVISORS: [[f64; 2]; MOST_PLACES + 1] = {
    let (mut divisors, mut places) = ([[1.0, -1.0]; MOST_PLACES + 1], 0);
    while places < MOST_PLACES {
        divisors[places + 1] = [10.0 * divisors[places][0], 10.0 * divisors[places][1]];
        places += 1;
    }
    divisors
};

/// The sixteen bytes from position k on mask the last k lanes, or all of them.
static LAST_LANES: [[u8; 16]; 3] = [[0; 16], [0xff; 16], [0xff; 16]];

#[inline(always)]
fn lanes(bytes: &[u8], start: usize) -> u8x16 {
    u8x16::new(bytes[start..].first_chunk().copied().unwrap_or_default())
}

#[inline(always)]
fn last_lanes(count: usize) -> u8x16 {
    lanes(LAST_LANES.as_flattened(), count % 32)
}

/// Merges neighbours, the first of each pair counting `base` times.
#[inline(always)]
fn merge(groups: i16x8, base: i16) -> i32x4 {
    groups.dot(i16x8::new([base, 1, base, 1, base, 1, base, 1]))
}

#[inline(always)]
fn value_of(digits: u8x16) -> i64 {
    let narrow = |halves: [i32x4; 2]| i16x8::from_i32x8_saturate(bytemuck::cast(halves));
    let twos = [merge(i16x8::from_u8x16_low(digits), 10), merge(i16x8::from_u8x16_high(digits), 10)];
    let fours = merge(narrow(twos), 100);
    let [high, low, ..] = merge(narrow([fours, fours]), 10_000).to_array();
    i64::from(high) * 100_000_000 + i64::from(low)
}

/// The places of a number such as `0.00123456789012345`, in which only zeros come before the last sixteen digits.
#[cold]
fn places_after_zeros(unsigned: &[u8]) -> Option<usize> {
    let fraction = unsigned.strip_prefix(b"0.")?;
    let leading = &fraction[..fraction.len().checked_sub(16)?];
    leading.iter().all(|byte| *byte == b'0').then_some(fraction.len())
}

/// The correctly rounded number that fills `field`, and whether it has a point. `None` leaves it to a general parser.
#[inline(always)]
pub fn short_decimal(bytes: &[u8], field: Range<usize>) -> Option<(f64, bool)> {
    let tail: &[u8; 17] = bytes.get(..field.end)?.last_chunk()?;
    // Signs and points come at random, so they are worked into positions and not branched on.
    let negative = usize::from(*bytes.get(field.start)? == b'-');
    let length = field.end - field.start - negative;
    let points = (lanes(tail, 1).simd_eq(u8x16::splat(b'.')) & last_lanes(length)).to_bitmask();
    let after_point = (points << 16 | 1 << 15).leading_zeros() as usize;
    let (mut has_point, mut places) = (points != 0, after_point % 16);
    let count = length - usize::from(has_point);
    if !(1..=16).contains(&count) {
        places = places_after_zeros(bytes.get(field.start + negative..field.end)?).filter(|_| !has_point)?;
        has_point = true;
    }
    // The digits before the point come from one byte further back, which closes the gap.
    let closed = last_lanes(after_point).bitselect(lanes(tail, 1), lanes(tail, 0));
    let digits = (closed - u8x16::splat(b'0')) & last_lanes(count);
    let mantissa = value_of(digits);
    if digits.saturating_add(u8x16::splat(0x80 - 10)).to_bitmask() != 0 || mantissa > 1 << 53 {
        return None;
    }
    // One division of two exact doubles rounds correctly.
    Some((mantissa as f64 / DIVISORS.get(places)?[negative], has_point))
}
