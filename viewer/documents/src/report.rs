//! The PDF report.

use std::io::Write;
use std::path::Path;

use endorama_model::Finding;
use endorama_report::{Picture, Plate, Report};
use rayon::prelude::*;

use crate::case::{Case, Options, Outcome};
use crate::error::Result;

/// These sides give about 300 dots an inch on paper.
const MAP_PX: usize = 800;
const VIEW_PX: usize = 720;
const SLICE_PX: usize = 480;
const PAPER: [u8; 4] = [255; 4];

/// Writes the report as a PDF. It is marked as a draft until the reader signs.
pub fn report(archive: &Path, output: &Path, options: &Options) -> Result<Outcome> {
    let case = Case::open(archive, options)?;
    let mut file = case.create(output, options)?;
    let pdf = case.report(options)?.to_pdf()?;
    file.write_all(&pdf.bytes).map_err(endorama_archive::Error::writing(output))?;
    file.commit()?;
    let summary = format!("Wrote {}: {}, {}.", output.display(), case.standing(), counted(pdf.pages, "page"));
    Ok(Outcome { summary, warnings: pdf.warnings })
}

impl Case {
    /// The report with all its pictures.
    pub(crate) fn report(&self, options: &Options) -> Result<Report<'_>> {
        let mut report = Report::new(&self.study, &self.reading);
        report.anonymized = self.anonymized;
        for scan in 0..self.study.scans.len() {
            report.maps.push(Picture::exact(self.map(scan, MAP_PX, PAPER)?));
        }
        report.plates = self.reading.findings.par_iter().map(|finding| self.plate(finding)).collect::<Result<_>>()?;
        report.page = options.attach.then(|| crate::page::html(self)).transpose()?;
        Ok(report)
    }

    fn plate(&self, finding: &Finding) -> Result<Plate> {
        let mut plate = Plate::default();
        for key in self.key_pictures(finding) {
            plate.views.push(Picture::new(&self.view(finding, &key, [VIEW_PX; 2])?)?);
        }
        for (caption, slice) in self.slices(finding, SLICE_PX)? {
            plate.slices.push((caption, Picture::new(&slice)?));
        }
        Ok(plate)
    }

    /// "a draft report with 2 findings".
    pub(crate) fn standing(&self) -> String {
        let state = if self.reading.signature.is_some() { "signed" } else { "draft" };
        format!("a {state} report with {}", counted(self.reading.lesions().len(), "finding"))
    }
}

pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
