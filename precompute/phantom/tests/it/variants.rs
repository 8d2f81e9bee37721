//! Each variant must have the anatomy that its name says, in the truth and in the voxels.

use endorama_model::{Point, SegmentName};
use endorama_phantom::{Case, Phantom, Recipe, Truth, make};
use glam::Vec3;

use crate::{assert_path_is_lumen, value};

fn recipe(seed: u64, cases: &[Case]) -> Recipe {
    let mut recipe = cases.iter().fold(Recipe::plain(seed), |recipe, &case| recipe.with(case));
    recipe.polyps.clear();
    (recipe.spacing_mm, recipe.noise) = (Vec3::new(1.5, 1.5, 1.3), 0.0);
    recipe
}

/// The truth alone, which does not depend on the voxels.
fn truth(seed: u64, cases: &[Case]) -> Truth {
    let mut recipe = recipe(seed, cases);
    recipe.spacing_mm = Vec3::new(8.0, 8.0, 1.3);
    make(&recipe).truth
}

fn landmark(truth: &Truth, name: &str) -> Vec3 {
    truth.named_landmarks_mm[name].0
}

/// The points of a segment's axis, each with its radius.
fn segment(truth: &Truth, name: SegmentName) -> Vec<(Vec3, f32)> {
    let place = truth.segments.iter().position(|segment| segment.name == name).unwrap();
    let [from, to] = [place, place + 1]
        .map(|place| truth.segments.get(place).map_or(truth.path_mm.len(), |segment| segment.from_mm as usize / 2));
    (from..to).map(|place| (truth.path_mm[place].0, truth.radius_mm[place])).collect()
}

/// The lowest and the highest point of a segment, above the anorectal junction.
fn heights_mm(truth: &Truth, name: SegmentName) -> [f32; 2] {
    let heights = segment(truth, name).into_iter().map(|(point, _)| point.z - landmark(truth, "anorectal junction").z);
    heights.fold([f32::MAX, f32::MIN], |[low, high], mm| [low.min(mm), high.max(mm)])
}

/// The values at each half millimetre from one point to another.
fn values_along(phantom: &Phantom, from: Vec3, to: Vec3) -> Vec<f32> {
    let steps = (2.0 * from.distance(to)) as u16;
    (0..=steps).map(|step| value(phantom, Point(from.lerp(to, f32::from(step) / f32::from(steps))))).collect()
}

fn has_bone(phantom: &Phantom, from: Vec3, by: Vec3) -> bool {
    values_along(phantom, from, from + by).into_iter().any(|hu| hu > 350.0)
}

#[test]
fn loops_lie_where_their_cases_say() {
    for seed in [2, 3] {
        let usual = truth(seed, &[Case::Skeleton]);
        assert!(heights_mm(&usual, SegmentName::Sigmoid)[1] < 180.0);
        let long = truth(seed, &[Case::LongSigmoid]);
        assert!(heights_mm(&long, SegmentName::Sigmoid)[1] > 220.0);
        assert!(segment(&long, SegmentName::Sigmoid).len() * 2 > 450);
        assert!(heights_mm(&truth(seed, &[Case::LowTransverse]), SegmentName::Transverse)[0] < 115.0);
    }
    let pole = |case| landmark(&truth(4, &[case]), "caecal pole");
    let (high, usual, pelvic) = (pole(Case::HighCaecum), pole(Case::Skeleton), pole(Case::PelvicCaecum));
    assert!(high.z > usual.z + 70.0 && high.x < -60.0, "{high} {usual}");
    assert!(pelvic.z < 110.0 && pelvic.x > -30.0, "{pelvic}");
}

#[test]
fn a_narrow_descending_colon_can_lie_between_two_collapses() {
    let mut recipe = recipe(5, &[Case::NarrowLeft]);
    (recipe.collapses, recipe.spacing_mm) = (2, Vec3::new(8.0, 8.0, 1.3));
    let truth = make(&recipe).truth;
    let descending = segment(&truth, SegmentName::Descending);
    let middle = &descending[descending.len() * 2 / 5..descending.len() * 3 / 5];
    assert!(truth.gaps == 2 && middle.iter().all(|(_, radius_mm)| (6.0..13.0).contains(radius_mm)), "{middle:?}");
}

