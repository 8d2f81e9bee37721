//! `endorama series`.

use std::path::PathBuf;

use endorama_model::Position;
use endorama_scan::{Entry, ReadOptions};

use crate::error::Result;
use crate::hints;

#[derive(clap::Args)]
pub(crate) struct Series {
    /// A DICOM folder or ZIP, or a NIfTI, NRRD or MetaImage file
    input: PathBuf,
}

impl Series {
    pub(crate) fn run(self) -> Result<()> {
        let survey = endorama_scan::survey(&self.input, &ReadOptions::default())?;
        survey.entries.iter().try_for_each(describe)?;
        match survey.refusal {
            Some(refusal) if survey.entries.is_empty() => Err(refusal.into()),
            refusal => {
                survey.notes.iter().try_for_each(|note| say!("Also {note}"))?;
                match refusal {
                    Some(refusal) => say!("`endorama build` would refuse {refusal}{}", hints::for_scan(&refusal)),
                    None => say!("`endorama build` would use what is marked with *."),
                }
            }
        }
    }
}

/// Prints what a series is, what to call it, and why it would be chosen or not.
fn describe(entry: &Entry) -> Result<()> {
    let mut facts = vec![
        entry.number.map(|number| format!("Series {number}")).unwrap_or_default(),
        if entry.description.is_empty() { String::new() } else { format!("\"{}\"", entry.description) },
        entry.modality.clone(),
        if entry.position() == Position::Unknown { String::new() } else { entry.position().to_string() },
        format!("{} image{}", entry.images, if entry.images == 1 { "" } else { "s" }),
    ];
    facts.extend(entry.grid().map(|grid| {
        let ([columns, rows, slices], mm) = (grid.size, grid.spacing_mm);
        format!("{columns}×{rows}×{slices} voxels of {:.2}×{:.2}×{:.2} mm", mm.x, mm.y, mm.z)
    }));
    facts.retain(|fact| !fact.is_empty());
    say!("{} {}\n    --series {}", if entry.chosen { '*' } else { ' ' }, facts.join(", "), entry.name)?;
    if !entry.verdict.is_empty() {
        say!("    {}: {}", if entry.chosen { "Chosen" } else { "Not chosen" }, entry.verdict)?;
    }
    entry.warnings().try_for_each(|warning| say!("    Warning: {}", warning.message))?;
    say!("")
}
