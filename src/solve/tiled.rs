//! Matrices stored as 4 × 4 tiles, for the d × d algebra. Products pass over the tiles that are not
//! stored, so a triangular matrix costs only its triangle.

use super::kernels::{column, column_mut};
use nalgebra::DMatrix;
use std::ops::Range;
use wide::f64x4;

/// Four columns of four rows.
pub type Tile = [[f64; 4]; 4];

/// The number of tiles that cover `length` rows or columns.
pub fn tiles_for(length: usize) -> usize {
    length.div_ceil(4)
}

/// The stored tiles of four rows: those from tile column `first` on.
#[derive(Clone, Copy)]
pub struct Strip<'a> {
    pub first: usize,
    pub tiles: &'a [Tile],
}

impl Strip<'_> {
    #[inline(always)]
    fn span(self) -> Range<usize> {
        self.first..self.first + self.tiles.len()
    }

    /// ABᵀ of two strips, by columns. Nearly all of the central step's arithmetic happens here.
    #[inline(always)]
    pub fn times_transposed(self, other: Self) -> [f64x4; 4] {
        let first = self.first.max(other.first);
        let left = self.tiles.get(first - self.first..).unwrap_or_default();
        let right = other.tiles.get(first - other.first..).unwrap_or_default();
        let mut sums = [f64x4::ZERO; 4];
        for (a, b) in left.as_flattened().iter().zip(right.as_flattened()) {
            let a = f64x4::new(*a);
            for c in 0..4 {
                sums[c] += a * b[c];
            }
        }
        sums
    }

    /// The strip's four entries of Ax.
    #[inline(always)]
    pub fn times(self, x: &[[f64; 4]]) -> f64x4 {
        let mut sums = [f64x4::ZERO; 4];
        for (tile, x) in self.tiles.iter().zip(&x[self.first..]) {
            for c in 0..4 {
                sums[c] += f64x4::new(tile[c]) * x[c];
            }
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// Adds the strip's share of Aᵀx to `sums`, which keeps each entry as four lanes that are still to be added up.
    #[inline(always)]
    pub fn add_transposed_times(self, x: f64x4, sums: &mut [Tile]) {
        for (tile, sums) in self.tiles.iter().zip(&mut sums[self.first..]) {
            for c in 0..4 {
                sums[c] = (f64x4::new(sums[c]) + f64x4::new(tile[c]) * x).to_array();
            }
        }
    }
}

#[inline(always)]
pub fn to_tile(columns: [f64x4; 4]) -> Tile {
    [columns[0].to_array(), columns[1].to_array(), columns[2].to_array(), columns[3].to_array()]
}

#[inline(always)]
fn flipped(tile: &Tile) -> Tile {
    let [a, b, c, d] = tile;
    [[a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]], [a[2], b[2], c[2], d[2]], [a[3], b[3], c[3], d[3]]]
}

/// `values` in groups of four, filled up with zeros.
pub fn padded(values: &[f64]) -> Vec<[f64; 4]> {
    let mut quads = vec![[0.0; 4]; tiles_for(values.len())];
    quads.as_flattened_mut()[..values.len()].copy_from_slice(values);
    quads
}

pub fn unpadded(quads: Vec<[f64; 4]>, length: usize) -> Vec<f64> {
    let mut values = quads.into_flattened();
    values.truncate(length);
    values
}

/// A matrix that is zero outside its stored tiles, and in the padding of its last rows and columns.
#[derive(Clone, Default)]
pub struct Tiled {
    height: usize,
    width: usize,
    /// For each strip, its first tile column and where its tiles are.
    strips: Vec<(usize, Range<usize>)>,
    tiles: Vec<Tile>,
}

impl Tiled {
    /// Zeros, with room in each strip for the tile columns that `span` gives.
    pub fn zeros(height: usize, width: usize, span: &dyn Fn(usize) -> Range<usize>) -> Self {
        let mut stored = 0;
        let place = |span: Range<usize>| {
            stored += span.len();
            (span.start, stored - span.len()..stored)
        };
        let strips = (0..tiles_for(height)).map(span).map(place).collect();
        Self { height, width, strips, tiles: vec![Tile::default(); stored] }
    }

