//! Keeps a patient's identity out of messages.

use std::path::Path;

/// A message without an archive's folder and name, either of which may be the patient's.
pub(crate) fn without_path(message: &str, path: &Path) -> String {
    let folders =
        [path.canonicalize().ok(), Some(path.to_owned())].map(|path| Some(path?.parent()?.display().to_string()));
    let stem = path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
    let secrets = folders.into_iter().chain([stem]).flatten().filter(|secret| secret.len() > 2);
    secrets.fold(message.to_owned(), |message, secret| message.replace(&secret, "…"))
}
