//! No pane is mirrored, however the patient lay and however the voxels are stored.

use endorama_model::{Point, Position};
use endorama_review::{Action, PaneKind, Projection, Switch};
use glam::{Mat3, Vec2, vec2, vec3};

use crate::reader::*;
use crate::samples::{BEAD, tube};

fn nothing_is_mirrored(position: Position, axes: [f32; 3]) {
    let mut reader = Reader::of(&tube(position, Mat3::from_diagonal(axes.into())));
    slices_follow_radiological_convention(&mut reader);
    the_left_pouch_is_on_the_right_from_the_feet(&mut reader);
    the_left_pouch_is_on_the_right_from_the_front(&mut reader);
    the_dissection_is_seen_from_inside(&mut reader);
}

fn slices_follow_radiological_convention(reader: &mut Reader) {
    // The bead lies 10 mm left, anterior or headward of the mark: where must it appear, and which letters stand there?
    let cases = [
        (PaneKind::Axial, vec3(10.0, -10.0, 0.0), vec2(1.0, -1.0), ["L", "A"]),
        (PaneKind::Coronal, vec3(10.0, 0.0, 10.0), vec2(1.0, -1.0), ["L", "H"]),
        (PaneKind::Sagittal, vec3(0.0, -10.0, 10.0), vec2(-1.0, -1.0), ["A", "H"]),
        (PaneKind::CrossSection, vec3(10.0, -10.0, 0.0), vec2(1.0, -1.0), ["L", "A"]),
    ];
    for (kind, to_bead, expected, letters) in cases {
        reader.act([Action::Show(BEAD - to_bead)]);
        let shown = reader.show(kind);
        let bead = centroid(shown.picture.as_ref().unwrap(), |pixel| pixel[0] > 240).unwrap();
        let seen = bead - cross(&shown).unwrap();
        assert!(seen.normalize().dot(expected.normalize()) > 0.995, "{kind:?}: the bead lies towards {seen}");
        for (letter, side) in letters.into_iter().zip([Vec2::X, Vec2::Y]) {
            let (_, at) = shown.sketch.texts().find(|(text, _)| *text == letter).unwrap();
            assert!((at - MIDDLE).dot(side * expected) > 60.0, "{kind:?}: {letter} stands at {at}");
        }
    }
}

fn the_left_pouch_is_on_the_right_from_the_feet(reader: &mut Reader) {
    reader.go(8);
    reader.act([Action::LookAhead, Action::Fov(120.0), Action::Toggle(Switch::Candidates)]);
    let pouch = |reader: &mut Reader| centroid(&reader.picture(PaneKind::Endoscope), is_tinted).unwrap() - MIDDLE;
    let seen = pouch(reader);
    assert!(seen.x > 30.0 && seen.y.abs() < 3.0, "the pouch lies at {seen}");
    assert!(reader.click(PaneKind::Endoscope, MIDDLE + seen).0.x > 14.0);
    assert!(reader.click(PaneKind::Endoscope, vec2(80.0, 20.0)).0.y < -11.0, "anterior is at the top");
    reader.act([Action::FreeFlight]);
    assert!(pouch(reader).distance(seen) < 3.0);
    // The front face is the second of four, so its right edge is the pane's middle.
    reader.act([Action::FreeFlight, Action::Project(Projection::Unfolded)]);
    assert!(pouch(reader).length() < 8.0);
    reader.act([Action::Project(Projection::Plain)]);
    reader.go(18);
    reader.act([Action::TurnRound]);
    assert!(reader.click(PaneKind::Endoscope, vec2(20.0, 80.0)).0.x > 11.0, "from the head, left is on the left");
}

fn the_left_pouch_is_on_the_right_from_the_front(reader: &mut Reader) {
    let shown = reader.show(PaneKind::Overview);
    let picture = shown.picture.as_ref().unwrap();
    let edges = |y| {
        let mut organ = (0..picture.width()).filter(|&x| picture[(x, y)][0] > 10);
        [organ.next().unwrap(), organ.next_back().unwrap()]
    };
    let (at_pouch, below) = (edges(80), edges(120));
    assert!(at_pouch[0].abs_diff(below[0]) <= 1 && at_pouch[1] > below[1] + 10, "{at_pouch:?} against {below:?}");
    assert!(shown.sketch.texts().any(|(text, at)| text == "L" && at.x > 140.0));
    assert!(reader.click(PaneKind::Overview, vec2(at_pouch[1] as f32 - 4.0, 80.0)).0.x > 16.0);
}

fn the_dissection_is_seen_from_inside(reader: &mut Reader) {
    reader.go(5);
    let [here, right, above]: [Point; 3] =
        [vec2(50.0, 80.0), vec2(56.0, 80.0), vec2(50.0, 74.0)].map(|at| reader.click(PaneKind::FlatMap, at));
    let towards_reader = (right - here).cross(above - here).normalize();
    assert!(towards_reader.dot(-here.0.with_z(0.0).normalize()) > 0.7, "{here:?} faces {towards_reader}");
}

#[test]
fn no_pane_is_mirrored_supine() {
    nothing_is_mirrored(Position::Supine, [1.0, 1.0, 1.0]);
}

#[test]
fn no_pane_is_mirrored_prone() {
    nothing_is_mirrored(Position::Prone, [-1.0, -1.0, 1.0]);
}

#[test]
fn no_pane_is_mirrored_on_a_left_handed_grid() {
    nothing_is_mirrored(Position::Prone, [-1.0, -1.0, -1.0]);
}
