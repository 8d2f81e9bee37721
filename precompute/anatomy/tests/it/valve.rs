//! The ileocaecal valve, and the CAD marks on and beside it, in a caecum from formulas.

use endorama_anatomy::{Valve, find_candidates, find_labelled_candidates, find_valve};
use endorama_model::{Candidate, Lumen, LumenKind, Modality, Node, Point, Pose, Role, Volume};
use endorama_phantom::{Case, Recipe, make};
use glam::{Vec3, vec3};

use crate::shapes::{Found, GAS, TISSUE, inside, scan, tube};

const FAT: f32 = -100.0;
const RADIUS_MM: f32 = 26.0;
/// The colon runs down the z axis to its pole at z = 10.
const AXIS: [[f32; 3]; 2] = [[45.0, 45.0, 200.0], [45.0, 45.0, 36.0]];
/// On the medial wall, 55 mm from the pole.
const MOUTH: Vec3 = vec3(45.0 + RADIUS_MM, 45.0, 65.0);

/// A caecum in fat, with a fold every 30 mm.
#[derive(Clone, Copy, Default)]
struct Patient {
    /// The value within the valve's lips.
    lips_hu: Option<f32>,
    /// Whether the valve is a round papilla, in place of long lips.
    is_papilla: bool,
    /// The value within the ileum.
    ileum_hu: Option<f32>,
    /// The centre and diameter of a ball of soft tissue.
    growth: Option<(Vec3, f32)>,
}

struct Scanned {
    volume: Volume,
    lumen: Lumen,
    path: Vec<Node>,
}

impl Patient {
    fn with_valve(lips_hu: f32, ileum_hu: f32) -> Self {
        Self { lips_hu: Some(lips_hu), ileum_hu: Some(ileum_hu), ..Self::default() }
    }

    /// The value at a point, and the fraction of it that is the colon's lumen.
    fn at(&self, point: Point) -> (f32, f32) {
        let colon_mm = tube(point, &AXIS, RADIUS_MM);
        let fold_mm = (((point.0.z + 10.0) % 30.0 - 15.0).abs() - 1.3).max(-7.0 - colon_mm);
        let radii_mm = if self.is_papilla { vec3(12.0, 9.0, 8.0) } else { vec3(11.0, 14.0, 6.0) };
        let lips_mm = (((point.0 - MOUTH + Vec3::X * 2.0) / radii_mm).length() - 1.0) * 6.0;
        let lips_mm = self.lips_hu.map_or(99.0, |_| lips_mm);
        let growth_mm = self.growth.map_or(99.0, |(centre, diameter_mm)| point.0.distance(centre) - diameter_mm / 2.0);
        let ileum_mm = tube(point, &[(MOUTH + Vec3::X * 7.0).into(), (MOUTH + vec3(45.0, 0.0, -20.0)).into()], 7.0);
        let open = inside(colon_mm.max(-fold_mm).max(-lips_mm).max(-growth_mm));
        let layers = [
            (Some(TISSUE), colon_mm - 1.5),
            (self.lips_hu, lips_mm + 1.0),
            (self.ileum_hu.map(|_| TISSUE), ileum_mm),
            (self.ileum_hu, ileum_mm + 2.0),
            (Some(TISSUE), growth_mm),
        ];
        let tissue_hu = layers
            .into_iter()
            .fold(FAT, |under, (hu, away_mm)| under + (hu.unwrap_or(under) - under) * inside(away_mm));
        (tissue_hu + (GAS - tissue_hu) * open, open)
    }

    fn scanned(&self) -> Scanned {
        let extent_mm = [120.0, 90.0, 160.0];
        let volume = scan(extent_mm, |point| self.at(point).0).volume;
        let mask = scan(extent_mm, |point| self.at(point).1).volume.levels.map(|open| open as u8);
        let node = |id: usize| {
            let eye = Point::new(45.0, 45.0, 150.0 - 3.0 * id as f32);
            Node::new(id, Role::Path, Pose::looking(eye, Vec3::NEG_Z, Vec3::Y), 3.0 * id as f32, 19.0)
        };
        let lumen = Lumen::new(mask, volume.levels.clone(), -500.0, LumenKind::Gas);
        Scanned { volume, lumen, path: (0..41).map(node).collect() }
    }
}

impl Scanned {
    fn valve(&self, opening: Option<Vec3>) -> Option<Valve> {
        find_valve(&self.lumen, &self.volume, &self.path, opening.map(Point))
    }

    fn error_mm(&self, opening: Option<Vec3>) -> f32 {
        self.valve(opening).map_or(f32::INFINITY, |valve| valve.orifice.0.distance(MOUTH))
    }

