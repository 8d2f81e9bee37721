//! Feeding frames to ffmpeg.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use image::RgbaImage;
use tempfile::TempDir;

use super::format::{FRAME_PX, FRAMES_PER_S};
use crate::error::{Error, FfmpegError, Result};

/// ffmpeg works in a folder of its own under these names, so no name of the user's becomes an option or a protocol.
const VIDEO: &str = "video.mp4";
const LOG: &str = "log.txt";

/// A running ffmpeg. Dropping it ends the program and removes its files.
pub(super) struct Encoder<'a> {
    child: Child,
    folder: TempDir,
    output: &'a Path,
}

impl<'a> Encoder<'a> {
    /// `output` only names the video in errors.
    pub(super) fn start(output: &'a Path) -> Result<Self> {
        let listing = ffmpeg().arg("-encoders").stdin(Stdio::null()).output();
        let listing = listing.map_err(|source| Error::NoFfmpeg { source })?;
        // Some distributions leave out x264; every ffmpeg has MPEG-4 part 2.
        let codec = match String::from_utf8_lossy(&listing.stdout).contains(" libx264 ") {
            true => "-c:v libx264 -preset veryfast -crf 23",
            false => "-c:v mpeg4 -q:v 4",
        };
        tracing::debug!(codec, "starting ffmpeg");
        let [width, height] = FRAME_PX;
        let arguments = format!(
            "-f rawvideo -pix_fmt rgba -s {width}x{height} -r {FRAMES_PER_S} -i - {codec} \
             -vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
             -color_trc bt709 -g {FRAMES_PER_S} -movflags +faststart {VIDEO}"
        );
        let start = || -> io::Result<Self> {
            let folder = tempfile::Builder::new().prefix("endorama-").tempdir()?;
            let log = File::create(folder.path().join(LOG))?;
            let mut command = ffmpeg();
            command.args(arguments.split_whitespace()).current_dir(folder.path());
            let child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log).spawn()?;
            Ok(Self { child, folder, output })
        };
        start().map_err(|cause| Error::Ffmpeg { path: output.into(), source: cause.into() })
    }

    pub(super) fn write(&mut self, frame: &RgbaImage) -> Result<()> {
        let written = self.child.stdin.as_mut().map_or(Ok(()), |input| input.write_all(frame));
        written.map_err(|cause| self.failure(cause))
    }

    /// Waits for the video, and copies it to `out`.
    pub(super) fn finish(mut self, out: &mut impl Write) -> Result<()> {
        let status = self.child.wait().map_err(|cause| self.failure(cause))?;
        if !status.success() {
            return Err(self.failure(FfmpegError::Exit(status)));
        }
        let mut video = File::open(self.folder.path().join(VIDEO)).map_err(|cause| self.failure(cause))?;
        io::copy(&mut video, out).map_err(endorama_archive::Error::writing(self.output))?;
        Ok(())
    }

    /// The failure in ffmpeg's own first words, if it left any.
    fn failure(&mut self, cause: impl Into<FfmpegError>) -> Error {
        let _ = self.child.wait();
        let log = fs::read(self.folder.path().join(LOG)).unwrap_or_default();
        let source = match String::from_utf8_lossy(&log).lines().next() {
            Some(line) => {
                FfmpegError::Reported { message: line.trim_end_matches('.').into(), source: cause.into().into() }
            }
            None => cause.into(),
        };
        Error::Ffmpeg { path: self.output.into(), source }
    }
}

impl Drop for Encoder<'_> {
    fn drop(&mut self) {
        // Both fail only if the program has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-hide_banner", "-loglevel", "error"]);
    // Started from the viewer, it would open a console window.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, /* CREATE_NO_WINDOW */ 0x0800_0000);
    command
}
