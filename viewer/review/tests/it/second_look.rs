//! CAD marks, the biopsy, free flight and stereo.

use endorama_model::{Point, Position};
use endorama_review::{Action, PaneKind, Projection, Switch, Verdict};
use glam::{Mat3, Vec2, Vec3, vec2};

use crate::reader::*;
use crate::samples::*;

#[test]
fn cad_marks_are_hidden_at_first_then_coloured_accepted_and_dismissed() {
    let (mut reader, polyp) = (Reader::of(&PAIR.0), &PAIR.1[0].polyps[0]);
    reader.act([Action::Show(polyp.centre_mm)]);
    assert_eq!(centroid(&reader.picture(PaneKind::Endoscope), is_tinted), None);
    reader.act([Action::NextCandidate(1)]);
    assert!(is_tinted(reader.picture(PaneKind::Endoscope)[(80, 80)].0));
    reader.act([Action::AcceptCandidate, Action::NextCandidate(-1), Action::DismissCandidate]);
    let verdicts = |reader: &Reader| reader.review.cad_marks(0).into_iter().map(|it| it.1).collect::<Vec<_>>();
    assert_eq!(verdicts(&reader), [Verdict::Accepted, Verdict::Open, Verdict::Dismissed]);
    assert!((reader.review.reading().findings[0].size_mm().unwrap() - polyp.diameter_mm).abs() < 1.0);
    reader.act([Action::Undo, Action::Undo]);
    assert_eq!(verdicts(&reader), [Verdict::Open; 3]);
}

#[test]
fn a_mark_on_the_valve_says_so_and_is_still_to_be_judged() {
    let mut reader = Reader::of(&tube_with_landmarks());
    reader.act([Action::NextCandidate(1)]);
    assert!(reader.notice().contains("6 mm, probably the ileocaecal valve"));
    assert!(says(&reader.show(PaneKind::Endoscope), "Valve?"));
    assert_eq!(reader.review.cad_marks(0)[0].1, Verdict::Open);
}

#[test]
fn distances_count_from_the_anorectal_junction_only_where_it_is_known() {
    let place = |archive: &[u8]| Reader::of(archive).review.place_text(0, 31.0);
    assert_eq!(place(&tube_with_landmarks()), "3.1 cm from the anorectal junction");
    assert_eq!(place(&TUBE), "3.1 cm from the start of the path");
}

#[test]
fn the_biopsy_changes_the_wall_around_the_mark_alone() {
    let mut reader = Reader::of(&TUBE);
    reader.act([Action::Fov(130.0), Action::Show(Point::new(0.0, 12.0, -10.0))]);
    let plain = reader.picture(PaneKind::Endoscope);
    reader.act([Action::Toggle(Switch::Biopsy)]);
    let probed = reader.picture(PaneKind::Endoscope);
    assert!(probed[(80, 80)] != plain[(80, 80)] && probed[(2, 2)] == plain[(2, 2)]);
}

#[test]
fn free_flight_leaves_the_path_stays_off_the_wall_and_snaps_back() {
    let mut reader = Reader::of(&TUBE);
    reader.act([Action::Turn(vec2(-0.9, 0.0)), Action::FreeFlight]);
    reader.review.act(Action::Thrust(Vec3::NEG_Z));
    let mut farthest_mm = 0f32;
    reader.until(|review| {
        farthest_mm = farthest_mm.max(review.camera_state().camera.eye.0.truncate().length());
        review.camera_state().camera.eye.0.z > -15.0
    });
    assert!((6.0..TUBE_RADIUS_MM - 1.5).contains(&farthest_mm), "{farthest_mm}");
    let free = reader.act([Action::Thrust(Vec3::ZERO)]);
    assert!((reader.click(PaneKind::Endoscope, MIDDLE).0.truncate().length() - TUBE_RADIUS_MM).abs() < 0.2);
    let back = reader.act([Action::FreeFlight]);
    assert!(
        !back.free && back.camera.eye.0.truncate() == Vec2::ZERO && (back.camera.eye - free.camera.eye).z.abs() < 1.6
    );
}

#[test]
fn an_orbit_goes_round_the_mark_and_keeps_it_in_the_middle() {
    let (mut reader, centre) = (Reader::of(&TUBE), Point::new(0.0, 12.0, -15.0));
    reader.act([Action::Show(centre)]);
    reader.review.act(Action::Orbit);
    let mut sides = [false; 2];
    reader.until(|review| {
        let camera = review.camera_state().camera;
        assert!((centre - camera.eye).normalize().dot(camera.ahead()) > 0.999 && review.camera_state().focus == centre);
        sides = [sides[0] || camera.eye.0.x > 4.0, sides[1] || camera.eye.0.x < -4.0];
        sides == [true; 2]
    });
}

#[test]
fn in_stereo_near_wall_stands_before_the_screen_and_far_wall_behind_it() {
    let regions = [Point::new(-TUBE_RADIUS_MM, 0.0, 3.0), Point::new(0.0, 0.0, 44.0)];
    let mut reader = Reader::of(&marked_tube(Position::Supine, Mat3::IDENTITY, &regions));
    reader.act([Action::Toggle(Switch::Candidates), Action::Project(Projection::SideBySide), Action::Fov(60.0)]);
    let mut pane = reader.pane(PaneKind::Endoscope);
    pane.size = vec2(1200.0, 600.0);
    reader.go(13);
    // How much farther right the left eye sees a spot, and the truth for eyes 1.08 mm apart that converge at 24 mm.
    for region in regions {
        let towards = region - reader.review.camera_state().camera.eye;
        reader.act([Action::LookAhead, Action::Turn(Vec2::X * towards.x.atan2(towards.z))]);
        let picture = reader.review.show(&pane).picture.unwrap();
        let eye =
            |left| centroid(&image::imageops::crop_imm(&*picture, left, 0, 600, 600).to_image(), is_tinted).unwrap().x;
        let seen_px = (eye(0) - eye(600)) * 600.0 / SIZE.x;
        let true_px = 300.0 / 30f32.to_radians().tan() * 1.08 * (towards.length().recip() - 1.0 / 24.0);
        assert!((seen_px - true_px).abs() < 2.5 && seen_px * true_px > 0.0, "{seen_px} px against {true_px} px");
    }
}
