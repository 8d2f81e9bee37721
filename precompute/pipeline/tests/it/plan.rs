//! A plan steers the build, and the archive records it.

use std::fs::File;

use endorama_archive::{Archive, Part};
use endorama_phantom::{Case, Recipe};
use endorama_pipeline::{Corrections, Error, Inputs, Output, ReadOptions, Verdict, build, survey};

use crate::support::{SMALL, inputs, quick_plan, write_nifti};

#[test]
fn a_point_from_the_survey_corrects_one_scan_and_the_recorded_plan_builds_the_same_again() {
    let (folder, mut plan) = (tempfile::tempdir().unwrap(), quick_plan());
    let scan = endorama_phantom::make(&Recipe::small().with(Case::Collapse)).scan;
    let components = survey(inputs(&scan, 1), &plan, &()).unwrap().remove(0).bodies;
    let taken: Vec<_> = components.iter().filter(|component| component.verdict == Verdict::Taken).collect();
    assert_eq!(taken.len(), 2);
    plan.corrections.seeds.push(taken[0].inside);
    plan.scan_corrections.resize(2, Corrections::default());
    plan.scan_corrections[1].exclude.push(taken[1].inside);

    let archive_of = |plan, name| {
        let output = Output::new(folder.path().join(name));
        build(inputs(&scan, 2), plan, &output, &()).unwrap();
        Archive::open(&output.path).unwrap()
    };
    let first = archive_of(&plan, "first.endo");
    assert_eq!([0, 1].map(|scan| first.movie(scan).unwrap().gaps.len()), [1, 0]);
    let recorded = first.study().plan.clone().unwrap();
    assert_eq!(recorded, plan);
    assert_eq!(archive_of(&recorded, "again.endo").manifest().digest, first.manifest().digest);
}

#[test]
fn the_plan_records_that_a_mask_was_used_but_no_file_name() {
    let folder = tempfile::tempdir().unwrap();
    let scan = write_nifti(&SMALL.scan.volume, folder.path().join("Quillfeather.nii"));
    let mask = folder.path().join("Quillfeather-colon.nii");
    endorama_scan::write_nifti_mask(File::create(&mask).unwrap(), &SMALL.lumen, false).unwrap();
    let mut options = ReadOptions::default();
    options.series.push("Quillfeather.nii".into());
    let mut masked = Inputs::find(&[scan], &options).unwrap();
    masked.read_mask(&mask).unwrap();
    let output = Output::new(folder.path().join("out.endo"));
    let recorded = build(masked, &quick_plan(), &output, &()).unwrap().plan.unwrap();

    let manifest = String::from_utf8(Archive::open(&output.path).unwrap().part(Part::Manifest).unwrap()).unwrap();
    assert!(recorded.masked && manifest.contains("masked: true") && !manifest.contains("Quillfeather"));
    assert!(matches!(survey(inputs(&SMALL.scan, 1), &recorded, &()), Err(Error::MaskMissing)));
}
