//! What a released viewer wrote, and what a program calls by its released name, keeps working.
#![allow(deprecated)]

use endorama_model::Point;
use endorama_review::picture::Window;
use endorama_review::{Action, Whereabouts};

use crate::reader::*;
use crate::samples::TUBE;

#[test]
fn the_released_names_give_the_same_answers() {
    let mut reader = Reader::of(&TUBE);
    let now: Whereabouts = reader.act([Action::NextCandidate(1)]);
    let review = &reader.review;
    assert_eq!((review.whereabouts(), review.whereabouts_in(0)), (now, now));
    assert_eq!((review.candidates(0), review.candidate_at_hand()), (review.cad_marks(0), Some(0)));
    assert_eq!(review.viewed_share(0), review.viewed_fraction(0));
}

#[test]
fn a_released_bookmark_is_resumed() {
    let Reader { review, folder, .. } = Reader::of(&TUBE);
    drop(review);
    let file = std::fs::read_dir(folder.path().join("home/bookmarks")).unwrap().next().unwrap().unwrap().path();
    let bookmark = r#"{"active":0,"fov_deg":70.0,"mm_per_s":9.0,"scans":[{"node":7,"gaze":{"pan_rad":1.0,"tilt_rad":0.25},
        "turned":true,"mark":[12.0,0.0,3.0],"window":{"width":400.0,"level":40.0},"visited":[0,7],"seen_runs":[]}]}"#;
    std::fs::write(file, bookmark).unwrap();
    let mut reader = Reader::within(folder);
    let (now, settings) = (reader.review.camera_state(), reader.review.settings());
    assert_eq!((now.spot.node(), now.gaze.tilt_rad, settings.fov_deg, settings.mm_per_s), (7, 0.25, 70.0, 9.0));
    assert_eq!((now.mark, now.window), (Some(Point::new(12.0, 0.0, 3.0)), Some(Window::SOFT_TISSUE)));
    assert_eq!(reader.act([Action::Step(1)]).spot.node(), 6, "it is still turned round");
}
