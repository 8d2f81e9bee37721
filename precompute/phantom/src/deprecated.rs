//! Released interfaces that have been replaced.

use crate::case::Case;

/// Prefer [`Case::from_name`], whose error is typed.
impl std::str::FromStr for Case {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::from_name(name).map_err(|error| error.to_string())
    }
}
