//! A study in a few lines, as `build`, `demo` and `info` print it.

use std::path::Path;

use endorama_model::{DISCLAIMER, Study};

use crate::console;
use crate::error::Result;

/// Tells what was built, and how to open it.
pub(crate) fn announce(study: &Study, archive: &Path) -> Result<()> {
    warning_lines(study).for_each(|warning| tell!("warning: {warning}"));
    let seconds = study.timings_s.get("total").copied().unwrap_or_default();
    say!("Wrote {} ({}) in {seconds:.1} s", archive.display(), size_text(archive))?;
    describe_scans(study)?;
    say!("  Warnings  {}", study.warnings.len())?;
    say!("Open it with: endorama-view {}\n{DISCLAIMER}", console::quoted(archive))
}

/// A file's size in words.
pub(crate) fn size_text(path: &Path) -> String {
    path.metadata().map_or("size unknown".into(), |file| format!("{:.1} MB", file.len() as f64 / 1e6))
}

/// Each warning's message, with its scan where there are two.
pub(crate) fn warning_lines(study: &Study) -> impl Iterator<Item = String> {
    study.warnings.iter().map(|warning| match warning.scan {
        Some(scan) if study.scans.len() > 1 => format!("scan {scan}: {}", warning.message),
        _ => warning.message.clone(),
    })
}

/// Prints a few lines on each scan.
pub(crate) fn describe_scans(study: &Study) -> Result<()> {
    for (index, movie) in study.scans.iter().enumerate() {
        let ([columns, rows, slices], spacing) = (movie.grid.size, movie.grid.spacing_mm);
        let voxels =
            format!("{columns}×{rows}×{slices} voxels of {:.2}×{:.2}×{:.2} mm", spacing.x, spacing.y, spacing.z);
        say!("  Scan {index}    {} {}, position {}, {voxels}", movie.modality, study.anatomy, movie.series.position)?;
        say!("  Length    {:.0} mm of path, {:.0} ml of lumen", movie.path_mm(), movie.lumen_ml)?;
        let (path, side) = (movie.path().len(), movie.nodes.len() - movie.path().len());
        say!("  Nodes     {path} on the path and {side} beside it, with faces of {0}×{0}", movie.face_px)?;
        say!("  Coverage  {}", movie.coverage_text())?;
        for gap in &movie.gaps {
            say!("  Gap       {:.0} mm after node {} ({})", gap.length_mm, gap.after_node, gap.cause)?;
        }
    }
    Ok(())
}
