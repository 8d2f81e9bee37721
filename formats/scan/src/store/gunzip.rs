//! A gzip file of any number of members. Like `gzip` itself, it ignores what follows the last one.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::input::Input;

const MAGIC: [u8; 2] = [0x1f, 0x8b];

struct Members<'a>(Option<GzDecoder<Input<'a>>>);

impl<'a> Input<'a> {
    pub(crate) fn is_gzip(&mut self) -> io::Result<bool> {
        Ok(self.peek(2)? == MAGIC)
    }

    pub(crate) fn gunzipped(self) -> Self {
        Self::of_stream(Members(Some(GzDecoder::new(self))), None)
    }
}

impl Read for Members<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(out)?;
            if read > 0 || out.is_empty() {
                return Ok(read);
            }
            let more = member.get_mut().is_gzip()?;
            self.0 = self.0.take().filter(|_| more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}
