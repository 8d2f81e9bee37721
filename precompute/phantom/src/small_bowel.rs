//! The small bowel of a variant: the ileum from the valve on, and a tagged loop that lies against the colon.

use std::f32::consts::PI;
use std::ops::Range;

use endorama_model::SegmentName;
use glam::{Vec3, vec3};

use crate::bead::Bead;
use crate::body::Build;
use crate::bowel;
use crate::coil::{Coil, STEP_MM, Space};
use crate::colon::Colon;
use crate::course::Course;
use crate::junction::{ILEUM_MM, Junction};
use crate::layer::{Layer, Tissue, WALL_MM};
use crate::random::{Random, Wave};
use crate::recipe::{Recipe, RightColon, Variant};
use crate::solid::{Solid, smooth_step};
use crate::surroundings::Surroundings;

/// What a wholly distended small bowel holds, with its valvulae, which take up nearly a tenth.
const FULL_ML: f32 = 980.0;
/// In a crowded abdomen it is laid in up to so many coils, until less than this is left to lay.
const MOST_COILS: usize = 12;
const LEAST_COIL_ML: f32 = 20.0;
/// Its radius varies by the second figure about the first.
const FULL_RADIUS_MM: [f32; 2] = [11.5, 2.5];
/// Its loops gather about these places in turn: from the ileum in the pelvis to the jejunum in the upper left.
const GATHERINGS: [Vec3; 4] =
    [vec3(-20.0, -20.0, 120.0), vec3(-45.0, -35.0, 205.0), vec3(50.0, -35.0, 175.0), vec3(45.0, -15.0, 265.0)];
/// The length of bowel from one of those places to the next.
const GATHERING_MM: f32 = 620.0;
/// A circular fold rises by this fraction of the radius, and is twice this thick. There is one at each bead.
const VALVULA_HEIGHT: f32 = 0.25;
const VALVULA_MM: f32 = 0.6;
/// The radius of the tagged loop, and how far the colon dents it.
const TAGGED_MM: f32 = 10.0;
const DENT_MM: f32 = 2.5;

/// Adds the stomach, the valve or anastomosis, and the small bowel.
pub(crate) fn add(
    recipe: &Recipe,
    variant: Variant,
    build: &Build,
    course: &Course,
    colon: &Colon,
    parts: &mut Surroundings,
) {
    let is_resected = variant.right_colon == RightColon::Resected;
    let has_gas = variant.small_bowel_gas || recipe.reflux || is_resected;
    let mut space = Space::new(build, colon, bowel::stomach(build, 0.0));
    let towards = if is_resected { Vec3::NEG_Z } else { Vec3::X };
    let junction = Junction::new(colon, colon.place_of(course.ileum_mm()), towards, &space);
    if is_resected {
        junction.add_anastomosis(parts);
    } else {
        junction.add_valve(has_gas, &mut Random::new(recipe.seed, "valve"), parts);
    }

    let ileum = ileum(recipe, variant, build, &junction, &space);
    // The tagged loop needs a free way, so a distended bowel is laid after it, and only its start is kept free.
    space.taken.clone_from(&ileum);
    let tagged = if variant.tagged_small_bowel { tagged_loops(recipe, course, colon, &space) } else { Vec::new() };
    space.taken = tagged.concat();
    let coils = if variant.small_bowel_gas {
        distended(&junction, recipe, build, &mut space)
    } else {
        space.taken.extend(&ileum);
        vec![ileum]
    };
    let ileum = &coils[0];

    let taken = space.taken.iter().map(|bead| (bead.centre, bead.radius_mm));
    let other_loops = if variant.small_bowel_gas { 0 } else { bowel::LOOPS };
    parts.around.extend(bowel::stomach_and_loops(
        recipe,
        build,
        colon,
        other_loops,
        taken.collect(),
        &mut parts.outside,
    ));
    parts.around.push(Layer::new(Tissue::Soft, [junction.neck()]));
    if has_gas {
        parts.around.extend(coils.iter().flat_map(|beads| open_loop(beads, Tissue::Filling)));
        parts.outside.push(("ileum", ileum[ileum.len().min(8) - 1].centre));
    } else {
        parts.around.push(Layer::new(Tissue::Soft, rods(ileum, -2.0)));
    }
    if variant.small_bowel_gas {
        let all = coils.concat();
        parts.outside.extend([("small bowel", all[all.len() / 2].centre), ("jejunum", all[all.len() - 1].centre)]);
    }
    for beads in &tagged {
        parts.around.extend(open_loop(beads, Tissue::Tagged(recipe.fluid_hu.unwrap_or(500.0))));
        parts.pressing.extend(rods(beads, 0.0));
        parts.outside.push(("tagged small bowel", beads[beads.len() / 2].centre));
    }
}

