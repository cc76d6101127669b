//! Finds every delimiter and line end of a piece ahead of its fields. Reading one number then does not
//! have to wait for the length of the one before.

use wide::u8x16;

#[derive(Default)]
pub struct Ends {
    /// Ascending, up to and with the piece's length; what follows that is left over from before.
    positions: Vec<u32>,
    passed: usize,
}

impl Ends {
    /// Quotes play no part here, so some positions may lie inside a quoted cell.
    #[inline(never)]
    pub fn find(&mut self, bytes: &[u8], delimiter: u8) {
        let (whole, rest) = bytes.as_chunks::<64>();
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        last[rest.len()] = b'\n';
        let mut count = 0;
        for (start, chunk) in (0..).step_by(64).zip(whole.iter().chain([&last])) {
            let mut bits = 0;
            for (quarter, lanes) in chunk.as_chunks::<16>().0.iter().enumerate() {
                let is = |byte| u8x16::new(*lanes).simd_eq(u8x16::splat(byte));
                bits |= u64::from((is(delimiter) | is(b'\n') | is(b'\r')).to_bitmask()) << (16 * quarter);
            }
            if self.positions.len() < count + 64 {
                self.positions.resize(2 * count + 64, 0);
            }
            let found = bits.count_ones() as usize;
            // Four are written at a time, needed or not, as a branch on each would be a coin toss.
            for four in self.positions[count..count + 64].as_chunks_mut::<4>().0 {
                for position in four {
                    *position = start + bits.trailing_zeros();
                    bits &= bits.wrapping_sub(1);
                }
                if bits == 0 {
                    break;
                }
            }
            count += found;
        }
        self.passed = 0;
    }

    /// The ends at and after `start`, which never moves back.
    #[inline(always)]
    pub fn from(&mut self, start: usize) -> &[u32] {
        while (self.positions[self.passed] as usize) < start {
            self.passed += 1;
        }
        &self.positions[self.passed..]
    }

    /// Saves [`Self::from`] the search through `count` ends that are known to be behind.
    pub fn pass(&mut self, count: usize) {
        self.passed += count;
    }
}
