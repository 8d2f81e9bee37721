//! A colonography patient: the colon in its body, with everything that could be mistaken for it.

use endorama_model::{Point, SegmentName};
use glam::{Mat3, Vec3, vec3};

use crate::body::Build;
use crate::colon::{Colon, STEP_MM, Station};
use crate::course::Course;
use crate::layer::{Layer, Tissue, WALL_MM};
use crate::pools::Pools;
use crate::recipe::Recipe;
use crate::scene::{Organ, Scene};
use crate::solid::Solid;
use crate::truth::{TruePolyp, TrueSegment, Truth};
use crate::{bowel, polyp_sites, stool};

const LANDMARK_STEP_MM: f32 = 20.0;

pub(crate) fn with_colon(recipe: &Recipe) -> (Scene, Truth) {
    let build = Build::new(recipe);
    let course = Course::new(recipe, &build, STEP_MM);
    let colon = Colon::new(recipe, &course);
    let pools = Pools::new(recipe, &colon);
    let mut truth = truth(recipe, &course, &colon);
    truth.fluid_ml = pools.volume_ml(&colon);
    truth.left_marker_mm = Some(Point(build.left_marker()));

    let (mut around, mut openings, mut intruders) = (build.shell(), Vec::new(), Vec::new());
    let mut outside = vec![("air around the body", build.field()[0] + 3.0)];
    if !recipe.short {
        around.extend(build.organs());
        if recipe.against_lung {
            around.push(lung_on_flexure(&build, &colon));
        }
        around.extend(bowel::stomach_and_loops(recipe, &build, &colon, &mut outside));
        around.extend(build.spine_and_ribs(182.0, 330.0).into_iter().chain(build.pelvis()));
        outside.extend([("left lung", build.lung(1.0)), ("right lung", build.lung(-1.0)), ("table", build.table())]);
        intruders.extend(rectal_tube(&colon.stations[0], &mut around, &mut outside));
    }
    if recipe.reflux {
        let caecum = course.segments.iter().find(|segment| segment.0 == SegmentName::Caecum);
        let valve = colon.place_of(caecum.map_or(course.length_mm - 20.0, |segment| segment.1 - 8.0));
        openings.extend(bowel::ileum(recipe, &build, &colon, valve, &mut around, &mut outside));
    }
    if recipe.bone_contact {
        around.extend(bone_under_pool(&colon, &pools, &mut outside));
    }
    let polyps = polyp_sites::grow_all(recipe, &course, &colon);
    let stool;
    (stool, truth.stool_mm) = stool::lumps(recipe, &colon, &polyps);
    for polyp in &polyps {
        let apex = polyp.truth.apex_mm.0;
        let submerged = pools.depth_mm(colon.claim(apex).station, apex) > 0.0;
        truth.polyps.push(TruePolyp { submerged, ..polyp.truth });
    }
    let polyps = polyps.into_iter().flat_map(|polyp| polyp.solids).collect();
    let clear = outside.into_iter().filter(|(_, point)| colon.claim(*point).lumen_mm() > 2.0);
    truth.outside_mm = clear.map(|(name, point)| (name.to_owned(), Point(point))).collect();
    let field = if recipe.cropped { box_around(&colon) } else { build.field() };
    let organ = Organ::Colon { colon, pools, fluid: Tissue::Tagged(recipe.fluid_hu.unwrap_or_default()) };
    (Scene { field, mr: recipe.bright_mr, around, openings, organ, stool, intruders, polyps }, truth)
}

fn truth(recipe: &Recipe, course: &Course, colon: &Colon) -> Truth {
    let segment = |&(name, tissue_mm): &(SegmentName, f32)| {
        let place = colon.place_of(tissue_mm);
        TrueSegment { name, start_mm: Point(colon.stations[place].centre), from_mm: place as f32 * STEP_MM }
    };
    let landmark = |place: usize| {
        let station = &colon.stations[colon.place_of(place as f32 * LANDMARK_STEP_MM)];
        colon.wall_at(station, place as f32 * 2.4).filter(|_| station.radius_mm > 5.0).map(Point)
    };
    Truth {
        path_mm: colon.stations.iter().map(|station| Point(station.centre)).collect(),
        radius_mm: colon.stations.iter().map(|station| station.radius_mm.max(0.0)).collect(),
        bright: recipe.bright_mr,
        segments: course.segments.iter().map(segment).collect(),
        landmarks_mm: (1..(course.length_mm / LANDMARK_STEP_MM) as usize).map(landmark).collect(),
        position: recipe.position,
        ..Truth::default()
    }
}

/// An open catheter from the edge of the scan through the anal canal, whose tip lies beside the rectum's axis.
fn rectal_tube(rectum: &Station, around: &mut Vec<Layer>, outside: &mut Vec<(&str, Vec3)>) -> [Layer; 2] {
    let anus = rectum.centre - rectum.along * rectum.radius_mm;
    let (below, tip) =
        (anus.with_z(-10.0) + Vec3::Y * 6.0, rectum.centre + rectum.along * 4.0 + Vec3::X * 0.55 * rectum.radius_mm);
    around.push(Layer::new(Tissue::Muscle, [Solid::rod(below, anus, 14.0)]));
    outside.push(("rectal tube", below.lerp(anus, 0.5)));
    let mouth = tip + (tip - anus).normalize() * 2.0;
    [
        Layer::new(Tissue::Plastic, Solid::chain(&[below, anus, tip], 4.2)),
        Layer::new(Tissue::Air, Solid::chain(&[below, anus, mouth], 2.3)),
    ]
}

/// A recess of the left lung that comes down onto the top of the splenic flexure.
fn lung_on_flexure(build: &Build, colon: &Colon) -> Layer {
    let left = colon.stations.iter().filter(|station| station.centre.x > 0.0);
    let top = left.map(|station| station.centre).max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or_default();
    Layer::new(
        Tissue::Lung,
        [Solid::Rod { ends: [top + Vec3::Z * 22.0, build.lung(1.0) - Vec3::Y * 20.0], radii_mm: [27.0, 36.0] }],
    )
}

/// A bone that only the colon's wall parts from the deepest pool.
fn bone_under_pool(colon: &Colon, pools: &Pools, outside: &mut Vec<(&str, Vec3)>) -> Vec<Layer> {
    let depth_mm = |place: usize| {
        let station = &colon.stations[place];
        let level = station.along.dot(pools.gravity).abs() < 0.5 && place > colon.stations.len() / 8;
        if level { pools.depth_mm(place, station.centre) + station.radius_mm } else { f32::MIN }
    };
    let deepest = (0..colon.stations.len()).max_by(|&a, &b| depth_mm(a).total_cmp(&depth_mm(b))).unwrap_or_default();
    let station = &colon.stations[deepest];
    let down = pools.gravity.reject_from_normalized(station.along).normalize_or(Vec3::X);
    let centre = station.centre + down * (station.radius_mm + WALL_MM + 6.0);
    let axes = Mat3::from_cols(station.along, down.cross(station.along), down);
    outside.push(("bone against the colon", centre + down * 4.0));
    let bone = |inset_mm: f32| [Solid::turned(centre, axes, vec3(36.0, 18.0, 10.0) - inset_mm)];
    vec![Layer::new(Tissue::Bone, bone(0.0)), Layer::new(Tissue::Tagged(420.0), bone(2.0))]
}

fn box_around(colon: &Colon) -> [Vec3; 2] {
    colon.stations.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], station| {
        let reach_mm = station.widest_mm() + 3.0;
        [low.min(station.centre - reach_mm), high.max(station.centre + reach_mm)]
    })
}
