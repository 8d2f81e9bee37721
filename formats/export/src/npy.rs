//! Two-dimensional NumPy arrays, in version 1.0 of the `.npy` format.

use std::io::{self, BufWriter, Write};

use crate::error::invalid;

/// Writes `values`, row after row, as a `float32` array of `[rows, columns]`.
pub fn write_npy_f32(out: impl Write, shape: [usize; 2], values: &[f32]) -> io::Result<()> {
    write(out, "<f4", shape, values.iter().map(|value| value.to_le_bytes()))
}

/// Writes `values`, row after row, as an `int32` array of `[rows, columns]`.
pub fn write_npy_i32(out: impl Write, shape: [usize; 2], values: &[i32]) -> io::Result<()> {
    write(out, "<i4", shape, values.iter().map(|value| value.to_le_bytes()))
}

fn write(
    out: impl Write,
    dtype: &str,
    [rows, columns]: [usize; 2],
    mut values: impl ExactSizeIterator<Item = [u8; 4]>,
) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    /// The data starts at a multiple of 64 bytes; this one has room for any two numbers.
    const DATA_START: usize = 128;
    const TEXT_BYTES: usize = DATA_START - MAGIC.len() - 2;

    if rows.checked_mul(columns) != Some(values.len()) {
        return Err(invalid(format!("{} values do not fill {rows} × {columns}", values.len())));
    }
    let text = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let mut out = BufWriter::new(out);
    out.write_all(MAGIC)?;
    out.write_all(&(TEXT_BYTES as u16).to_le_bytes())?;
    writeln!(out, "{text:width$}", width = TEXT_BYTES - 1)?;
    values.try_for_each(|value| out.write_all(&value))?;
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_data_starts_aligned_after_a_header_that_gives_the_shape() {
        let mut file = Vec::new();
        write_npy_i32(&mut file, [2, 3], &[1, 2, 3, 4, 5, -1]).unwrap();
        let start = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
        assert_eq!((start % 64, file[start - 1], file.len() - start), (0, b'\n', 24));
        let text = std::str::from_utf8(&file[10..start]).unwrap();
        assert_eq!(text.trim_end(), "{'descr': '<i4', 'fortran_order': False, 'shape': (2, 3), }");
        assert_eq!(file[start + 20..], [255; 4]);
    }

    #[test]
    fn a_shape_that_the_values_do_not_fill_is_refused() {
        assert!(write_npy_f32(io::sink(), [2, 2], &[0.0; 3]).is_err());
    }
}