/// The last 20 to 30 cm of the ileum, from the colon on, or only 6 cm if much more is to follow.
fn ileum(recipe: &Recipe, variant: Variant, build: &Build, junction: &Junction, space: &Space) -> Vec<Bead> {
    let mut rng = Random::new(recipe.seed, "terminal ileum");
    let length_mm = if variant.small_bowel_gas { 60.0 } else { rng.between(200.0, 300.0) };
    let coil = Coil {
        radius_mm: &|_| ILEUM_MM,
        least_mm: ILEUM_MM,
        aim: &|_| GATHERINGS[usize::from(variant.tagged_small_bowel)] * build.scale,
        is_done: &|beads| beads.len() as f32 * STEP_MM >= length_mm,
        patience: 2000,
    };
    coil.lay(junction.stub().into(), space, &mut rng)
}

/// The whole small bowel, distended, from the terminal ileum on.
///
/// It is one coil if there is room for that. Otherwise it goes on elsewhere, as it does after a collapsed stretch.
fn distended(junction: &Junction, recipe: &Recipe, build: &Build, space: &mut Space) -> Vec<Vec<Bead>> {
    let mut rng = Random::new(recipe.seed, "distended small bowel");
    let (swell, [mean_mm, swing_mm]) = (Wave::new(&mut rng, 500.0), FULL_RADIUS_MM);
    let (mut coils, mut start, mut left_ml) = (Vec::new(), Some(junction.stub().into()), FULL_ML);
    while let Some(beads) = start.filter(|_| left_ml > LEAST_COIL_ML && coils.len() < MOST_COILS) {
        let coil = Coil {
            radius_mm: &|at_mm| {
                ILEUM_MM + (mean_mm + swing_mm * swell.at(at_mm) - ILEUM_MM) * smooth_step(40.0, 160.0, at_mm)
            },
            aim: &|at_mm| GATHERINGS[((at_mm / GATHERING_MM) as usize).min(GATHERINGS.len() - 1)] * build.scale,
            least_mm: ILEUM_MM,
            is_done: &|beads| volume_ml(beads) > left_ml,
            patience: if coils.is_empty() { 20_000 } else { 3000 },
        };
        let beads = coil.lay(beads, space, &mut rng);
        left_ml -= volume_ml(&beads);
        space.taken.extend(&beads);
        coils.push(beads);
        start = space.free_start(ILEUM_MM, &mut rng);
    }
    coils
}

fn volume_ml(beads: &[Bead]) -> f32 {
    beads.iter().map(|bead| PI * bead.radius_mm.powi(2) * STEP_MM).sum::<f32>() / 1000.0
}

