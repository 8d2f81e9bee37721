//! JPEG-LS, which is LOCO-I (Weinberger, Seroussi and Sapiro, 2000), after ITU-T T.87 annex A: lossless and
//! near-lossless, one component, with preset parameters and restart intervals. Mapping tables, which DICOM does not
//! use, are refused.
//!
//! dicom-rs 0.10 has no decoder for it in Rust. It binds the C++ library CharLS, whose build needs CMake or vcpkg.

use super::markers::{Bits, START_OF_SCAN, Stream};
use super::picture::{DecodeError, Picture};

const START_OF_FRAME: u8 = 0xF7;
const PRESETS: u8 = 0xF8;
/// The bits that code a run's remainder, by run index (A.2.1).
const RUN_BITS: [u32; 32] =
    [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15];

pub(super) fn decode(bytes: &[u8], size: [usize; 2]) -> Result<Picture, DecodeError> {
    let stream = Stream::of(bytes).ok_or(DecodeError::Malformed)?;
    let bits = stream.precision(START_OF_FRAME, size)?;
    let samples = Parameters::of(&stream, bits)
        .and_then(|parameters| scan(&stream, parameters, size))
        .ok_or(DecodeError::Malformed)?;
    Ok(Picture { samples, bits })
}

fn scan(stream: &Stream, parameters: Parameters, [columns, rows]: [usize; 2]) -> Option<Vec<u32>> {
    let interval = stream.restart_interval().unwrap_or(rows);
    let mut decoder = Decoder::new(parameters, Bits::new(stream.data));
    // Each line has a sample of margin at both ends.
    let (mut above, mut line) = (vec![0; columns + 2], vec![0; columns + 2]);
    let mut samples = Vec::new();
    for row in 0..rows {
        if row > 0 && row.is_multiple_of(interval) {
            decoder.bits.restart()?;
            decoder = Decoder::new(parameters, decoder.bits);
            above.fill(0);
        }
        (line[0], above[columns + 1]) = (above[1], above[columns]);
        decoder.line(&above, &mut line).filter(|()| !decoder.bits.overran())?;
        samples.try_reserve(columns).ok()?;
        samples.extend(line[1..=columns].iter().map(|&sample| sample as u32));
        std::mem::swap(&mut above, &mut line);
    }
    decoder.bits.at_marker().then_some(samples)
}

#[derive(Clone, Copy)]
struct Parameters {
    max: i32,
    /// The error that the coding allows.
    near: i32,
    thresholds: [i32; 3],
    reset: i32,
    range: i32,
    /// The bits of an error that is written out in full.
    error_bits: u32,
    /// The longest code.
    limit: u32,
}

impl Parameters {
    /// The presets, and the defaults of C.2.4.1.1 for those that are absent or zero.
    fn of(stream: &Stream, precision: u32) -> Option<Self> {
        let &[1, _, 0, near, _, 0] = stream.segment(START_OF_SCAN)? else { return None };
        let near = i32::from(near);
        let presets = stream
            .segments
            .iter()
            .rev()
            .find_map(|(marker, content)| content.strip_prefix(&[1]).filter(|_| *marker == PRESETS));
        let preset = |index: usize| {
            Some(i32::from(u16::from_be_bytes(*presets?.as_chunks().0.get(index)?))).filter(|&value| value > 0)
        };
        let max = preset(0).unwrap_or((1 << precision) - 1);
        let mut floor = near + 1;
        let thresholds = [(1, 3, 2, 3), (2, 7, 3, 5), (3, 21, 4, 7)].map(|(index, basic, least, per_near)| {
            let default = match max {
                128.. => (max.min(4095) + 128) / 256 * (basic - least) + least + per_near * near,
                _ => least.max(basic / (256 / (max + 1)) + per_near * near),
            };
            floor = preset(index).unwrap_or(if (floor..=max).contains(&default) { default } else { floor });
            floor
        });
        let bits_for = |count: i32| (count as u32).next_power_of_two().ilog2();
        let (range, sample_bits) = ((max + 2 * near) / (2 * near + 1) + 1, bits_for(max + 1).max(2));
        let limit = 2 * (sample_bits + sample_bits.max(8));
        Some(Self { max, near, thresholds, reset: preset(4).unwrap_or(64), range, error_bits: bits_for(range), limit })
    }

    /// A gradient's class, from −4 to 4 (A.3.3).
    #[inline]
    fn class(&self, gradient: i32) -> i32 {
        let size = gradient.abs();
        gradient.signum()
            * (i32::from(size > self.near) + self.thresholds.iter().map(|&t| i32::from(size >= t)).sum::<i32>())
    }

    /// The sample that an error leads to from a prediction, with the modulo undone.
    #[inline]
    fn reconstruct(&self, predicted: i32, error: i32) -> i32 {
        let step = 2 * self.near + 1;
        let sample = match predicted + error * step {
            low if low < -self.near => low + self.range * step,
            high if high > self.max + self.near => high - self.range * step,
            sample => sample,
        };
        sample.clamp(0, self.max)
    }
}

/// The statistics of one context: the standard's A, B, C and N. In a run's two contexts `bias` is its Nn.
#[derive(Clone, Copy)]
struct Context {
    magnitude: i64,
    bias: i32,
    correction: i32,
    count: i32,
}

/// The Golomb parameter for a sum of magnitudes.
#[inline]
fn golomb_bits(count: i32, magnitude: i64) -> u32 {
    (0..24).find(|&bits| i64::from(count) << bits >= magnitude).unwrap_or(24)
}

