//! What a choice leaves out that its reader may miss.

use endorama_model::{Position, Warning, WarningKind};

use super::rival::{Rival, rivals};
use crate::catalog::Catalog;
use crate::entry::Entry;
use crate::error::Fault;
use crate::source::Source;
use crate::words::counted;

/// A series that reaches this far past the chosen one may show a stretch that is otherwise lost.
const NOTABLE_OVERHANG_MM: f32 = 30.0;

/// The chosen source, with a warning for each omission. `all` are the series that were chosen.
pub(super) fn with_warnings(chosen: Rival, all: &[Rival], catalog: &Catalog, named: bool) -> Source {
    let mut source = chosen.source.clone();
    let mut omissions = Vec::from_iter(damaged_files(catalog));
    if !named {
        let peers: Vec<_> = rivals(catalog).filter(|rival| rival.source.modality == chosen.source.modality).collect();
        omissions.extend(refused_series(catalog));
        omissions.extend(longer_series(chosen, &peers));
        omissions.extend(unnamed_position(chosen, all, &peers));
        omissions.extend(unread_position(all, &peers).filter(|_| all[0].index == chosen.index));
    }
    source.warnings.extend(omissions.into_iter().map(|message| Warning::new(WarningKind::SkippedFiles, message)));
    source
}

fn damaged_files(catalog: &Catalog) -> Option<String> {
    let files = catalog.damaged.len();
    (files > 0).then(|| format!("{} could not be read, so slices or a series may be missing.", counted(files, "file")))
}

/// The largest series that is a scan but could not be read.
fn refused_series(catalog: &Catalog) -> Option<String> {
    let failed = |entry: &&Entry| entry.source.as_ref().is_err_and(|fault| !matches!(fault, Fault::NoScan(_)));
    let entry = catalog.entries.iter().filter(failed).max_by_key(|entry| entry.images)?;
    Some(format!("A series of {} was left out: {}.", counted(entry.images, "image"), entry.verdict))
}

/// A series in the same position that reaches notably further.
fn longer_series(chosen: Rival, peers: &[Rival]) -> Option<String> {
    let alike = peers.iter().filter(|rival| rival.positions() == chosen.positions());
    let overhang_mm = alike.map(|&rival| chosen.overhang_mm(rival)).fold(0.0, f32::max);
    (overhang_mm > NOTABLE_OVERHANG_MM).then(|| {
        format!("Another series in this position reaches {overhang_mm:.0} mm further than the one that was read.")
    })
}

/// Beside a lone chosen series, one as thin that names no position.
fn unnamed_position(chosen: Rival, all: &[Rival], peers: &[Rival]) -> Option<String> {
    let twin = |rival: &Rival| {
        rival.index != chosen.index && rival.source.pose == Position::Unknown && rival.thickness() <= chosen.thickness()
    };
    (all.len() == 1 && peers.iter().any(twin))
        .then(|| "A series as thin that names no position was not read. It may be a second position.".into())
}

/// A named position of which no series was chosen.
fn unread_position(all: &[Rival], peers: &[Rival]) -> Option<String> {
    let mut named = peers.iter().filter(|rival| rival.source.pose != Position::Unknown);
    let unread = named.find(|rival| all.iter().all(|read| read.positions() != rival.positions()))?;
    Some(format!("The study also has a {} series, which was not read.", unread.source.pose))
}
