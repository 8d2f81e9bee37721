//! Bytes in order, from a file or out of a decompressor, with look-ahead and cheap skipping.

use std::io::{self, BufRead, Read, Seek};

enum Origin<'a> {
    File(std::fs::File),
    Stream(Box<dyn Read + 'a>),
}

/// A forward-only reader that knows its position.
pub(crate) struct Input<'a> {
    origin: Origin<'a>,
    buffer: Vec<u8>,
    used: usize,
    position: u64,
    /// The whole length, unless only a decompressor can tell.
    length: Option<u64>,
}

impl<'a> Input<'a> {
    /// Most DICOM headers fit in one read of this size.
    const BUFFER_BYTES: usize = 8192;

    pub(super) fn of_file(file: std::fs::File, length: u64) -> Self {
        Self { origin: Origin::File(file), buffer: Vec::new(), used: 0, position: 0, length: Some(length) }
    }

    pub(crate) fn of_stream(stream: impl Read + 'a, length: Option<u64>) -> Self {
        Self { origin: Origin::Stream(Box::new(stream)), buffer: Vec::new(), used: 0, position: 0, length }
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The bytes still to come, where that is known.
    pub(crate) fn remaining(&self) -> Option<u64> {
        self.length.map(|length| length.saturating_sub(self.position))
    }

    /// The next `count` bytes, or fewer at the end. They stay unread.
    pub(crate) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.used < count {
            self.buffer.drain(..std::mem::take(&mut self.used));
            let held = self.buffer.len();
            self.buffer.resize(count.max(Self::BUFFER_BYTES), 0);
            let read = self.origin.read(&mut self.buffer[held..]);
            self.buffer.truncate(held + read.as_ref().map_or(0, |&read| read));
            if read? == 0 {
                break;
            }
        }
        Ok(&self.buffer[self.used..self.buffer.len().min(self.used + count)])
    }

    pub(crate) fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    /// Appends `count` bytes. Past a slice's usual size the buffer grows only as they arrive, as the count may lie.
    pub(crate) fn append(&mut self, count: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
        const STEP: u64 = 4 << 20;
        let mut left = count;
        while left > 0 {
            let (start, step) = (bytes.len(), left.min(STEP));
            bytes.try_reserve(step as usize)?;
            bytes.resize(start + step as usize, 0);
            self.read_exact(&mut bytes[start..])?;
            left -= step;
        }
        Ok(())
    }

    pub(crate) fn skip(&mut self, count: u64) -> io::Result<()> {
        if self.remaining().is_some_and(|remaining| remaining < count) {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let buffered = count.min((self.buffer.len() - self.used) as u64);
        self.used += buffered as usize;
        self.position = self.position.saturating_add(count);
        match (&mut self.origin, count - buffered) {
            (_, 0) => Ok(()),
            (Origin::File(file), _) => file.seek(io::SeekFrom::Start(self.position)).map(drop),
            (Origin::Stream(stream), rest) => {
                let skipped = io::copy(&mut stream.take(rest), &mut io::sink())?;
                if skipped == rest { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
            }
        }
    }

    /// Counts the bytes that are left, up to `most`. At its end a decompressor tests its checksum.
    pub(crate) fn drain(&mut self, most: u64) -> io::Result<u64> {
        match self.origin {
            Origin::File(_) => Ok(self.remaining().unwrap_or(0).min(most)),
            Origin::Stream(_) => io::copy(&mut self.take(most), &mut io::sink()),
        }
    }
}

impl Read for Origin<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(out),
            Self::Stream(stream) => stream.read(out),
        }
    }
}

impl Read for Input<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.used == self.buffer.len() && out.len() >= Self::BUFFER_BYTES {
            let read = self.origin.read(out)?;
            self.position += read as u64;
            return Ok(read);
        }
        let read = self.fill_buf()?.read(out)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)?;
        Ok(&self.buffer[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
        self.position += count as u64;
    }
}
