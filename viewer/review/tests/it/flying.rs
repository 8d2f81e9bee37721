//! Moving, looking and clicking in a straight tube, where every answer is known.

use endorama_model::Point;
use endorama_review::picture::Window;
use endorama_review::{Action, Gesture, PaneKind, Switch, Tone};
use glam::{Vec2, Vec3, vec2};

use crate::reader::*;
use crate::samples::*;

#[test]
fn the_gaze_and_the_field_of_view_are_kept_from_node_to_node() {
    let mut reader = Reader::of(&TUBE);
    reader.gesture(PaneKind::Endoscope, Gesture::Wheel(3.0));
    let sideways = reader.gesture(PaneKind::Endoscope, Gesture::Drag(MIDDLE, vec2(-100.0, 20.0)));
    assert!(sideways.camera.ahead().x > 0.6 && sideways.camera.ahead().y < 0.0, "dragging pulls the wall along");
    let later = reader.act([Action::Step(5), Action::Step(-1)]);
    assert_eq!((later.spot.node(), later.spot.share, later.gaze), (4, 0.0, sideways.gaze));
    assert!((79.0..82.0).contains(&reader.review.settings().fov_deg));
    assert!(reader.act([Action::LookAhead]).camera.ahead().z > 0.999);
    for (asked, given) in [(5.0, 30.0), (200.0, 140.0), (f32::NAN, 30.0)] {
        reader.act([Action::Fov(asked)]);
        assert_eq!(reader.review.settings().fov_deg, given);
    }
}

#[test]
fn a_flight_glides_past_every_node_and_announces_the_gap() {
    let mut reader = Reader::of(&TUBE);
    reader.review.act(Action::PlayOrPause);
    let (mut heights, mut announced_at) = (vec![-36.0], None);
    reader.until(|review| {
        heights.push(review.camera_state().camera.eye.0.z);
        let warned = review.notice().filter(|notice| notice.tone == Tone::Warning && notice.text.contains("12 mm"));
        announced_at = announced_at.or(warned.map(|_| review.camera_state().spot.node()));
        !review.camera_state().playing
    });
    let leaps: Vec<_> = heights.windows(2).filter(|pair| !(0.0..0.81).contains(&(pair[1] - pair[0]))).collect();
    assert_eq!(leaps, [[18.0, 30.0]]);
    assert_eq!((announced_at, heights.last()), (Some(BEFORE_GAP + 1), Some(&36.0)));
}

#[test]
fn a_fast_flight_on_a_slow_machine_skips_no_node() {
    let mut reader = Reader::of(&TUBE);
    reader.review.act(Action::Speed(90.0));
    reader.review.act(Action::PlayOrPause);
    let mut passed = vec![0];
    reader.until(|review| {
        passed.push(review.camera_state().spot.node());
        !review.camera_state().playing
    });
    passed.dedup();
    assert_eq!(passed, (0..SIDE_NODE).collect::<Vec<_>>());
}

#[test]
fn a_branch_shows_from_before_its_fork_and_a_click_leads_into_it() {
    let mut reader = Reader::of(&forked_tube());
    reader.go(7);
    let mut pane = reader.pane(PaneKind::Endoscope);
    let on_marker = (100..160).map(|x| vec2(x as f32, 80.0)).find(|&at| {
        pane.pointer = Some(at);
        says(&reader.review.show(&pane), "Into this branch")
    });
    let inside = reader.gesture(PaneKind::Endoscope, Gesture::Click(on_marker.unwrap()));
    assert!(inside.spot.node() == SIDE_NODE && inside.camera.ahead().x > 0.99);
    assert_eq!(reader.act([Action::Step(-1), Action::ToEnd]).spot.node(), SIDE_NODE, "the route now ends there");
}

#[test]
fn reverse_keeps_the_view_and_turning_round_changes_the_way() {
    let mut reader = Reader::of(&TUBE);
    reader.go(3);
    let withdrawn = reader.act([Action::Reverse, Action::PlayOrPause]);
    assert!(withdrawn.spot.node() == 0 && withdrawn.camera.ahead().z > 0.99);
    let turned = reader.act([Action::ToEnd, Action::TurnRound, Action::Step(1)]);
    assert!(turned.spot.node() == 20 && turned.camera.ahead().z < -0.99);
    reader.act([Action::Step(1), Action::Step(1)]);
    assert!(reader.notice().starts_with("Crossed a gap"));
}

