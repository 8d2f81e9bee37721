//! A ZIP file in the making, which knows how large it will be.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// An entry's local and central headers, without its name in each.
const HEADER_BYTES: usize = 30 + 46;
/// The end records, ZIP64's too.
const END_BYTES: usize = 22 + 56 + 20;

/// A name and its bytes.
pub(super) type Entry = (String, Vec<u8>);

#[derive(Debug, Default)]
pub(super) struct Pack {
    entries: Vec<Entry>,
    entry_bytes: usize,
}

/// What some entries add to a ZIP file.
pub(super) fn cost(entries: &[Entry]) -> usize {
    entries.iter().map(|(name, bytes)| HEADER_BYTES + 2 * name.len() + bytes.len()).sum()
}

/// The first of each list, then the second of each, and so on, so that every finding gets its share of the room.
pub(super) fn round_robin<T: Copy>(lists: &[Vec<T>]) -> impl Iterator<Item = T> {
    let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
    (0..longest).flat_map(move |place| lists.iter().filter_map(move |list| list.get(place).copied()))
}

impl Pack {
    pub(super) fn bytes(&self) -> usize {
        self.entry_bytes + END_BYTES
    }

    pub(super) fn add(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let before = self.entries.len();
        self.entries.extend(entries);
        self.entry_bytes += cost(&self.entries[before..]);
    }

    /// Adds all of some entries, unless the file would then be larger than `most_bytes`.
    pub(super) fn add_within(&mut self, most_bytes: usize, entries: Vec<Entry>) -> bool {
        let fits = self.bytes() + cost(&entries) <= most_bytes;
        if fits {
            self.add(entries);
        }
        fits
    }

    pub(super) fn finish(self) -> io::Result<Vec<u8>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::with_capacity(self.bytes())));
        for (name, bytes) in self.entries {
            zip.start_file(name, SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored))?;
            zip.write_all(&bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    }
}
