//! `build --preview`: which bodies were taken, in what order, and a point in each to overrule that with.

mod canvas;
mod picture;

use std::path::Path;

use anyhow::{Context, Result};
use endorama_anatomy::{Survey, SurveyedBody, Verdict, survey};
use endorama_archive::AtomicFile;
use image::{ImageFormat, RgbImage, imageops};

use crate::pipeline::{self, Input};
use crate::settings::Settings;

/// Of the bodies that were not taken, only the largest are listed.
const MOST_OTHERS: usize = 16;

/// Segments each scan, prints its bodies and draws them. A scan that `build` would refuse is shown too.
pub(crate) fn write(inputs: Vec<Input>, settings: &Settings, output: &Path, force: bool) -> Result<()> {
    let mut file = AtomicFile::create(output, force)?;
    let (options, count) = (pipeline::segment_options(settings)?, inputs.len());
    let mut sheet = RgbImage::new(picture::SIZE[0], picture::SIZE[1] * count as u32);
    for (index, Input { name, load }) in inputs.into_iter().enumerate() {
        let scan = load()?;
        let mut survey = survey(&scan, &options).context(name)?;
        let taken = survey.bodies.iter().filter(|body| body.verdict == Verdict::Taken).count();
        survey.bodies.truncate(taken + MOST_OTHERS);
        let title = match count {
            1 => format!("The {}", settings.anatomy),
            _ => format!("The {} of scan {index}", settings.anatomy),
        };
        print(&title, &survey)?;
        scan.warnings.iter().chain(&survey.warnings).for_each(|warning| tell!("warning: {}", warning.message));
        survey.refusal.iter().for_each(|refusal| tell!("warning: a build would be refused: {refusal}"));
        imageops::replace(&mut sheet, &picture::draw(&title, &survey)?, 0, i64::from(picture::SIZE[1]) * index as i64);
    }
    sheet.write_to(&mut file, ImageFormat::Png).with_context(|| format!("cannot write {}", output.display()))?;
    file.commit()?;
    say!("Wrote {}. Pass a point to --seed to take its body, or to --exclude to leave it out.", output.display())?;
    say!("No archive was built: run again without --preview for that.")
}

fn print(title: &str, survey: &Survey) -> Result<()> {
    say!("{title}\n  {:<5}{:<10}{:>9}  Point", "Body", "Verdict", "Volume")?;
    rows(survey).try_for_each(|[mark, verdict, volume, point]| say!("  {mark:<5}{verdict:<10}{volume:>9}  {point}"))
}

/// For each body its mark, verdict, volume and point. Those taken are numbered in order, and the others lettered.
fn rows(survey: &Survey) -> impl Iterator<Item = [String; 4]> {
    let mut letters = 'A'..='Z';
    survey.bodies.iter().enumerate().map(move |(index, SurveyedBody { verdict, inside, ml, .. })| {
        let mark =
            if *verdict == Verdict::Taken { (index + 1).to_string() } else { letters.next().unwrap_or('?').into() };
        let verdict = match verdict {
            Verdict::Taken => "taken",
            Verdict::CutOff => "cut off",
            Verdict::Lung => "lung",
            Verdict::Excluded => "excluded",
            _ => "left out",
        };
        let volume = if *ml < 10.0 { format!("{ml:.1} ml") } else { format!("{ml:.0} ml") };
        [mark, verdict.into(), volume, format!("{:.1},{:.1},{:.1}", inside.0.x, inside.0.y, inside.0.z)]
    })
}
