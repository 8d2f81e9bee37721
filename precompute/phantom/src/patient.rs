//! A colonography patient: the colon in its body, with everything that could be mistaken for it.

use endorama_model::{Point, SegmentName};
use glam::{Mat3, Vec3, vec3};

use crate::body::Build;
use crate::colon::{Colon, STEP_MM, Station};
use crate::course::Course;
use crate::dice::Dice;
use crate::polyp::{self, Polyp};
use crate::pools::Pools;
use crate::scene::{Layer, Organ, Scene, Tissue, WALL_MM};
use crate::solid::Solid;
use crate::{Recipe, TrueSegment, Truth, bowel};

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
    let polyps = polyps(recipe, &course, &colon);
    let stool = stool(recipe, &colon, &polyps, &mut truth.stool_mm);
    for polyp in &polyps {
        let apex = polyp.truth.apex_mm.0;
        let submerged = pools.depth_mm(colon.claim(apex).station, apex) > 0.0;
        truth.polyps.push(crate::TruePolyp { submerged, ..polyp.truth });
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
        wall_at(colon, station, place as f32 * 2.4).filter(|_| station.radius_mm > 5.0).map(Point)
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

/// The point of the wall at an angle around a station.
pub(crate) fn wall_at(colon: &Colon, station: &Station, angle: f32) -> Option<Vec3> {
    polyp::wall_along(&|point| colon.claim(point).lumen_mm() < 0.0, station.centre, station.outwards(angle))
}

/// Every position of a patient has the same polyps on the same tissue, so their spots are chosen in the supine colon.
fn polyps(recipe: &Recipe, course: &Course, colon: &Colon) -> Vec<Polyp> {
    let [supine, _] = recipe.pair();
    let at_rest =
        (supine != *recipe).then(|| Colon::new(&supine, &Course::new(&supine, &Build::new(&supine), STEP_MM)));
    let mut dice = Dice::new(recipe.seed, "polyps");
    let (mut resting, mut polyps) = (Vec::new(), Vec::new());
    let (resting_colon, wet) = (at_rest.as_ref().unwrap_or(colon), recipe.fluid_hu.is_some());
    let pools = Pools::new(&supine, resting_colon);
    for (number, plan) in recipe.polyps.iter().enumerate() {
        let grow = |colon: &Colon, tissue_mm: f32, angle: f32, others: &[Polyp], form: u64| {
            let station = &colon.stations[colon.place_of(tissue_mm)];
            let foot = wall_at(colon, station, angle).filter(|_| station.radius_mm > 8.0 && tissue_mm > 25.0)?;
            let is_open = |point| colon.claim(point).lumen_mm() < 0.0;
            polyp::grow(plan, foot, &is_open, others, &mut Dice::new(form, "form"))
        };
        let mut dice = dice.fork();
        let found = (0..400).find_map(|attempt| {
            // Every fourth polyp first looks for room in a pool.
            let drowned = wet && number % 4 == 3 && attempt < 250;
            let near_mm = plan.along * course.length_mm + dice.within(15.0 + attempt as f32 / 4.0);
            let tissue_mm = if drowned { dice.between(0.0, course.length_mm) } else { near_mm };
            let (angle, form) = (dice.angle(), dice.below(1 << 30) as u64);
            let place = resting_colon.place_of(tissue_mm);
            let station = &resting_colon.stations[place];
            if drowned && pools.depth_mm(place, station.centre + station.outwards(angle) * station.radius_mm) < 3.0 {
                return None;
            }
            Some((grow(resting_colon, tissue_mm, angle, &resting, form)?, tissue_mm, angle, form))
        });
        let Some((polyp, tissue_mm, angle, form)) = found else { continue };
        resting.push(polyp);
        if at_rest.is_some() {
            let nudged = |nudge: f32| {
                grow(colon, tissue_mm + dice.within(nudge), angle + dice.within(nudge / 15.0), &polyps, form)
            };
            polyps.extend((0..40).map(|attempt| attempt as f32 / 10.0).find_map(nudged));
        }
    }
    if at_rest.is_some() { polyps } else { resting }
}

/// Lumps of a few balls each, stuck to the wall away from the polyps.
fn stool(recipe: &Recipe, colon: &Colon, polyps: &[Polyp], centres: &mut Vec<Point>) -> Vec<Layer> {
    let mut dice = Dice::new(recipe.seed, "stool");
    let lump = |_| {
        let station = &colon.stations[dice.below(colon.stations.len())];
        let foot = wall_at(colon, station, dice.angle()).filter(|_| station.radius_mm > 9.0)?;
        if polyps.iter().any(|polyp| polyp.truth.centre_mm.0.distance(foot) < polyp.truth.diameter_mm + 14.0) {
            return None;
        }
        let radius_mm = dice.between(2.5, 5.5);
        let centre = foot + (station.centre - foot).normalize_or_zero() * 0.4 * radius_mm;
        centres.push(Point(centre));
        let hu =
            recipe.fluid_hu.map_or(dice.between(250.0, 900.0), |hu| (hu * dice.between(0.8, 1.2)).clamp(200.0, 900.0));
        let balls = [0.0, 0.6, 0.6]
            .map(|apart| Solid::ball(centre + dice.direction() * apart * radius_mm, radius_mm * (1.0 - 0.5 * apart)));
        Some(Layer::new(Tissue::Tagged(hu), balls))
    };
    (0..recipe.stool * 10).filter_map(lump).take(recipe.stool).collect()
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
