//! `endorama demo`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use endorama_archive::AtomicFile;
use endorama_model::{Field, Scan};
use endorama_phantom::{Case, Recipe, Truth};

use super::build;
use crate::pipeline::{self, Input};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Demo {
    #[command(flatten)]
    outputs: Outputs,
    /// Another patient, with random anatomy. Without --case, the seed also picks a few hard cases
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// What the patient or the scan has; several may be given, with commas between them
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = case_parser())]
    case: Vec<Case>,
    /// Scan the patient supine and prone; --keep then makes a folder for each
    #[arg(long)]
    pair: bool,
}

fn case_parser() -> impl TypedValueParser<Value = Case> {
    let names = Case::ALL.iter().map(|case| PossibleValue::new(case.name()).help(case.describe()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Case>())
}

impl Demo {
    pub(crate) fn run(self) -> Result<()> {
        let patient = match self.seed {
            None => Recipe::demo(),
            Some(seed) if self.case.is_empty() => Recipe::random(seed),
            Some(seed) => Recipe::plain(seed),
        };
        let recipe = self.case.iter().fold(patient, |recipe, &case| recipe.with(case));
        let settings = Settings { anatomy: recipe.anatomy, ..Settings::default() };
        let recipes = if self.pair { recipe.pair().to_vec() } else { vec![recipe] };
        let subject = |recipe: Recipe| Subject {
            name: "the demo patient".into(),
            folder: if self.pair { recipe.position.as_str() } else { "" },
            make: Box::new(move || {
                let phantom = endorama_phantom::make(&recipe);
                Ok((phantom.scan, Some(phantom.lumen), phantom.truth))
            }),
        };
        self.outputs.write(recipes.into_iter().map(subject).collect(), settings)
    }
}

/// A scan, its true lumen where that is known, and its truth.
type Known = (Scan, Option<Field<u8>>, Truth);

/// A scan with known answers, made when its turn comes.
pub(crate) struct Subject<'a> {
    /// What an error calls it.
    pub(crate) name: String,
    /// Where its files go within the kept folder.
    pub(crate) folder: &'static str,
    pub(crate) make: Box<dyn FnOnce() -> Result<Known> + 'a>,
}

/// What to write of scans with known answers.
#[derive(clap::Args)]
pub(crate) struct Outputs {
    /// The archive to write
    #[arg(short, long, value_name = "OUT.endo", default_value = "demo.endo")]
    output: PathBuf,
    /// Also write the scan and its known answers into this folder: scan.nii.gz, lumen.nii.gz and truth.json
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Write only the folder of --keep
    #[arg(long, requires = "keep", conflicts_with = "output")]
    no_archive: bool,
    /// The side of each cube face, in pixels
    #[arg(long, value_name = "PX", value_parser = clap::value_parser!(u16).range(16..=2048))]
    face: Option<u16>,
    /// Replace existing files, but no archive that holds findings
    #[arg(long)]
    force: bool,
}

impl Outputs {
    /// The kept files get their names only once the archive has its own.
    pub(crate) fn write(&self, subjects: Vec<Subject>, mut settings: Settings) -> Result<()> {
        settings.face_px = self.face.map_or(settings.face_px, usize::from);
        let kept = RefCell::new(Vec::new());
        let mut inputs = Vec::new();
        for Subject { name, folder, make } in subjects {
            let kept = &kept;
            let load = move || {
                let known = make()?;
                if let Some(top) = &self.keep {
                    kept.borrow_mut().extend(keep(&known, &top.join(folder), self.force)?);
                }
                Ok(known.0)
            };
            inputs.push(Input { name, load: Box::new(load) });
        }
        if self.no_archive {
            inputs.into_iter().try_for_each(|input| (input.load)().map(drop))?;
            return Ok(kept.take().into_iter().try_for_each(AtomicFile::commit)?);
        }
        let study = pipeline::build(inputs, &settings, &self.output, self.force)?;
        kept.take().into_iter().try_for_each(AtomicFile::commit)?;
        build::summarise(&study, &self.output)
    }
}

fn keep((scan, lumen, truth): &Known, folder: &Path, force: bool) -> Result<Vec<AtomicFile>> {
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let mut files = vec![
        AtomicFile::filled(folder.join("truth.json"), force, |out| Ok(serde_json::to_writer(out, truth)?))?,
        AtomicFile::filled(folder.join("scan.nii.gz"), force, |out| {
            endorama_scan::write_nifti(out, &scan.volume, true)
        })?,
    ];
    if let Some(lumen) = lumen {
        let path = folder.join("lumen.nii.gz");
        files.push(AtomicFile::filled(path, force, |out| endorama_scan::write_nifti_mask(out, lumen, true))?);
    }
    Ok(files)
}