#[test]
fn the_skeleton_surrounds_the_rectum_and_the_valve_has_lips() {
    let phantom = make(&recipe(1, &[Case::Skeleton]));
    assert_path_is_lumen(&phantom);
    let truth = &phantom.truth;
    let [right, left, anus, valve] =
        ["right femoral head", "left femoral head", "anorectal junction", "ileocaecal valve"]
            .map(|name| landmark(truth, name));
    let hips = right.midpoint(left);
    assert!((160.0..185.0).contains(&(left.x - right.x)) && (15.0..45.0).contains(&(hips.z - anus.z)));
    assert!([right, left].iter().all(|&head| (150.0..350.0).contains(&value(&phantom, Point(head)))));
    // The coccyx and the sacrum behind, the pubis in front, and an iliac wing to either side.
    assert!([0.0, 30.0, 60.0].iter().all(|&up| has_bone(&phantom, hips + Vec3::new(0.0, 50.0, up), Vec3::Y * 50.0)));
    assert!(has_bone(&phantom, hips + Vec3::new(12.0, -30.0, -16.0), Vec3::NEG_Y * 45.0));
    assert!([-1.0, 1.0].iter().all(|&side| has_bone(
        &phantom,
        hips + Vec3::new(side * 90.0, 0.0, 90.0),
        Vec3::X * side * 50.0
    )));

    let axis = truth.path_mm.iter().map(|point| point.0).min_by(|a, b| a.distance(valve).total_cmp(&b.distance(valve)));
    let inwards = (axis.unwrap() - valve).normalize();
    assert!(inwards.x < -0.5, "{inwards}");
    assert_eq!(phantom.lumen.nearest(Point(valve + inwards * 3.0)), Some(0));
    assert_eq!(phantom.lumen.nearest(Point(valve + inwards * 16.0)), Some(1));
}

#[test]
fn surgery_takes_segments_and_their_landmarks_away() {
    let phantom = make(&recipe(6, &[Case::Hemicolectomy, Case::Colostomy]));
    assert_path_is_lumen(&phantom);
    let truth = &phantom.truth;
    let segments: Vec<_> = truth.segments.iter().map(|segment| segment.name).collect();
    assert_eq!(segments, [SegmentName::Descending, SegmentName::Transverse]);
    let names: Vec<_> = truth.named_landmarks_mm.keys().filter(|name| !name.ends_with("femoral head")).collect();
    assert_eq!(names, ["ileocolic anastomosis", "splenic flexure", "stoma"]);
    let stoma = landmark(truth, "stoma");
    assert!(stoma.x > 35.0 && stoma.y < -75.0, "{stoma}");
    assert!(value(&phantom, truth.outside_mm["ileum"]) < -500.0);
    assert!(value(&phantom, Point::new(0.0, 55.0, 80.0)) > -200.0);
}

#[test]
fn a_small_bowel_full_of_gas_holds_nearly_a_litre() {
    let gas_ml = |phantom: &Phantom| {
        let (grid, values) = (phantom.lumen.grid(), phantom.scan.volume.levels.values());
        let in_abdomen = |at: Vec3| (at.x / 150.0).hypot(at.y / 104.0) < 1.0 && (60.0..330.0).contains(&at.z);
        let gas = (0..grid.voxels()).filter(|&place| values[place] < -500 && phantom.lumen.values()[place] == 0);
        gas.filter(|&place| in_abdomen(grid.to_patient(grid.voxel(place)).0)).count() as f32 * grid.voxel_mm3() / 1000.0
    };
    // A long sigmoid makes the abdomen crowded.
    let phantom = make(&recipe(12, &[Case::SmallBowelGas, Case::LongSigmoid]));
    assert_path_is_lumen(&phantom);
    assert!((800.0..1050.0).contains(&gas_ml(&phantom)), "{}", gas_ml(&phantom));
    assert!(
        ["ileum", "small bowel", "jejunum"]
            .iter()
            .all(|name| value(&phantom, phantom.truth.outside_mm[*name]) < -800.0)
    );
}