#[test]
fn a_click_on_the_wall_lands_on_it_and_on_all_slices_between_nodes_too() {
    let mut reader = Reader::of(&TUBE);
    reader.review.act(Action::PlayOrPause);
    reader.until(|review| (0.3..0.7).contains(&review.camera_state().spot.share) && !review.is_waiting());
    reader.review.show(&reader.pane(PaneKind::Endoscope));
    reader.review.gesture(&reader.pane(PaneKind::Endoscope), Gesture::Click(vec2(30.0, 120.0)));
    let now = reader.act([]);
    let (mark, ray) = (now.mark.unwrap(), endorama_model::Lens::new([160; 2], 100.0).ray(vec2(30.0, 120.0)));
    assert!((mark.0.truncate().length() - TUBE_RADIUS_MM).abs() < 0.25, "{mark:?}");
    assert!((mark - now.camera.eye).normalize().dot(now.camera.rotation * ray) > 0.9999);
    for kind in PaneKind::SLICES {
        let shown = reader.show(kind);
        let (at, picture) = (cross(&shown).unwrap(), shown.picture.unwrap());
        let pixel = (at / SIZE * picture.width() as f32).as_uvec2();
        // Gas is black and tissue is 161 in this window: the cross lies on the edge between them.
        assert!((15..140).contains(&picture[(pixel.x, pixel.y)][0]), "{kind:?}");
    }
}

#[test]
fn when_the_picture_is_a_frame_late_a_click_lands_on_what_it_showed() {
    let mut reader = Reader::of(&TUBE);
    reader.review.act(Action::PlayOrPause);
    // The reader's frames take 40 ms, which is a slow machine's pace.
    let mut cameras = Vec::new();
    while cameras.len() < 30 {
        reader.frame();
        cameras.extend((!reader.review.is_waiting()).then(|| reader.review.camera_state().camera));
    }
    reader.review.gesture(&reader.pane(PaneKind::Endoscope), Gesture::Click(vec2(30.0, 120.0)));
    let (mark, shown) = (reader.act([]).mark.unwrap(), cameras[28]);
    let ray = shown.rotation * endorama_model::Lens::new([160; 2], 100.0).ray(vec2(30.0, 120.0));
    assert!((mark - shown.eye).normalize().dot(ray) > 0.99999);
}

#[test]
fn a_click_on_a_slice_the_overview_or_the_timeline_brings_the_camera() {
    let mut reader = Reader::of(&TUBE);
    reader.act([Action::Show(Point::new(0.0, 0.0, 9.0))]);
    for (kind, at) in [(PaneKind::Axial, vec2(80.0, 97.0)), (PaneKind::Overview, vec2(72.0, 110.0))] {
        let (mark, now) = (reader.click(kind, at), reader.act([]));
        assert!((mark - now.camera.eye).normalize().dot(now.camera.ahead()) > 0.9999, "{kind:?}");
        assert!(mark.distance_mm(now.camera.eye) < 28.0 && now.focus == mark, "{kind:?}");
        assert!(cross(&reader.show(PaneKind::Endoscope)).unwrap().distance(MIDDLE) < 0.5);
    }
    assert_eq!(reader.gesture(PaneKind::Timeline, Gesture::Click(vec2(400.0, 30.0))).spot.distance_mm, 36.0);
    assert_eq!(reader.gesture(PaneKind::Timeline, Gesture::Drag(vec2(900.0, 30.0), Vec2::X)).spot.node(), 21);
    assert!(reader.notice().starts_with("Crossed a gap") && says(&reader.show(PaneKind::Timeline), "Gap"));
}

#[test]
fn hot_spots_lead_along_the_path_and_to_a_side_node_and_back() {
    let mut reader = Reader::of(&TUBE);
    assert_eq!(reader.gesture(PaneKind::Endoscope, Gesture::Click(MIDDLE)).spot.node(), 1);
    assert_eq!(reader.gesture(PaneKind::Endoscope, Gesture::DoubleClick(vec2(10.0, 10.0))).spot.node(), 2);
    reader.go(12);
    reader.act([Action::Turn(Vec2::X * std::f32::consts::FRAC_PI_2)]);
    let mut pane = reader.pane(PaneKind::Endoscope);
    pane.pointer = Some(MIDDLE);
    assert!(reader.review.show(&pane).over_hot_spot);
    let aside = reader.gesture(PaneKind::Endoscope, Gesture::Click(MIDDLE));
    assert!(aside.spot.node() == SIDE_NODE && aside.camera.ahead().dot(Vec3::X) > 0.999);
    assert_eq!(reader.act([Action::Step(1)]).spot.node(), 12);
}

#[test]
fn slices_scroll_zoom_window_and_tell_the_value() {
    let mut reader = Reader::of(&TUBE);
    let before = reader.act([Action::Show(BEAD)]).focus;
    let mut pane = reader.pane(PaneKind::Axial);
    pane.pointer = cross(&reader.show(PaneKind::Axial));
    assert!(says(&reader.review.show(&pane), "1200 HU"));
    reader.gesture(PaneKind::Axial, Gesture::Zoom(pane.pointer.unwrap(), 3.0));
    assert!(cross(&reader.show(PaneKind::Axial)).unwrap().distance(pane.pointer.unwrap()) < 0.1);
    reader.gesture(PaneKind::Axial, Gesture::Pan(vec2(-7.0, 5.0)));
    assert!(cross(&reader.show(PaneKind::Axial)).unwrap().distance(pane.pointer.unwrap() + vec2(-7.0, 5.0)) < 0.1);
    let scrolled = reader.gesture(PaneKind::Axial, Gesture::Wheel(5.0)).focus - before;
    assert!(scrolled.abs_diff_eq(Vec3::Z * 6.0, 1e-3) && cross(&reader.show(PaneKind::Axial)).is_none());
    let window = reader.gesture(PaneKind::Axial, Gesture::Drag(MIDDLE, vec2(-50.0, 10.0))).window.unwrap();
    assert!(window.width < Window::POLYP.width && window.level > Window::POLYP.level);
    assert_eq!(reader.act([Action::NextWindow, Action::NextWindow]).window, Some(Window::SOFT_TISSUE));
}

