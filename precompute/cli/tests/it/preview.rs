//! `build --preview`, and the options that overrule the segmentation.

use endorama_phantom::{Case, Recipe};

use crate::support::{endorama, json, write_scan};

#[test]
fn a_point_from_the_preview_excludes_its_piece() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_scan(&endorama_phantom::make(&Recipe::small().with(Case::Collapse)), folder.join("scan.nii"));
    let preview = endorama(folder, "build scan.nii -o a.endo --preview a.png").assert().success();
    let printed = String::from_utf8(preview.get_output().stdout.clone()).unwrap();
    let taken: Vec<_> = printed.lines().filter(|line| line.contains(" taken ")).collect();
    assert_eq!(taken.len(), 2, "{printed}");
    assert!(!folder.join("a.endo").exists());
    let picture = image::open(folder.join("a.png")).unwrap().into_rgb8();
    assert!(
        picture.pixels().filter(|pixel| pixel[0] > 150 && pixel[2] < 80).count() > 2000,
        "the first piece is orange"
    );
    endorama(folder, "build scan.nii --preview a.png").assert().code(1);

    let [first, second] = [0, 1].map(|piece| taken[piece].split_whitespace().last().unwrap());
    endorama(folder, &format!("build scan.nii -o a.endo --face 16 --seed {first} --exclude {second}"))
        .assert()
        .success();
    assert_eq!(json(folder, "info a.endo --json")["scans"][0]["gaps"].as_array().unwrap().len(), 0);
    endorama(folder, "build scan.nii -o b.endo --seed 900,900,900").assert().code(1);
}
