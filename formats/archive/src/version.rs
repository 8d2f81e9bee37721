//! Refusing a file of a newer major version by name, whatever else it holds.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::limits::FORMAT_VERSION;

/// The one field that every version of the manifest and of the findings file has.
#[derive(Deserialize)]
pub(crate) struct Versioned {
    pub(crate) format_version: u32,
}

impl Versioned {
    pub(crate) fn check(&self, path: &Path) -> Result<()> {
        let version = self.format_version;
        if version > FORMAT_VERSION { Err(Error::NewerVersion { path: path.into(), version }) } else { Ok(()) }
    }
}
