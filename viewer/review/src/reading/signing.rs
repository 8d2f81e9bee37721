//! Signing a reading.

use endorama_model::{Anatomy, Edit, Reading, Signature, Study};

/// What is still missing before a reading can be signed.
pub(crate) fn missing(study: &Study, reading: &Reading) -> Option<&'static str> {
    if study.anatomy == Anatomy::Colon && reading.category.is_none() {
        return Some("Confirm the colonic category first");
    }
    reading.reader.trim().is_empty().then_some("Enter the reader's name first")
}

/// The edit that signs a reading now, in its reader's name.
pub(crate) fn sign(reading: &Reading) -> Edit {
    let mut signature = Signature::default();
    signature.name = reading.reader.trim().into();
    signature.time = jiff::ZonedDateTime::now().strftime("%Y-%m-%dT%H:%M:%S%:z").to_string();
    Edit::Sign(Some(signature))
}