    fn square(size: usize) -> Self {
        Self::zeros(size, size, &|_| 0..tiles_for(size))
    }

    /// The given rows and columns of `matrix`, as far as each strip's `span` goes.
    pub fn gather(
        matrix: &DMatrix<f64>,
        rows: &[usize],
        columns: &[usize],
        span: &dyn Fn(usize) -> Range<usize>,
    ) -> Self {
        let mut gathered = Self::zeros(rows.len(), columns.len(), span);
        let (cells, height) = (matrix.as_slice(), matrix.nrows());
        for (i, rows) in rows.chunks(4).enumerate() {
            let (first, tiles) = gathered.strip_mut(i);
            let quads = tiles.as_flattened_mut().iter_mut().zip(&columns[4 * first..]);
            match *rows {
                [a, b, c, d] => {
                    for (quad, j) in quads {
                        let at = j * height;
                        *quad = [cells[at + a], cells[at + b], cells[at + c], cells[at + d]];
                    }
                }
                _ => {
                    for (quad, &j) in quads {
                        quad.iter_mut().zip(rows).for_each(|(cell, &row)| *cell = column(matrix, j)[row]);
                    }
                }
            }
        }
        gathered
    }

    /// Adds the matrix, which is square, to the rows and columns of `sum` at `positions`.
    pub fn add_to(&self, sum: &mut DMatrix<f64>, positions: &[usize]) {
        for (i, rows) in positions.chunks(4).enumerate() {
            let Strip { first, tiles } = self.strip(i);
            for (quad, &j) in tiles.as_flattened().iter().zip(&positions[4 * first..]) {
                let out = column_mut(sum, j);
                if let [a, b, c, d] = *rows {
                    out[a] += quad[0];
                    out[b] += quad[1];
                    out[c] += quad[2];
                    out[d] += quad[3];
                } else {
                    rows.iter().zip(quad).for_each(|(&row, cell)| out[row] += cell);
                }
            }
        }
    }

    /// The rows and columns at `positions`.
    pub fn block(&self, positions: &[usize]) -> DMatrix<f64> {
        let mut block = DMatrix::zeros(positions.len(), positions.len());
        for (place, &i) in positions.iter().enumerate() {
            // The row is written as a column, so this is for symmetric matrices.
            let row = self.row(i);
            column_mut(&mut block, place).iter_mut().zip(positions).for_each(|(cell, &j)| *cell = row(j));
        }
        block
    }

    /// Row `i`, as a function of the column.
    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Fn(usize) -> f64 {
        let Strip { first, tiles } = self.strip(i / 4);
        #[inline(always)]
        move |j| tiles.as_flattened().get(j.wrapping_sub(4 * first)).map_or(0.0, |quad| quad[i % 4])
    }

    /// The entry must lie in a stored tile.
    #[inline(always)]
    pub fn entry(&mut self, i: usize, j: usize) -> &mut f64 {
        let (first, tiles) = self.strip_mut(i / 4);
        &mut tiles[j / 4 - first][j % 4][i % 4]
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn strip_count(&self) -> usize {
        self.strips.len()
    }

    #[inline(always)]
    pub fn strip(&self, i: usize) -> Strip<'_> {
        let (first, stored) = &self.strips[i];
        Strip { first: *first, tiles: &self.tiles[stored.clone()] }
    }

    #[inline(always)]
    pub fn strip_mut(&mut self, i: usize) -> (usize, &mut [Tile]) {
        let (first, stored) = &self.strips[i];
        (*first, &mut self.tiles[stored.clone()])
    }

