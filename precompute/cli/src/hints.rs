//! The options that answer the libraries' errors, which name none themselves.
//!
//! A hint follows the error's last sentence, so it starts with a space. It is empty where no option helps.

use endorama_pipeline::{Error, SegmentError};
use endorama_scan::Fault;

pub(crate) fn for_pipeline(error: &Error) -> &'static str {
    match error {
        Error::Memory { .. } => " --face and --threads set those.",
        Error::Disk { .. } => " --face sets their size.",
        Error::Scan(error) => for_scan(error),
        Error::Segment { source, .. } => for_segmentation(source),
        Error::Archive(error) => for_archive(error),
        _ => "",
    }
}

pub(crate) fn for_scan(error: &endorama_scan::Error) -> &'static str {
    match error.fault {
        Fault::Ambiguous(_) => " List them with `endorama series`, and pass each to --series.",
        _ => "",
    }
}

pub(crate) fn for_segmentation(error: &SegmentError) -> &'static str {
    match error {
        SegmentError::NoColon { .. } => " See --preview, and pass a point to --seed X,Y,Z.",
        SegmentError::NoTree(_) => " See --preview, and pass --seed X,Y,Z or --threshold.",
        SegmentError::SeedOutside(_) | SegmentError::ExcludeOutside(_) | SegmentError::ViaOutside(_) => {
            " --preview prints a point in each body."
        }
        SegmentError::Boundless(_) => " Pass --threshold, --lumen or --mask.",
        _ => "",
    }
}

pub(crate) fn for_archive(error: &endorama_archive::Error) -> &'static str {
    match error {
        endorama_archive::Error::Exists { .. } => " To replace it, pass --force.",
        _ => "",
    }
}
