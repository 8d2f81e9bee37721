//! The files of an input, on disk or inside a ZIP file, and the fence that a batch keeps them within.

mod gunzip;
mod input;
mod zipped;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use self::input::Input;
use self::zipped::{Member, Zip};
use crate::{Error, Fault, Result};

/// More files than this are no one patient's.
const MAX_FILES: usize = 500_000;

/// A file that can be read again and again.
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// Where it is, as messages give it.
    pub(crate) path: PathBuf,
    pub(crate) length: u64,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    Disk(Fence),
    Zipped { zip: Zip, zip_path: Arc<Path>, index: usize, name: String },
}

/// The input's real path, if nothing outside it may be read.
#[derive(Clone, Debug)]
struct Fence(Option<Arc<Path>>);

impl Fence {
    /// The fence stands where the input is, even if the input is a link to somewhere else.
    fn around(input: &Path) -> Result<Self, Fault> {
        let root = match (input.parent(), input.file_name()) {
            (Some(folder), Some(name)) => Path::new(".").join(folder).canonicalize()?.join(name),
            _ => input.canonicalize()?,
        };
        Ok(Self(Some(root.into())))
    }

    /// A folder admits what lies in it. A lone header admits the data file of its own name beside it.
    fn admit(&self, path: &Path) -> Result<(), Fault> {
        let Some(root) = &self.0 else { return Ok(()) };
        let real = path.canonicalize()?;
        let bare = |path: &Path| match path.extension() {
            Some(ending) if ending == "gz" || ending == "bz2" => path.with_extension("").with_extension(""),
            _ => path.with_extension(""),
        };
        let companion = || root.is_file() && !root.is_symlink() && bare(&real) == bare(root);
        if real.starts_with(root) || companion() { Ok(()) } else { Err(Fault::Outside) }
    }
}

impl File {
    fn on_disk(path: PathBuf, fence: &Fence) -> Result<Self, Fault> {
        fence.admit(&path)?;
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(Fault::NoScan("it is not an ordinary file".into()));
        }
        Ok(Self { path, length: metadata.len(), place: Place::Disk(fence.clone()) })
    }

    fn zipped(zip: &Zip, zip_path: &Arc<Path>, Member { index, name, length }: Member) -> Self {
        let path = zip_path.join(name.trim_start_matches('/').replace(char::is_control, "?"));
        Self { path, length, place: Place::Zipped { zip: zip.clone(), zip_path: zip_path.clone(), index, name } }
    }

    /// Runs `task` on the file's bytes.
    pub(crate) fn read<T>(&self, task: impl FnOnce(Input) -> Result<T, Fault>) -> Result<T> {
        let result = match &self.place {
            Place::Disk(_) => {
                fs::File::open(&self.path).map_err(Fault::from).and_then(|file| task(Input::of_file(file, self.length)))
            }
            Place::Zipped { zip, index, .. } => zip.read(*index, task),
        };
        result.map_err(|fault| fault.at(&self.path))
    }

    /// The last part of the path.
    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The file that a header names, relative to this one.
    pub(crate) fn beside(&self, relative: &str) -> Result<Self, Fault> {
        let absent = || Fault::Damaged(format!("its data file {relative:?} is not there"));
        match &self.place {
            Place::Disk(fence) => File::on_disk(self.path.with_file_name("").join(relative), fence)
                .map_err(|fault| if matches!(fault, Fault::Unreadable(_)) { absent() } else { fault }),
            Place::Zipped { zip, zip_path, name, .. } => {
                let folder = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
                let wanted = format!("{folder}{}", relative.trim_start_matches("./"));
                let member = zip.members().find(|member| member.name == wanted).ok_or_else(absent)?;
                Ok(Self::zipped(zip, zip_path, member))
            }
        }
    }
}

/// The files under some inputs, in a fixed order.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) files: Vec<File>,
    /// What could not be looked into.
    pub(crate) failures: Vec<Error>,
}

impl Listing {
    /// Adds a file, a folder with all below it, or the entries of a ZIP file. A DICOMDIR stands for its folder.
    pub(crate) fn add(&mut self, input: &Path, confined: bool) -> Result<()> {
        let fence = if confined { Fence::around(input).map_err(|fault| fault.at(input))? } else { Fence(None) };
        let index =
            !confined && input.is_file() && input.file_name().is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR"));
        let root = if index { Path::new(".").join(input).with_file_name("") } else { input.to_owned() };
        let (mut pending, mut visited) = (vec![root.clone()], HashSet::new());
        while let Some(path) = pending.pop() {
            match self.visit(&path, &fence, &mut pending, &mut visited) {
                Err(fault) if path == root || matches!(fault, Fault::Outside) => return Err(fault.at(&path)),
                Err(Fault::NoScan(_)) | Ok(()) => {}
                Err(fault) => self.failures.push(fault.at(&path)),
            }
            if self.files.len() + pending.len() > MAX_FILES {
                return Err(
                    Fault::Unsupported(format!("more than {MAX_FILES} files; give one patient's folder")).at(input)
                );
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        path: &Path,
        fence: &Fence,
        pending: &mut Vec<PathBuf>,
        visited: &mut HashSet<PathBuf>,
    ) -> Result<(), Fault> {
        if path.is_dir() {
            fence.admit(path)?;
            // Links may lead in a circle.
            if visited.insert(path.canonicalize()?) {
                let mut children =
                    fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Fault>>()?;
                children.sort_by(|a, b| b.cmp(a));
                pending.extend(children);
            }
            return Ok(());
        }
        let file = File::on_disk(path.to_owned(), fence)?;
        // A download may have lost its ending; only then is the file itself asked.
        let alone = visited.is_empty();
        let zip = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
            || (alone && file.read(|mut input| Ok(input.peek(4)? == b"PK\x03\x04")).map_err(|error| error.fault)?);
        if zip && !file.name().starts_with("._") {
            let (zip, zip_path) = (Zip::open(path)?, Arc::from(path));
            self.files.extend(zip.members().take(MAX_FILES + 1).map(|member| File::zipped(&zip, &zip_path, member)));
        } else {
            self.files.push(file);
        }
        Ok(())
    }
}