    /// Writes a tile of a symmetric matrix whose tiles are all stored, and its mirror image.
    #[inline(always)]
    fn set_both(&mut self, i: usize, j: usize, columns: [f64x4; 4]) {
        let (across, mut tile) = (self.strips.len(), to_tile(columns));
        if i == j {
            for (row, column) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
                tile[column][row] = tile[row][column];
            }
        }
        self.tiles[i * across + j] = tile;
        self.tiles[j * across + i] = flipped(&tile);
    }

    pub fn transposed(&self) -> Self {
        let mut spans = vec![0..0; tiles_for(self.width)];
        for i in 0..self.strips.len() {
            for span in &mut spans[self.strip(i).span()] {
                *span = if span.end == 0 { i } else { span.start }..i + 1;
            }
        }
        let mut transposed = Self::zeros(self.width, self.height, &|j| spans[j].clone());
        for i in 0..self.strips.len() {
            let strip = self.strip(i);
            for (j, tile) in strip.span().zip(strip.tiles) {
                let (first, tiles) = transposed.strip_mut(j);
                tiles[i - first] = flipped(tile);
            }
        }
        transposed
    }

    /// [A, 0, B], with as many columns of zeros as make B begin a tile.
    pub fn beside(&self, right: &Self) -> Self {
        let offset = tiles_for(self.width);
        let span = |i: usize| {
            let (left, right) = (self.strip(i).span(), right.strip(i).span());
            let start = if left.is_empty() { offset + right.start } else { left.start };
            start..if right.is_empty() { left.end.max(start) } else { offset + right.end }
        };
        let mut joined = Self::zeros(self.height, 4 * offset + right.width, &span);
        for i in 0..self.strips.len() {
            let (first, tiles) = joined.strip_mut(i);
            for (part, offset) in [(self.strip(i), 0), (right.strip(i), offset)] {
                if !part.tiles.is_empty() {
                    tiles[offset + part.first - first..][..part.tiles.len()].copy_from_slice(part.tiles);
                }
            }
        }
        joined
    }

    /// The entries of all stored tiles.
    pub fn cells(&self) -> &[f64] {
        self.tiles.as_flattened().as_flattened()
    }

    pub fn cells_mut(&mut self) -> &mut [f64] {
        self.tiles.as_flattened_mut().as_flattened_mut()
    }

    /// Ax
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let x = padded(x);
        unpadded((0..self.strips.len()).map(|i| self.strip(i).times(&x).to_array()).collect(), self.height)
    }

    /// Aᵀx
    pub fn transposed_times(&self, x: &[f64]) -> Vec<f64> {
        let mut sums = vec![Tile::default(); tiles_for(self.width)];
        for (i, x) in padded(x).into_iter().enumerate() {
            self.strip(i).add_transposed_times(f64x4::new(x), &mut sums);
        }
        sums.as_flattened()[..self.width].iter().map(|lanes| f64x4::new(*lanes).reduce_add()).collect()
    }

    /// AAᵀ
    #[inline(never)]
    pub fn times_own_transpose(&self) -> Self {
        let mut product = Self::square(self.height);
        for i in 0..self.strips.len() {
            for j in 0..=i {
                product.set_both(i, j, self.strip(i).times_transposed(self.strip(j)));
            }
        }
        product
    }

    /// AMAᵀ for a symmetric M. For a triangular A it takes a third of the work that it does for a full one.
    #[inline(never)]
    pub fn around(&self, middle: &Self) -> Self {
        let mut product = Self::square(self.height);
        let mut half = vec![Tile::default(); tiles_for(self.width)];
        let rank = |i: usize| (self.strip(i).tiles.len(), i);
        for i in 0..self.strips.len() {
            // Of two strips the longer is multiplied by M, and only where the shorter ones have tiles.
            let shorter = (0..self.strips.len()).filter(|&j| rank(j) <= rank(i));
            let spans = shorter.clone().map(|j| self.strip(j).span()).filter(|span| !span.is_empty());
            let needed = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
            for k in needed.clone() {
                half[k] = to_tile(self.strip(i).times_transposed(middle.strip(k)));
            }
            let half = Strip { first: needed.start, tiles: &half[needed] };
            for j in shorter {
                product.set_both(i, j, half.times_transposed(self.strip(j)));
            }
        }
        product
    }
}
