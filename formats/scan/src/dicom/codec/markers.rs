//! What JPEG and JPEG-LS share: marker segments, and a bit stream in which 0xFF is escaped.

use super::picture::{DecodeError, check_shape};

pub(super) const START_OF_SCAN: u8 = 0xDA;
pub(super) const RESTART_INTERVAL: u8 = 0xDD;

/// A picture's marker segments up to its scan, and the coded data that follows.
pub(super) struct Stream<'a> {
    pub(super) segments: Vec<(u8, &'a [u8])>,
    pub(super) data: &'a [u8],
}

impl<'a> Stream<'a> {
    pub(super) fn of(bytes: &'a [u8]) -> Option<Self> {
        let (mut rest, mut segments) = (bytes.strip_prefix(b"\xFF\xD8")?, Vec::new());
        while segments.last().is_none_or(|&(marker, _)| marker != START_OF_SCAN) {
            match *rest {
                [0xFF, 0xFF, ..] => rest = &rest[1..],
                [0xFF, marker, high, low, ..] => {
                    let end = 2 + usize::from(u16::from_be_bytes([high, low]));
                    segments.push((marker, rest.get(4..end)?));
                    rest = &rest[end..];
                }
                _ => return None,
            }
        }
        Some(Self { segments, data: rest })
    }

    /// The last segment with this marker.
    pub(super) fn segment(&self, marker: u8) -> Option<&'a [u8]> {
        self.segments.iter().rev().find(|(found, _)| *found == marker).map(|(_, content)| *content)
    }

    /// The bits a sample that the frame header with this marker gives, once its size is found right.
    pub(super) fn precision(&self, marker: u8, size: [usize; 2]) -> Result<u32, DecodeError> {
        let Some(&[bits @ 2..=16, y0, y1, x0, x1, components, ..]) = self.segment(marker) else {
            return Err(DecodeError::Malformed);
        };
        check_shape([[x0, x1], [y0, y1]].map(|side| u16::from_be_bytes(side).into()), components.into(), size)?;
        Ok(bits.into())
    }

    /// The number in the restart segment, unless that turns restarts off.
    pub(super) fn restart_interval(&self) -> Option<usize> {
        let number =
            self.segment(RESTART_INTERVAL)?.iter().take(4).fold(0, |number, &byte| number << 8 | usize::from(byte));
        (number > 0).then_some(number)
    }
}

/// Reads coded bits. After 0xFF, JPEG stuffs a zero byte and JPEG-LS a zero bit; anything else is a marker.
pub(super) struct Bits<'a, const STUFFS_BIT: bool> {
    rest: &'a [u8],
    /// The next bits, from the top.
    window: u64,
    /// How many of them are real; below zero once more was read than there is.
    count: i32,
    after_ff: bool,
}

impl<'a, const STUFFS_BIT: bool> Bits<'a, STUFFS_BIT> {
    pub(super) fn new(data: &'a [u8]) -> Self {
        Self { rest: data, window: 0, count: 0, after_ff: false }
    }

    /// The next 32 bits; zeros past the end.
    #[inline]
    pub(super) fn peek(&mut self) -> u32 {
        if self.count < 32 {
            self.refill();
        }
        (self.window >> 32) as u32
    }

    fn refill(&mut self) {
        while (0..=56).contains(&self.count) {
            let (byte, used) = match *self.rest {
                [0xFF, 0, ..] if !STUFFS_BIT => (0xFF, 2),
                [0xFF, 0..0x80, ..] if STUFFS_BIT => (0xFF, 1),
                [0xFF, ..] | [] => return,
                [byte, ..] => (byte, 1),
            };
            self.count += if STUFFS_BIT && self.after_ff { 7 } else { 8 };
            self.window |= u64::from(byte) << (64 - self.count);
            (self.rest, self.after_ff) = (&self.rest[used..], byte == 0xFF);
        }
    }

    /// Passes over up to 32 bits that were peeked at.
    #[inline]
    pub(super) fn skip(&mut self, bits: u32) {
        self.window <<= bits;
        self.count = self.count.saturating_sub(bits as i32);
    }

    /// The next bits, up to 32, as a number.
    #[inline]
    pub(super) fn take(&mut self, bits: u32) -> u32 {
        let number = (u64::from(self.peek()) >> (32 - bits)) as u32;
        self.skip(bits);
        number
    }

    pub(super) fn overran(&self) -> bool {
        self.count < 0
    }

    /// Whether only padding is left before the next marker. A stream that was altered seldom ends so.
    pub(super) fn at_marker(&mut self) -> bool {
        self.refill();
        (0..=32).contains(&self.count)
    }

    /// Passes over the restart marker that must come next.
    pub(super) fn restart(&mut self) -> Option<()> {
        self.at_marker().then_some(())?;
        let marker = self.rest.iter().position(|&byte| byte != 0xFF)?;
        (0xD0..=0xD7).contains(&self.rest[marker]).then(|| *self = Self::new(&self.rest[marker + 1..]))
    }
}
