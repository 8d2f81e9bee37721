//! What is wrong with the colon's wall along the path: [`truncation`] by the edge of the scan, [`streaks`] from
//! metal, and [`stricture`]s.

mod scanned;
mod spans;
mod streaks;
mod stricture;
mod truncation;

use endorama_model::{Impairment, Lumen, LumenKind, Movie, Volume};

use crate::candidate_lumen::is_ct;
use crate::metal::{Implants, Streaks};
use crate::tube::Tube;
use crate::voxels::Bits;
use scanned::ScannedLumen;

/// Finds the stretches of a colon's path where its wall is cut off by the edge of the scan, streaked by metal, or
/// sharply narrowed, in order along the path. [`Impairment::warning`] puts each into words.
///
/// Store them in [`Movie::impairments`] before [`name_segments`](crate::name_segments), so that a stricture is not
/// reported as poor distension too.
pub fn find_impairments(movie: &Movie, lumen: &Lumen, volume: &Volume) -> Vec<Impairment> {
    let Some(scanned) = ScannedLumen::new(lumen, volume) else { return Vec::new() };
    let implants = (lumen.kind == LumenKind::Gas && is_ct(volume)).then(|| Implants::find(&volume.levels));
    let (mut found, mut darkened) = (Vec::new(), Bits::empty(lumen.mask.grid().size));
    if let Some(implants) = implants.filter(|implants| !implants.is_empty()) {
        let streaks = Streaks::between(&implants, &volume.levels);
        streaks.voxels().filter_map(|voxel| scanned.in_box(voxel)).for_each(|voxel| _ = darkened.insert(voxel));
        found.extend(streaks::find(movie, &scanned, &implants, &darkened));
    }
    found.extend(truncation::find(movie, &scanned, &darkened));
    // Where the wall is not seen, neither is the lumen's width.
    let mut strictures = stricture::find(&Tube::through(movie, 0), lumen);
    strictures.retain(|it| !found.iter().any(|hidden| hidden.from_mm < it.to_mm && it.from_mm < hidden.to_mm));
    found.extend(strictures);
    found.sort_by(|a, b| a.from_mm.total_cmp(&b.from_mm));
    found
}
