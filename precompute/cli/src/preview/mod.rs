//! `build --preview`: which connected components were taken, in what order, and a point in each to overrule that with.

mod canvas;
mod picture;
mod splat;
mod table;

use std::io;
use std::path::Path;

use endorama_archive::AtomicFile;
use endorama_pipeline::{Inputs, Plan, Survey, Verdict};
use image::{ImageFormat, RgbImage, imageops};

use self::table::Row;
use crate::error::Result;
use crate::hints;

/// Of the components that were not taken, only the largest are listed.
const MOST_OTHERS: usize = 16;

/// Surveys each scan, prints its components and draws them. A scan that `build` would refuse is shown too.
pub(crate) fn write(inputs: Inputs, plan: &Plan, output: &Path, force: bool) -> Result<()> {
    let mut file = AtomicFile::create(output, force)?;
    let surveys = endorama_pipeline::survey(inputs, plan, &())?;
    let ([width, height], count) = (picture::SIZE, surveys.len());
    let mut sheet = RgbImage::new(width, height * count as u32);
    for (index, mut survey) in surveys.into_iter().enumerate() {
        let taken = survey.bodies.iter().filter(|component| component.verdict == Verdict::Taken).count();
        survey.bodies.truncate(taken + MOST_OTHERS);
        let title = match count {
            1 => format!("The {}", plan.anatomy),
            _ => format!("The {} of scan {index}", plan.anatomy),
        };
        print(&title, &survey)?;
        imageops::replace(&mut sheet, &picture::draw(&title, &survey)?, 0, i64::from(height) * index as i64);
    }
    let written = sheet.write_to(&mut file, ImageFormat::Png).map_err(io::Error::other);
    written.map_err(endorama_archive::Error::writing(output))?;
    file.commit()?;
    say!("Wrote {}. Pass a point to --seed to take its body, or to --exclude to leave it out.", output.display())?;
    say!("No archive was built: run again without --preview for that.")
}

fn print(title: &str, survey: &Survey) -> Result<()> {
    say!("{title}\n  {:<5}{:<10}{:>9}  Point", "Body", "Verdict", "Volume")?;
    for Row { label, verdict, volume, point } in table::rows(survey) {
        say!("  {label:<5}{verdict:<10}{volume:>9}  {point}")?;
    }
    print_evidence(survey)?;
    survey.warnings.iter().for_each(|warning| tell!("warning: {}", warning.message));
    if let Some(refusal) = &survey.refusal {
        tell!("warning: a build would be refused: {refusal}.{}", hints::for_segmentation(refusal));
    }
    Ok(())
}

/// Prints the terms by which the model of the colon weighed each component, and how sure its choice is.
fn print_evidence(survey: &Survey) -> Result<()> {
    let weighed =
        table::rows(survey).into_iter().zip(&survey.bodies).filter_map(|(row, body)| Some((row.label, body.evidence?)));
    let weighed: Vec<_> = weighed.collect();
    let Some((_, first)) = weighed.first() else { return Ok(()) };
    let names: String = first.terms().iter().map(|(name, _)| format!("  {name:>7}")).collect();
    say!("Evidence for colon, in nats (3 is twenty to one)\n  Body{names}    total")?;
    for (label, evidence) in &weighed {
        let cell = |(name, nats): &(&str, f32)| format!("  {nats:>width$.1}", width = name.len().max(7));
        say!("  {label:<4}{}  {:>7.1}", evidence.terms().iter().map(cell).collect::<String>(), evidence.total())?;
    }
    match survey.colon.margin {
        Some(margin) => say!("The next best course scores {margin:.1} nats less."),
        None => say!("No other course comes near."),
    }
}
