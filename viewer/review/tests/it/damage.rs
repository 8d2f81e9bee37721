//! A damaged part shows as damaged, and the rest stays readable.

use endorama_archive::Part;
use endorama_model::{Face, Point};
use endorama_review::{Action, Gesture, Pane, PaneKind, Switch};
use glam::{Vec2, vec2};

use crate::reader::*;
use crate::samples::TUBE;

/// The tube with one byte changed in each of these parts.
fn damaged(parts: &[Part]) -> Reader {
    let (mut bytes, archive) = (TUBE.clone(), Reader::of(&TUBE).review.archive().clone());
    for &part in parts {
        let name = part.to_string();
        let find = |bytes: &[u8], sought: &[u8]| bytes.windows(sought.len()).position(|it| it == sought).unwrap();
        let (header, stored) = (find(&bytes, name.as_bytes()), archive.part(part).unwrap());
        let start = header + find(&bytes[header..], &stored);
        bytes[start + stored.len() / 2] ^= 0x55;
    }
    Reader::of(&bytes)
}

#[test]
fn a_damaged_node_says_so_and_the_flight_goes_on() {
    let mut reader = damaged(&[Part::Depth(0, 2, Face::Left)]);
    reader.go(2);
    let shown = reader.show(PaneKind::Endoscope);
    assert!(shown.picture.is_none() && says(&shown, "damaged"));
    assert_eq!(reader.gesture(PaneKind::Endoscope, Gesture::Click(vec2(20.0, 20.0))).mark, None);
    assert_eq!(reader.act([Action::ToStart, Action::PlayOrPause]).spot.node(), 21);
    assert!(reader.show(PaneKind::Endoscope).picture.is_some());
}

#[test]
fn a_damaged_brick_is_red_and_its_neighbours_are_grey() {
    let mut reader = damaged(&[Part::Levels(0, [1, 0, 1]), Part::Overview(0)]);
    reader.act([Action::Show(Point::new(0.0, 0.0, 0.0))]);
    let shown = reader.show(PaneKind::Axial);
    let picture = shown.picture.as_ref().unwrap();
    let red = centroid(picture, |[red, green, ..]| red > green).unwrap();
    assert!(says(&shown, "damaged") && red.x > MIDDLE.x && red.y < MIDDLE.y);
    assert!(centroid(picture, |pixel| pixel == [162, 162, 162, 255] || pixel == [161, 161, 161, 255]).is_some());
    assert!(says(&reader.show(PaneKind::Overview), "damaged") && says(&reader.show(PaneKind::FlatMap), "damaged"));
    assert!(reader.review.viewed_text(0).contains("not known"));
    assert!(!reader.act([Action::FreeFlight]).free && reader.notice().starts_with("No free flight"));
}

#[test]
fn no_size_of_pane_and_no_position_of_the_pointer_does_harm() {
    let mut reader = Reader::of(&TUBE);
    let kinds = [PaneKind::Endoscope, PaneKind::Overview, PaneKind::FlatMap, PaneKind::Timeline];
    reader.open = kinds.into_iter().chain(PaneKind::SLICES).collect();
    reader.act([Switch::Centerline, Switch::Cleansed, Switch::Unseen, Switch::Candidates].map(Action::Toggle));
    for size in [Vec2::ZERO, Vec2::NAN, vec2(8.0, 8.0), vec2(9.0, 300.0), vec2(301.0, 11.0)] {
        for kind in reader.open.clone() {
            let pane = Pane::new(0, kind, size);
            let expected = size.min_element() >= 8.0 && kind != PaneKind::Timeline;
            assert_eq!(reader.review.show(&pane).picture.is_some(), expected, "{kind:?} at {size}");
            for at in [Vec2::ZERO, size, -size, Vec2::splat(1e6)] {
                let gestures = [Gesture::Click(at), Gesture::Drag(at, at), Gesture::Pan(at), Gesture::Zoom(at, 1e3)];
                gestures.into_iter().for_each(|gesture| reader.review.gesture(&pane, gesture));
                reader.review.show(&pane);
            }
        }
    }
    assert!(reader.act([Action::ResetPanes]).camera.rotation.is_finite());
}