    /// The labelled marks, which are otherwise those that CAD finds without a valve.
    fn marks(&self) -> Vec<Candidate> {
        let marks = find_labelled_candidates(&self.lumen, &self.volume, self.valve(None).as_ref());
        let unlabelled = marks.iter().copied().map(|mut mark| {
            mark.is_valve = false;
            mark
        });
        assert_eq!(unlabelled.collect::<Vec<_>>(), find_candidates(&self.lumen, &self.volume));
        marks
    }
}

#[test]
fn lips_are_found_whatever_they_and_the_ileum_hold() {
    for (lips_hu, ileum_hu) in [(-70.0, TISSUE), (TISSUE, TISSUE), (TISSUE, 500.0), (-70.0, GAS)] {
        let error_mm = Patient::with_valve(lips_hu, ileum_hu).scanned().error_mm(None);
        assert!(error_mm < 8.0, "lips of {lips_hu} HU, ileum of {ileum_hu} HU: {error_mm} mm");
    }
}

#[test]
fn folds_and_a_loop_against_the_wall_are_no_valve() {
    assert_eq!(Patient { ileum_hu: Some(TISSUE), ..Patient::default() }.scanned().valve(None), None);
}

#[test]
fn a_polyp_or_a_mass_in_the_valves_place_is_no_valve() {
    for (diameter_mm, ileum_hu) in [(12.0, Some(TISSUE)), (20.0, None), (20.0, Some(500.0)), (34.0, Some(TISSUE))] {
        let growth = Some((MOUTH + vec3(-0.25 * diameter_mm, 0.0, 0.0), diameter_mm));
        let valve = Patient { ileum_hu, growth, ..Patient::default() }.scanned().valve(None);
        assert_eq!(valve.map(|valve| valve.orifice), None, "{diameter_mm} mm, ileum of {ileum_hu:?} HU");
    }
}

#[test]
fn a_larger_mass_across_the_caecum_does_not_draw_the_valve_away() {
    let patient = Patient { growth: Some((vec3(24.0, 45.0, 80.0), 30.0)), ..Patient::with_valve(TISSUE, TISSUE) };
    assert!(patient.scanned().error_mm(None) < 8.0);
}

#[test]
fn a_polyp_on_or_beside_fatty_lips_is_marked_and_not_labelled() {
    let sites = [(vec3(-14.0, 0.0, 0.0), 8.0), (vec3(-7.0, 0.0, 7.0), 10.0), (vec3(-3.0, 0.0, -15.0), 14.0)];
    for (shift_mm, diameter_mm) in sites {
        let centre = MOUTH + shift_mm;
        let scanned = Patient { growth: Some((centre, diameter_mm)), ..Patient::with_valve(-70.0, TISSUE) }.scanned();
        assert!(scanned.error_mm(None) < 15.0, "{shift_mm}");
        let mut marks = scanned.marks();
        marks.retain(|mark| mark.position.0.distance(centre) < diameter_mm / 2.0);
        assert!(!marks.is_empty() && marks.iter().all(|mark| !mark.is_valve), "{shift_mm}: {marks:?}");
    }
}

#[test]
fn the_mark_on_a_fatty_valve_is_labelled_and_kept() {
    let marks = Patient { is_papilla: true, ..Patient::with_valve(-70.0, TISSUE) }.scanned().marks();
    assert!(matches!(marks[..], [mark] if mark.is_valve && mark.position.0.distance(MOUTH) < 12.0), "{marks:?}");
}

#[test]
fn an_opening_is_the_valve_unless_it_is_the_appendix_or_lips_lie_elsewhere() {
    let bare = Patient::default().scanned();
    assert_eq!(bare.error_mm(Some(MOUTH)), 0.0);
    assert_eq!(bare.valve(Some(vec3(48.0, 45.0, 10.0))), None);
    let false_hole = vec3(45.0, 45.0 + RADIUS_MM, 48.0);
    assert!(Patient::with_valve(-70.0, TISSUE).scanned().error_mm(Some(false_hole)) < 8.0);
}

#[test]
fn without_hounsfield_units_or_a_path_nothing_is_claimed() {
    let mut scanned = Patient::with_valve(-70.0, TISSUE).scanned();
    assert_eq!(find_valve(&scanned.lumen, &scanned.volume, &[], None), None);
    scanned.volume.modality = Modality::Mr;
    assert_eq!(scanned.valve(None), None);
}

#[test]
fn the_phantoms_valve_is_found_among_its_polyps() {
    let phantom = make(&Recipe::plain(2).with(Case::Skeleton).with(Case::Fluid));
    let (found, volume) = (Found::in_scan(&phantom.scan), &phantom.scan.volume);
    let valve = find_valve(&found.organ.lumen, volume, &found.path.nodes, None).unwrap();
    assert!(valve.orifice.distance_mm(phantom.truth.named_landmarks_mm["ileocaecal valve"]) < 10.0);
}
