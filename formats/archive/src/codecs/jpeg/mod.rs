//! A baseline JPEG encoder (ITU-T T.81, 1992) for grey pictures, with Huffman tables made for each picture.
//!
//! A general encoder takes the blocks one by one and looks at every coefficient. A face is smooth: this one takes the
//! discrete cosine transform (DCT) of 16 blocks at once, and visits only the few coefficients that are not zero.
//!
//! It stays beside `jpeg-encoder` because that takes four times as long on real faces, which would add a fifth to the
//! whole build. `docs/performance.md` has the figures, from the ray caster's example `jpeg_encoders`.

mod huffman;
mod transform;

use fearless_simd::{Level, Simd, dispatch};

use huffman::Table;
use transform::{BLOCKS, Transform, ZIGZAG};

/// The standard's example steps for luminance, which stand for quality 50, row by row.
const STEPS: [[u8; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];
/// The tables for a block's mean and for its other coefficients.
const DC: u8 = 0;
const AC: u8 = 1;
/// The run of zeros that a symbol with no value stands for.
const SIXTEEN_ZEROS: u8 = 15;

/// Codes a square picture of at least one pixel. Quality runs from 1 to 100.
pub(super) fn encode(shade: &[u8], side_px: u16, quality: u8) -> Vec<u8> {
    let quality = u32::from(quality.clamp(1, 100));
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    let steps = ZIGZAG.map(|at| ((u32::from(STEPS[at / 8][at % 8]) * percent + 50) / 100).clamp(1, 255) as u8);
    let tokens = dispatch!(Level::new(), simd => tokens(simd, shade, side_px.into(), &Transform::new(&steps)));

    let mut counts = [[0; 256]; 2];
    for token in &tokens {
        counts[usize::from(token.table)][usize::from(token.symbol)] += 1;
    }
    let tables = counts.map(|counts| Table::new(&counts));

    let mut jpeg = vec![0xFF, 0xD8];
    let mut segment = |marker: u8, parts: &[&[u8]]| {
        let body = parts.concat();
        jpeg.extend([[0xFF, marker], (body.len() as u16 + 2).to_be_bytes()].as_flattened());
        jpeg.extend(body);
    };
    // JFIF 1.1 with square pixels; the steps; one component of 8 bits; its tables; one scan of all coefficients.
    segment(0xE0, &[b"JFIF\0", &[1, 1, 0, 0, 1, 0, 1, 0, 0]]);
    segment(0xDB, &[&[0], &steps]);
    segment(0xC0, &[&[8], &side_px.to_be_bytes(), &side_px.to_be_bytes(), &[1, 1, 0x11, 0]]);
    for class in [DC, AC] {
        segment(0xC4, &[&[class << 4], &tables[usize::from(class)].definition]);
    }
    segment(0xDA, &[&[1, 1, 0, 0, 63, 0]]);
    // A zero follows each 0xFF of the data, to tell it from a marker.
    for run in pack_bits(&tokens, &tables).split_inclusive(|&byte| byte == 0xFF) {
        jpeg.extend(run);
        jpeg.extend(run.ends_with(&[0xFF]).then_some(0));
    }
    jpeg.extend([0xFF, 0xD9]);
    jpeg
}

/// A run of zeros and the value that ends it.
#[derive(Clone, Copy)]
struct Token {
    table: u8,
    /// The run in the upper four bits, and the number of the value's bits in the lower four.
    symbol: u8,
    bits: u16,
}

impl Token {
    #[inline(always)]
    fn new(table: u8, zeros: u8, value: i32) -> Self {
        let size = 32 - value.unsigned_abs().leading_zeros();
        Self { table, symbol: zeros << 4 | size as u8, bits: ((value + (value >> 31)) & ((1 << size) - 1)) as u16 }
    }
}

#[inline(always)]
fn tokens<S: Simd>(simd: S, shade: &[u8], side: usize, transform: &Transform) -> Vec<Token> {
    let (mut tokens, mut last_mean) = (Vec::with_capacity(shade.len() / 8), 0);
    let (mut pixels, mut coefficients) = ([[0; 8 * BLOCKS]; 8], [[0; BLOCKS]; 64]);
    for top in (0..side).step_by(8) {
        for left in (0..side).step_by(8 * BLOCKS) {
            let width = (side - left).min(8 * BLOCKS);
            for (row, pixels) in (top..).zip(&mut pixels) {
                let source = &shade[row.min(side - 1) * side + left..][..width];
                if let Some(whole) = source.first_chunk() {
                    *pixels = *whole;
                } else {
                    pixels[..width].copy_from_slice(source);
                    pixels[width..].fill(source[width - 1]);
                }
            }
            let nonzero = transform.apply(simd, &pixels, &mut coefficients);
            for (block, nonzero) in nonzero.into_iter().enumerate().take(width.div_ceil(8)) {
                tokens.push(Token::new(DC, 0, coefficients[0][block] - last_mean));
                last_mean = coefficients[0][block];
                let (mut rest, mut next) = (nonzero & !1, 1);
                while rest != 0 {
                    let at = rest.trailing_zeros() as u8;
                    for _ in 0..(at - next) / 16 {
                        tokens.push(Token::new(AC, SIXTEEN_ZEROS, 0));
                    }
                    tokens.push(Token::new(AC, (at - next) % 16, coefficients[usize::from(at)][block]));
                    (rest, next) = (rest & (rest - 1), at + 1);
                }
                if next < 64 {
                    tokens.push(Token::new(AC, 0, 0));
                }
            }
        }
    }
    tokens
}

/// Each token's code and value, highest bit first, filled up with ones to a whole byte.
fn pack_bits(tokens: &[Token], tables: &[Table; 2]) -> Vec<u8> {
    let mut bytes = vec![0; 4 * tokens.len() + 8];
    let (mut whole, mut pending, mut pending_bits) = (0, 0u64, 0);
    for token in tokens {
        let (code, length) = tables[usize::from(token.table)].codes[usize::from(token.symbol)];
        let size = token.symbol % 16;
        pending = (pending << length | u64::from(code)) << size | u64::from(token.bits);
        pending_bits += length + size;
        // Eight bytes are written every time, which costs less than asking how many are ready.
        bytes[whole..][..8].copy_from_slice(&(pending << (64 - pending_bits)).to_be_bytes());
        (whole, pending_bits) = (whole + usize::from(pending_bits / 8), pending_bits % 8);
    }
    bytes[whole] |= 0xFF >> pending_bits;
    bytes.truncate(whole + usize::from(pending_bits > 0));
    bytes
}
