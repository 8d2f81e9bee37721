//! The gut that is not colon: the stomach, loops of small bowel, and an ileum that the valve lets gas into.

use glam::{Vec3, vec3};

use crate::body::Build;
use crate::colon::Colon;
use crate::layer::{Layer, Tissue, WALL_MM};
use crate::random::Random;
use crate::recipe::Recipe;
use crate::solid::Solid;
use crate::surroundings::Surroundings;

const STEP_MM: f32 = 6.0;
/// The usual number of scattered loops.
pub(crate) const LOOPS: usize = 14;

/// The centres of the stomach's fundus and antrum, and their radii.
fn stomach_ends(build: &Build) -> [(Vec3, f32); 2] {
    [(vec3(38.0, -8.0, 368.0) * build.scale, 27.0), (vec3(14.0, -38.0, 322.0) * build.scale, 17.0)]
}

/// The stomach without its outer `inset_mm`.
pub(crate) fn stomach(build: &Build, inset_mm: f32) -> Solid {
    let ends = stomach_ends(build);
    Solid::Rod { ends: ends.map(|end| end.0), radii_mm: ends.map(|end| end.1 - inset_mm) }
}

/// A stomach with a gas bubble, and up to `loops` of small bowel beside the balls that are `taken`. Some hold gas.
pub(crate) fn stomach_and_loops(
    recipe: &Recipe,
    build: &Build,
    colon: &Colon,
    loops: usize,
    mut taken: Vec<(Vec3, f32)>,
    outside: &mut Vec<(&str, Vec3)>,
) -> Vec<Layer> {
    let mut rng = Random::new(recipe.seed, "small bowel");
    taken.extend(stomach_ends(build));
    outside.push(("stomach", stomach_ends(build)[0].0));
    let (mut walls, mut gas) = (Vec::new(), Vec::new());
    for place in 0..loops {
        let radius_mm = rng.between(6.0, 9.0);
        let start = |_| vec3(rng.within(75.0), rng.between(-65.0, 5.0), rng.between(110.0, 300.0)) * build.scale;
        let room = |point: Vec3| room_mm(build, colon, &taken, point) - radius_mm;
        let Some(start) = (0..60).map(start).find(|&point| room(point) > 4.0) else { continue };
        let points = wander(start, rng.direction(), 10 + rng.below(14), &room, &mut rng);
        walls.extend(Solid::chain(&points, radius_mm + WALL_MM));
        if place % 2 == 0 {
            gas.extend(rippled(&points[..points.len().min(5 + rng.below(10))], radius_mm));
            if place == 0 {
                outside.push(("small bowel", start));
            }
        }
        taken.extend(points.into_iter().map(|point| (point, radius_mm)));
    }
    let content = if recipe.bright_mr { Tissue::Air } else { Tissue::Filling };
    walls.push(stomach(build, 0.0));
    gas.push(stomach(build, 4.0));
    vec![Layer::new(Tissue::Soft, walls), Layer::new(content, gas)]
}

/// Adds a distended ileum, and a plain opening through the wall at the station `valve`.
pub(crate) fn add_ileum(
    recipe: &Recipe,
    build: &Build,
    colon: &Colon,
    valve: usize,
    parts: &mut Surroundings,
) -> Option<()> {
    const RADIUS_MM: f32 = 8.5;
    let mut rng = Random::new(recipe.seed, "ileum");
    let station = &colon.stations[valve];
    let medial = Vec3::X - 0.5 * crate::recipe::gravity(recipe.position);
    let angles = (0..24).map(|step| step as f32 * std::f32::consts::TAU / 24.0);
    let angle = angles.max_by(|&a, &b| station.outwards(a).dot(medial).total_cmp(&station.outwards(b).dot(medial)))?;
    let (mouth, outwards) = (colon.wall_at(station, angle)?, station.outwards(angle));
    let start = station.centre + outwards * (station.widest_mm() + RADIUS_MM + 3.0);
    let room = |point: Vec3| room_mm(build, colon, &[], point) - RADIUS_MM;
    let points = wander(start, outwards, if recipe.short { 10 } else { 30 + rng.below(25) }, &room, &mut rng);
    parts.around.push(Layer::new(Tissue::Soft, Solid::chain(&points, RADIUS_MM + WALL_MM + 0.5)));
    parts.around.push(Layer::new(Tissue::Filling, rippled(&points, RADIUS_MM)));
    parts.outside.push(("ileum", points[points.len().min(8) - 1]));
    parts.openings.push(Layer::new(Tissue::Filling, [Solid::rod(mouth - outwards, start, rng.between(2.0, 3.2))]));
    parts.landmarks.push(("ileocaecal valve", mouth));
    Some(())
}

/// Rods whose radius dips at every other point, as the small bowel's folds make it.
fn rippled(points: &[Vec3], radius_mm: f32) -> Vec<Solid> {
    let radius_at = |place: usize| radius_mm * if place.is_multiple_of(2) { 1.0 } else { 0.8 };
    (1..points.len())
        .map(|to| Solid::Rod { ends: [points[to - 1], points[to]], radii_mm: [radius_at(to - 1), radius_at(to)] })
        .collect()
}

/// The distance from a point to the colon, the abdominal wall and the balls that are `taken`.
fn room_mm(build: &Build, colon: &Colon, taken: &[(Vec3, f32)], point: Vec3) -> f32 {
    const AMPLE_MM: f32 = 30.0;
    let balls = colon
        .stations
        .iter()
        .step_by(3)
        .map(|station| (station.centre, station.widest_mm()))
        .chain(taken.iter().copied());
    let to_wall_mm = AMPLE_MM - build.push_into_abdomen(point, AMPLE_MM).length();
    let to_ends_mm =
        (point.z - 0.2 * build.size_mm.z).min(if build.size_mm.z < 300.0 { 240.0 } else { 320.0 } - point.z);
    balls.map(|(centre, radius_mm)| centre.distance(point) - radius_mm).fold(to_wall_mm.min(to_ends_mm), f32::min)
}

/// A winding walk that keeps to where there is room, and clear of its own trail.
fn wander(start: Vec3, mut heading: Vec3, steps: usize, room_mm: &dyn Fn(Vec3) -> f32, rng: &mut Random) -> Vec<Vec3> {
    let (mut points, mut here) = (vec![start], start);
    for _ in 0..steps {
        let trail = &points[..points.len().saturating_sub(6)];
        let merit = |heading: Vec3| {
            let ahead = here + heading * 2.0 * STEP_MM;
            trail.iter().map(|point| point.distance(ahead) - 20.0).fold(room_mm(ahead).min(4.0), f32::min)
        };
        let turns = (0..12).map(|_| (heading + rng.direction() * 0.6).normalize()).map(|turn| (merit(turn), turn));
        heading = turns.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(heading, |best| best.1);
        here += heading * STEP_MM;
        points.push(here);
    }
    points
}
