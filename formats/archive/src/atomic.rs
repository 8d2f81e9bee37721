//! Files that appear under their name only when whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// A file being written. It takes its name on [`AtomicFile::commit`], and vanishes if dropped before.
///
/// On Linux it has no name until then, so not even a kill leaves anything behind.
/// Elsewhere it is a hidden `.endorama-*.part` file in the same folder.
#[derive(Debug)]
pub struct AtomicFile {
    file: BufWriter<File>,
    part: Option<TempPath>,
    path: PathBuf,
    force: bool,
}

impl AtomicFile {
    /// Starts a file. Unless `force` is set, an existing one is refused, now and again on committing.
    pub fn create(path: impl AsRef<Path>, force: bool) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(Error::writing(path)(io::Error::from(io::ErrorKind::IsADirectory)));
        }
        if !force && path.symlink_metadata().is_ok() {
            return Err(Error::Exists { path: path.into() });
        }
        let (file, part) = match nameless::create(folder_of(path)) {
            Some(file) => (file, None),
            None => {
                let named = with_part_name(path, |part| File::create_new(part));
                named.map(|(file, part)| (file, Some(part))).map_err(Error::writing(path))?
            }
        };
        Ok(Self { file: BufWriter::with_capacity(1 << 18, file), part, path: path.into(), force })
    }

    /// Writes a whole file at once.
    pub fn write_with(
        path: impl AsRef<Path>,
        force: bool,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> Result<()> {
        Self::filled(path, force, fill)?.commit()
    }

    /// Writes a whole file but does not name it yet, for files that are to appear together or not at all.
    pub fn filled(path: impl AsRef<Path>, force: bool, fill: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<Self> {
        let mut file = Self::create(&path, force)?;
        fill(&mut file).and_then(|()| file.flush()).map_err(Error::writing(path.as_ref()))?;
        Ok(file)
    }

    /// Brings the bytes to the disk, and gives the file its name. A replaced file's permissions carry over.
    pub fn commit(self) -> Result<()> {
        let path = self.path.clone();
        self.name_it().map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path },
            _ => Error::Write { path, cause },
        })
    }

    fn name_it(self) -> io::Result<()> {
        let file = self.file.into_inner()?;
        if let Ok(replaced) = fs::metadata(&self.path) {
            // Some shares have no permissions to set; the contents matter more.
            let _ = file.set_permissions(replaced.permissions());
        }
        file.sync_all()?;
        let mut part = match self.part {
            Some(part) => part,
            None => with_part_name(&self.path, |part| nameless::link(&file, part))?.1,
        };
        drop(file);
        if self.force {
            // Unlike `TempPath::persist`, this replaces a file that a viewer holds open on Windows.
            fs::rename(&part, &self.path)?;
            part.disable_cleanup(true);
        } else {
            part.persist_noclobber(&self.path)?;
        }
        // Only Unix can flush a folder, and the file is in place either way.
        let _ = File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn with_part_name<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".endorama-").suffix(".part").make_in(folder_of(path), make)?.into_parts())
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> std::io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::path::Path;

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}
