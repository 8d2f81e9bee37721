//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use endorama_model::{DISCLAIMER, Point};

use crate::commands::{batch, build, convert, demo, extract, info, matching, measure, pick, plant, series, verify};

/// Virtual colonoscopy: turns a CT or MR scan into a panorama movie that opens anywhere.
///
/// Start with `endorama demo`, or `endorama build SCAN -o OUT.endo`, then open the archive with `endorama-view`.
/// Positions are DICOM patient coordinates (LPS) in millimetres.
#[derive(Parser)]
#[command(name = "endorama", version, after_help = DISCLAIMER, max_term_width = 110)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Make an archive from a scan
    Build(Box<build::Build>),
    /// Make an archive from a synthetic patient
    Demo(Box<demo::Demo>),
    /// Make an archive for each patient in a folder, and a worklist
    Batch(Box<batch::Batch>),
    /// Build one patient of a batch
    #[command(hide = true)]
    BatchWorker(crate::batch::Job),
    /// List what a study holds, and what would be chosen from it
    Series(series::Series),
    /// Print the default settings, as a file for --config
    Config,
    /// Write a scan as NIfTI, as it was read
    Convert(convert::Convert),
    /// Describe an archive
    Info(info::Info),
    /// Check that every part of an archive is whole
    Verify(verify::Verify),
    /// Write a part of an archive as other tools' files
    Extract(extract::Extract),
    /// Print the position and scan value that a pixel of a cube shows
    Pick(pick::Pick),
    /// Measure the polyp at a point
    Measure(measure::Measure),
    /// Print the point of the other scan that shows the same tissue as a point of this one
    Match(matching::Match),
    /// Plant polyps, fluid, noise or thick slices in a real scan, to test the program
    #[command(hide = true)]
    Plant(Box<plant::Plant>),
}

/// One scan of an archive.
#[derive(clap::Args)]
pub(crate) struct ScanOf {
    /// The .endo archive
    pub(crate) archive: PathBuf,
    /// Which of its scans, counted from 0, supine first
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(crate) scan: usize,
}

/// Parses `X,Y,Z`.
pub(crate) fn point(text: &str) -> Result<Point, String> {
    let point = numbers::<f32, 3>(text).map(|[x, y, z]| Point::new(x, y, z)).filter(|point| point.0.is_finite());
    point.ok_or_else(|| "give three numbers in millimetres, such as 38,-5.5,-440".into())
}

/// Parses numbers with commas between them.
pub(crate) fn numbers<T: std::str::FromStr, const COUNT: usize>(text: &str) -> Option<[T; COUNT]> {
    text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}
