//! What a choice leaves out that its reader may miss.

use endorama_model::{Position, Warning, WarningKind};

use super::rival::{Rival, rivals};
use crate::catalog::{Catalog, Entry};
use crate::{Fault, Source, counted};

/// A series that reaches this far past the chosen one may show a stretch that is otherwise lost.
const NOTABLE_OVERHANG_MM: f32 = 30.0;

/// The chosen source, with a warning for each omission. `all` are the series that were chosen.
pub(super) fn with_warnings(chosen: Rival, all: &[Rival], catalog: &Catalog, named: bool) -> Source {
    let mut source = chosen.source.clone();
    let mut warn = |message: String| source.warnings.push(Warning::new(WarningKind::SkippedFiles, message));
    if !catalog.damaged.is_empty() {
        warn(format!(
            "{} could not be read, so slices or a series may be missing.",
            counted(catalog.damaged.len(), "file")
        ));
    }
    let failed = |entry: &&Entry| entry.source.as_ref().is_err_and(|fault| !matches!(fault, Fault::NoScan(_)));
    if let Some(entry) = catalog.entries.iter().filter(failed).max_by_key(|entry| entry.images).filter(|_| !named) {
        warn(format!("A series of {} was left out: {}.", counted(entry.images, "image"), entry.verdict));
    }
    let peers = || rivals(catalog).filter(|rival| !named && rival.source.modality == chosen.source.modality);
    let overhang_mm =
        peers().filter(|rival| rival.lie() == chosen.lie()).map(|rival| chosen.overhang_mm(rival)).fold(0.0, f32::max);
    if overhang_mm > NOTABLE_OVERHANG_MM {
        warn(format!(
            "Another series in this position reaches {overhang_mm:.0} mm further than the one that was read."
        ));
    }
    let twin = |rival: Rival| {
        let unread = all.iter().all(|read| read.index != rival.index);
        unread && rival.source.pose == Position::Unknown && rival.thickness() <= chosen.thickness()
    };
    if all.len() == 1 && peers().any(twin) {
        warn("A series as thin that names no position was not read. It may be a second position.".into());
    }
    let unread =
        |rival: &Rival| rival.source.pose != Position::Unknown && all.iter().all(|read| read.lie() != rival.lie());
    if let Some(rival) = peers().find(unread).filter(|_| all[0].index == chosen.index) {
        warn(format!("The study also has a {} series, which was not read.", rival.source.pose));
    }
    source
}