struct Decoder<'a> {
    parameters: Parameters,
    bits: Bits<'a, true>,
    regular: [Context; 365],
    interruption: [Context; 2],
    run_index: usize,
}

impl<'a> Decoder<'a> {
    fn new(parameters: Parameters, bits: Bits<'a, true>) -> Self {
        let fresh =
            Context { magnitude: ((parameters.range + 32) / 64).max(2).into(), bias: 0, correction: 0, count: 1 };
        Self { parameters, bits, regular: [fresh; 365], interruption: [fresh; 2], run_index: 0 }
    }

    fn line(&mut self, above: &[i32], line: &mut [i32]) -> Option<()> {
        let (mut x, end) = (1, line.len() - 1);
        while x < end {
            let (a, b, c, d) = (line[x - 1], above[x], above[x - 1], above[x + 1]);
            let class = |gradient| self.parameters.class(gradient);
            let context = 81 * class(d - b) + 9 * class(b - c) + class(c - a);
            if context != 0 {
                line[x] = self.sample(context, (a + b - c).clamp(a.min(b), a.max(b)))?;
            } else {
                let run = self.run_length(end - x)?;
                line[x..x + run].fill(a);
                x += run;
                if x < end {
                    line[x] = self.interrupting_sample(a, above[x])?;
                }
            }
            x += 1;
        }
        Some(())
    }

    /// A length-limited Golomb code (A.5.3).
    #[inline]
    fn mapped_error(&mut self, low_bits: u32, limit: u32) -> Option<i32> {
        let escape = limit.checked_sub(self.parameters.error_bits + 1)?;
        let mut zeros = 0;
        while self.bits.peek() == 0 && zeros <= escape {
            self.bits.skip(32);
            zeros += 32;
        }
        let more = self.bits.peek().leading_zeros();
        self.bits.skip(more + 1);
        let number = match (zeros + more).cmp(&escape) {
            std::cmp::Ordering::Less => (zeros + more) << low_bits | self.bits.take(low_bits),
            std::cmp::Ordering::Equal => self.bits.take(self.parameters.error_bits) + 1,
            std::cmp::Ordering::Greater => return None,
        };
        (number <= 2 * self.parameters.range as u32).then_some(number as i32)
    }

    /// A sample in regular mode (A.4 to A.6).
    #[inline]
    fn sample(&mut self, context: i32, predicted: i32) -> Option<i32> {
        let Parameters { max, near, reset, limit, .. } = self.parameters;
        let (sign, index) = (context.signum(), context.unsigned_abs() as usize);
        let Context { mut magnitude, mut bias, mut correction, mut count } = self.regular[index];
        let predicted = (predicted + sign * correction).clamp(0, max);
        let low_bits = golomb_bits(count, magnitude);
        let mapped = self.mapped_error(low_bits, limit)? ^ i32::from(near == 0 && low_bits == 0 && 2 * bias <= -count);
        let error = (mapped >> 1) ^ -(mapped & 1);

        magnitude += i64::from(error.abs());
        bias += error * (2 * near + 1);
        if count == reset {
            (magnitude, bias, count) = (magnitude >> 1, bias >> 1, count >> 1);
        }
        count += 1;
        if bias <= -count {
            (bias, correction) = ((bias + count).max(1 - count), (correction - 1).max(-128));
        } else if bias > 0 {
            (bias, correction) = ((bias - count).min(0), (correction + 1).min(127));
        }
        self.regular[index] = Context { magnitude, bias, correction, count };
        Some(self.parameters.reconstruct(predicted, sign * error))
    }

    /// The length of a run, which is `room` if it reaches the line's end (A.7.1).
    fn run_length(&mut self, room: usize) -> Option<usize> {
        let mut run = 0;
        while self.bits.take(1) == 1 {
            run += 1 << RUN_BITS[self.run_index];
            if run <= room {
                self.run_index = (self.run_index + 1).min(RUN_BITS.len() - 1);
            }
            if run >= room {
                return Some(room);
            }
        }
        Some(run + self.bits.take(RUN_BITS[self.run_index]) as usize).filter(|&run| run < room)
    }

    /// The sample that ends a run (A.7.2).
    fn interrupting_sample(&mut self, left: i32, above: i32) -> Option<i32> {
        let Parameters { near, reset, limit, .. } = self.parameters;
        let flat = (left - above).abs() <= near;
        let kind = i32::from(flat);
        let Context { mut magnitude, bias: mut negatives, mut count, .. } = self.interruption[usize::from(flat)];
        let low_bits = golomb_bits(count, magnitude + i64::from(kind * (count >> 1)));
        let mapped = self.mapped_error(low_bits, limit - RUN_BITS[self.run_index] - 1)?;
        let odd = (mapped + kind) & 1;
        let negative = (odd == 1) == (low_bits != 0 || 2 * negatives >= count);
        let error = (mapped + kind + odd) / 2 * if negative { -1 } else { 1 };

        negatives += i32::from(error < 0);
        magnitude += i64::from((mapped + 1 - kind) >> 1);
        if count == reset {
            (magnitude, negatives, count) = (magnitude >> 1, negatives >> 1, count >> 1);
        }
        self.interruption[usize::from(flat)] = Context { magnitude, bias: negatives, correction: 0, count: count + 1 };
        self.run_index = self.run_index.saturating_sub(1);
        let (predicted, sign) = if flat { (left, 1) } else { (above, if left > above { -1 } else { 1 }) };
        Some(self.parameters.reconstruct(predicted, sign * error))
    }
}