#[test]
fn a_slice_stays_under_a_click_and_keeps_its_pan_until_the_cursor_jumps() {
    let mut reader = Reader::of(&TUBE);
    reader.act([Action::Show(BEAD)]);
    let mark_on_screen = |reader: &mut Reader| cross(&reader.show(PaneKind::Axial)).unwrap();
    let (first, pan) = (mark_on_screen(&mut reader), vec2(-9.0, 6.0));
    reader.gesture(PaneKind::Axial, Gesture::Pan(pan));
    reader.gesture(PaneKind::Axial, Gesture::Wheel(1.0));
    assert!(mark_on_screen(&mut reader).distance(first + pan) < 0.1, "paging keeps the pan");
    reader.click(PaneKind::Axial, MIDDLE + 11.0);
    assert!(mark_on_screen(&mut reader).distance(MIDDLE + 11.0) < 0.1);
    reader.act([Action::Show(BEAD)]);
    assert!(mark_on_screen(&mut reader).distance(first) < 0.1);
    reader.gesture(PaneKind::Axial, Gesture::Pan(pan));
    reader.act([Action::ResetPanes]);
    assert!(mark_on_screen(&mut reader).distance(first) < 0.1);
}

#[test]
fn only_what_was_on_screen_counts_as_viewed_and_the_next_patch_is_led_to() {
    let mut reader = Reader::of(&TUBE);
    let viewed = |reader: &Reader| reader.review.viewed_fraction(0).unwrap();
    // From z = −36 mm a view of 100° meets the wall at about −27 mm, and sees 70 mm far: 60 of 88 mm, and no end wall.
    assert!((0.45..0.65).contains(&viewed(&reader)), "{}", viewed(&reader));
    assert!(reader.review.viewed_text(0).ends_with("1 gap, 12 mm not shown"));
    reader.act([Action::PlayOrPause]);
    let one_way = viewed(&reader);
    reader.act([Action::NextUnseen]);
    assert!(reader.review.settings().is_on(Switch::Unseen) && viewed(&reader) > one_way);
    assert!(is_tinted(reader.picture(PaneKind::Endoscope)[(80, 80)].0));
    assert!((0..40).any(|_| {
        reader.act([Action::NextUnseen]);
        reader.notice().starts_with("No unseen patch")
    }));
    assert!(one_way < 0.9 && viewed(&reader) > 0.99, "{one_way}, then {}", viewed(&reader));
}

#[test]
fn wall_beyond_missing_slices_is_not_viewed_marked_or_looked_at_through_them() {
    let mut reader = Reader::of(&cut_tube());
    reader.go(BEFORE_GAP as i32);
    // The wall from z = −27 mm up to the missing slices is half of all, and what lies beyond them a quarter.
    let viewed = reader.review.viewed_fraction(0).unwrap();
    assert!((0.4..0.52).contains(&viewed), "{viewed}");

    let beyond = Point::new(TUBE_RADIUS_MM, 0.0, 31.0);
    assert!(reader.act([Action::Show(beyond)]).spot.node() > BEFORE_GAP);
    assert!(cross(&reader.show(PaneKind::Endoscope)).is_some());
    reader.go(12);
    assert_eq!(reader.act([Action::LookAhead]).mark, Some(beyond));
    assert_eq!(cross(&reader.show(PaneKind::Endoscope)), None);
}

#[test]
fn a_reading_resumes_where_it_stopped() {
    let mut reader = Reader::of(&TUBE);
    reader.act([Action::Step(7), Action::Turn(vec2(1.0, 0.3)), Action::Fov(70.0), Action::NextWindow]);
    reader.click(PaneKind::Endoscope, MIDDLE);
    let (before, viewed) = (reader.review.camera_state(), reader.review.viewed_fraction(0).unwrap());
    let reader = reader.reopened();
    let after = reader.review.camera_state();
    assert_eq!((after.spot, after.mark, after.window), (before.spot, before.mark, before.window));
    assert!(after.camera.ahead().abs_diff_eq(before.camera.ahead(), 1e-5) && reader.review.settings().fov_deg == 70.0);
    assert!((reader.review.viewed_fraction(0).unwrap() - viewed).abs() < 1e-4);
    assert!((reader.review.reading().viewed_share[0] - viewed).abs() < 1e-3, "the report states it too");
}