#[test]
fn tagged_small_bowel_lies_against_the_sigmoid_and_the_caecum() {
    let mut recipe = recipe(8, &[Case::TaggedSmallBowel]);
    // The loop is brighter than any bone.
    (recipe.fluid_hu, recipe.spacing_mm) = (Some(1500.0), Vec3::splat(1.0));
    let phantom = make(&recipe);
    assert!(value(&phantom, phantom.truth.outside_mm["tagged small bowel"]) > 1400.0);
    for name in [SegmentName::Sigmoid, SegmentName::Caecum] {
        let (grid, mask) = (phantom.lumen.grid(), &phantom.lumen);
        let axis = segment(&phantom.truth, name);
        let is_near = |point: Point| axis.iter().any(|(centre, radius_mm)| centre.distance(point.0) < 1.4 * radius_mm);
        // A voxel this bright, two from gas, leaves no room for a whole wall.
        let touches = |point: Point| {
            let beside = Vec3::AXES.into_iter().flat_map(|axis| [point + axis * 2.0, point - axis * 2.0]);
            beside.into_iter().any(|at| mask.nearest(at) == Some(1) && value(&phantom, at) < -500.0)
        };
        let bright =
            (0..grid.voxels()).filter(|&at| phantom.scan.volume.levels.values()[at] > 900 && mask.values()[at] == 0);
        let contacts =
            bright.map(|at| grid.to_patient(grid.voxel(at))).filter(|&at| is_near(at) && touches(at)).count();
        assert!(contacts > 20, "{name:?}: {contacts}");
    }
}

#[test]
fn the_dark_streak_between_metal_hips_runs_into_the_rectum_and_is_no_lumen() {
    for recipe in recipe(9, &[Case::MetalHips]).pair() {
        let phantom = make(&recipe);
        let [right, left] = ["right femoral head", "left femoral head"].map(|name| landmark(&phantom.truth, name));
        assert!(value(&phantom, Point(left)) > 3000.0 && value(&phantom, Point(right)) > 3000.0);
        let streak = phantom.truth.outside_mm["streak between the hips"];
        assert!(value(&phantom, streak) < -800.0 && phantom.lumen.nearest(streak) == Some(0));
        let rectum = segment(&phantom.truth, SegmentName::Rectum).into_iter().find(|(at, _)| at.z >= left.z).unwrap().0;
        let middle = rectum.with_y(left.y);
        assert!(values_along(&phantom, middle, rectum).iter().all(|&hu| hu < -500.0));
        assert!(values_along(&phantom, streak.0, streak.0 - Vec3::Y * 36.0).iter().any(|&hu| hu > 150.0));
    }
}

#[test]
fn a_short_colon_ignores_its_variant() {
    let [plain, varied] =
        [Recipe::small(), Recipe::small().with(Case::MetalHips).with(Case::Colostomy)].map(|recipe| make(&recipe));
    assert!(plain.scan == varied.scan && plain.truth == varied.truth);
}

#[test]
fn the_truth_of_a_real_scan_may_have_its_landmarks_by_name() {
    let read =
        |landmarks: &str| serde_json::from_str::<Truth>(&format!(r#"{{"gaps": 1, "landmarks_mm": {landmarks}}}"#));
    assert_eq!(read("[null, [1, 2, 3]]").unwrap().landmarks_mm, [None, Some(Point::new(1.0, 2.0, 3.0))]);
    let named = read(r#"{"splenic flexure": [1, 2, 3]}"#).unwrap();
    assert!(named.gaps == 1 && named.landmarks_mm.is_empty());
    assert!(read("7").is_err());
}
