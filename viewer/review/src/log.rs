//! What may be logged of a failure. A file's name or folder may be the patient's name, so no path is.

use endorama_archive::Error;

/// An archive's error without its path, and without any free text from the file.
pub(crate) fn anonymous(error: &Error) -> String {
    match error {
        Error::Read { cause, .. } => format!("cannot read: {}", cause.kind()),
        Error::Write { cause, .. } => format!("cannot write: {}", cause.kind()),
        Error::Damaged { entry, .. } => format!("damaged in {entry}"),
        Error::NotAnArchive { .. } => "not a whole archive".into(),
        Error::NewerVersion { version, .. } => format!("format version {version} is too new"),
        Error::BadFindings { .. } => "the findings file cannot be used".into(),
        Error::Replaced { .. } => "the archive was replaced while it was open".into(),
        Error::OutsideScan { .. } => "outside the scan".into(),
        _ => "the archive refused".into(),
    }
}

/// The value, or `None` once the failure is logged: for a part that the reading can go on without.
pub(crate) fn or_warn<T>(part: &'static str, result: Result<T, Error>) -> Option<T> {
    result.inspect_err(|error| tracing::warn!(part, cause = anonymous(error), "a part is not available")).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logged_failure_has_its_cause_and_no_path() {
        let cause = std::io::Error::new(std::io::ErrorKind::PermissionDenied, "Doe^Jane.endo is locked");
        let error = Error::Write { path: "Doe^Jane/Doe^Jane.endo".into(), cause };
        assert_eq!(anonymous(&error), "cannot write: permission denied");
    }
}
