//! Two positions in one archive, and `match` between them.

use endorama_model::Point;
use endorama_phantom::{Recipe, make};

use crate::support::{built, endorama, json, write_scan};

#[test]
fn the_same_tissue_is_found_in_the_other_position() {
    let folder = tempfile::tempdir().unwrap();
    let [supine, prone] = Recipe::small().pair().map(|recipe| make(&recipe));
    write_scan(&supine, folder.path().join("supine.nii"));
    write_scan(&prone, folder.path().join("prone.nii"));
    endorama(folder.path(), "build supine.nii prone.nii -o pair.endo --face 32").assert().success();

    let (mut errors_mm, mut confidences) = (Vec::new(), Vec::new());
    for (place, pair) in supine.truth.landmarks_mm.iter().zip(&prone.truth.landmarks_mm).enumerate() {
        let (points, scan) = ([pair.0.unwrap(), pair.1.unwrap()], place % 2);
        let [x, y, z] = points[scan].0.to_array();
        let found = json(folder.path(), &format!("match pair.endo --at {x},{y},{z} --scan {scan}"));
        let there: Point = serde_json::from_value(found["position_mm"].clone()).unwrap();
        confidences.push(found["confidence"].as_f64().unwrap());
        errors_mm.push(there.distance_mm(points[1 - scan]));
    }
    assert!(errors_mm.iter().sum::<f32>() / (errors_mm.len() as f32) < 6.0, "{errors_mm:?}");
    assert!((0.6..=1.0).contains(&(confidences.iter().sum::<f64>() / confidences.len() as f64)), "{confidences:?}");

    let far = endorama(folder.path(), "match pair.endo --at=-900,0,0").assert().code(1);
    assert!(String::from_utf8_lossy(&far.get_output().stderr).contains("far from the colon"));
}

#[test]
fn one_scan_has_its_coverage_and_nothing_to_match() {
    let folder = built();
    assert!(json(folder.path(), "info small.endo --json")["scans"][0]["coverage"].as_f64().unwrap() >= 0.995);
    let refused = endorama(folder.path(), "match small.endo --at 0,0,0").assert().code(1);
    assert!(String::from_utf8_lossy(&refused.get_output().stderr).contains("holds one scan"));
}