/// One loop that lies against the sigmoid and then against the caecum. If no way joins the two, a loop against each.
///
/// A colon that has lost either has its loop against that end instead.
fn tagged_loops(recipe: &Recipe, course: &Course, colon: &Colon, space: &Space) -> Vec<Vec<Bead>> {
    let mut rng = Random::new(recipe.seed, "tagged small bowel");
    let sigmoid = course.span_mm(SegmentName::Sigmoid).map_or(40.0..140.0, |span| span.start + 20.0..span.end - 20.0);
    let mut apart = Vec::new();
    for _ in 0..20 {
        let spans = [sigmoid.clone(), course.length_mm - 40.0..course.length_mm - 10.0];
        apart = spans
            .into_iter()
            .filter_map(|span| (0..200).find_map(|_| contact(colon, &span, space, &mut rng)))
            .collect();
        let [from, to] = &apart[..] else { continue };
        let goal = to[to.len() - 1].centre;
        let has_arrived = |beads: &[Bead]| beads.last().is_some_and(|last| last.centre.distance(goal) < 1.5 * STEP_MM);
        let coil = Coil {
            radius_mm: &|_| TAGGED_MM,
            least_mm: TAGGED_MM,
            aim: &|_| goal,
            is_done: &has_arrived,
            patience: 150,
        };
        let mut beads = coil.lay(from.clone(), space, &mut rng);
        if has_arrived(&beads) {
            beads.extend(to.iter().rev());
            return vec![beads];
        }
    }
    apart
}

/// Beads that lie for 30 mm against a random side of the colon in a span, and then lead away into free room.
fn contact(colon: &Colon, span_mm: &Range<f32>, space: &Space, rng: &mut Random) -> Option<Vec<Bead>> {
    let place = colon.place_of(rng.between(span_mm.start, span_mm.end));
    let (side, way) = (colon.stations[place].outwards(rng.angle()), if rng.chance(0.5) { 3 } else { -3 });
    let beside = |step: isize| {
        let station = colon.stations.get(place.checked_add_signed(way * (step - 3))?)?;
        let outwards = side.reject_from_normalized(station.along).try_normalize()?;
        let centre = station.centre + outwards * (station.radius_mm + TAGGED_MM - DENT_MM);
        let fits = station.radius_mm > 6.0 && space.room_beside_mm(centre, Some(place)) > TAGGED_MM - WALL_MM;
        fits.then_some(Bead { centre, radius_mm: TAGGED_MM, tissue_mm: step as f32 * STEP_MM })
    };
    let beads: Vec<Bead> = (0..6).map(beside).collect::<Option<_>>()?;
    let is_free = |beads: &[Bead]| beads.last().is_some_and(|last| space.room_mm(last.centre) > TAGGED_MM + 1.0);
    let away = beads[5].centre + side * 60.0;
    let beads =
        Coil { radius_mm: &|_| TAGGED_MM, least_mm: TAGGED_MM, aim: &|_| away, is_done: &is_free, patience: 20 }
            .lay(beads, space, rng);
    is_free(&beads).then_some(beads)
}

/// Rods from bead to bead, wider than the beads by `margin_mm`.
fn rods(beads: &[Bead], margin_mm: f32) -> impl Iterator<Item = Solid> {
    beads.windows(2).map(move |pair| Solid::Rod {
        ends: [pair[0].centre, pair[1].centre],
        radii_mm: [pair[0].radius_mm + margin_mm, pair[1].radius_mm + margin_mm],
    })
}

/// A loop's wall, its content, and its valvulae conniventes: thin, close folds that go all the way round.
fn open_loop(beads: &[Bead], content: Tissue) -> [Layer; 3] {
    let valvulae = beads.windows(3).filter_map(|three| {
        let (Bead { centre, radius_mm, .. }, axis) = (three[1], (three[2].centre - three[0].centre).try_normalize()?);
        let radii_mm = [(1.0 - VALVULA_HEIGHT) * radius_mm + VALVULA_MM, radius_mm + VALVULA_MM];
        Some(Solid::Ring { centre, axis, radii_mm, half_thickness_mm: VALVULA_MM })
    });
    [
        Layer::new(Tissue::Soft, rods(beads, WALL_MM)),
        Layer::new(content, rods(beads, 0.0)),
        Layer::new(Tissue::Soft, valvulae),
    ]
}
