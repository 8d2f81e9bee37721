//! The segments' names on drawn courses, and their ratings on a formula.

use endorama_anatomy::name_segments;
use endorama_model::SegmentName::*;
use endorama_model::*;
use glam::{Mat3, Vec3};

use crate::formula_tube::{FormulaTube, movie_along};

/// Left, back and up. The sigmoid loops high into the right side, and the transverse colon sags into the pelvis.
#[rustfmt::skip]
const COURSE: [[f32; 3]; 18] = [
    [0., 30., 0.], [0., 55., 50.], [0., 40., 95.], [0., 0., 120.], [-50., -50., 230.], [0., -60., 200.],
    [30., -40., 50.], [95., -10., 90.], [115., 20., 150.], [120., 30., 270.], [110., 20., 350.], [80., -40., 300.],
    [20., -70., 90.], [-30., -70., 150.], [-60., -50., 260.], [-95., -10., 300.], [-110., 10., 220.], [-90., -20., 110.],
];
/// The scanner's origin is nowhere near the body's middle.
const MIDDLE: Vec3 = Vec3::new(170.0, -200.0, -900.0);

fn named(parts: &[std::ops::RangeInclusive<usize>]) -> (Movie, Vec<Segment>, Option<String>) {
    let grid = Grid::new([41; 3], Point(MIDDLE - 200.0), Vec3::splat(10.0), Mat3::IDENTITY);
    let body = Field::from_fn(grid, |point| if (point.0 - MIDDLE).truncate().length() < 160.0 { 0 } else { -1000 });
    let lumen = Lumen::new(body.map(|_| 0), body.clone(), -500.0, LumenKind::Gas);
    let leg = |ends: &[[f32; 3]]| {
        let [from, to] = [0, 1].map(|end| Point(MIDDLE + Vec3::from(ends[end])));
        let steps = (from.distance_mm(to) / 3.0) as usize;
        (0..steps).map(move |step| (Pose::looking(from.lerp(to, step as f32 / steps as f32), to - from, Vec3::Y), 15.0))
    };
    let stretches = parts.iter().map(|part| COURSE[part.clone()].windows(2).flat_map(leg).collect());
    let movie = movie_along(&lumen, stretches.collect());
    let (segments, warnings) = name_segments(&movie, &lumen, &Volume::new(body, Modality::Ct));
    let doubt = warnings.into_iter().find(|warning| warning.kind == WarningKind::DoubtfulSegments);
    assert!(segments[0].from_mm == 0.0 && segments.windows(2).all(|pair| pair[0].to_mm == pair[1].from_mm));
    assert_eq!(segments.last().unwrap().to_mm, movie.nodes.last().unwrap().distance_mm);
    (movie, segments, doubt.map(|warning| warning.message))
}

fn names(segments: &[Segment]) -> Vec<SegmentName> {
    segments.iter().map(|segment| segment.name).collect()
}

#[test]
fn a_redundant_colon_has_its_bounds_at_the_landmarks() {
    let (movie, segments, doubt) = named(&[0..=17]);
    assert_eq!((names(&segments), doubt), (vec![Rectum, Sigmoid, Descending, Transverse, Ascending, Caecum], None));
    for (segment, corner) in segments[1..].iter().zip([3, 8, 10, 15]) {
        let start = movie.nodes.iter().find(|node| node.distance_mm >= segment.from_mm - 0.1).unwrap().pose.eye;
        assert!(start.distance_mm(Point(MIDDLE + Vec3::from(COURSE[corner]))) < 35.0, "{segment:?}");
    }
}

#[test]
fn a_partial_colon_gets_only_its_own_names_and_a_warning() {
    let cases: [(_, &[_], _); 6] = [
        (0..=6, &[Rectum, Sigmoid], "before the splenic flexure"),
        (0..=9, &[Rectum, Sigmoid, Descending], "before the splenic flexure"),
        (0..=13, &[Rectum, Sigmoid, Descending, Transverse], "before the hepatic flexure"),
        (0..=16, &[Rectum, Sigmoid, Descending, Transverse, Ascending], "before the caecum"),
        (9..=17, &[Descending, Transverse, Ascending, Caecum], "does not start in the rectum"),
        (13..=17, &[Transverse, Ascending, Caecum], "does not start in the rectum"),
    ];
    for (part, expected, why) in cases {
        let (_, segments, doubt) = named(std::slice::from_ref(&part));
        assert_eq!(names(&segments), expected, "{part:?}");
        assert!(doubt.unwrap().contains(why), "{part:?}");
    }
}

#[test]
fn a_collapse_keeps_the_names_and_marks_the_segments_that_it_touches() {
    let (_, segments, doubt) = named(&[0..=7, 10..=17]);
    let collapsed = segments.iter().filter(|segment| segment.distension == Distension::Collapsed);
    assert_eq!(segments.len(), 6);
    assert_eq!(collapsed.map(|segment| segment.name).collect::<Vec<_>>(), [Sigmoid, Descending, Transverse]);
    assert!(doubt.unwrap().contains("splenic flexure lies in a gap"));
}

#[test]
fn a_tube_is_rated_by_its_diameter_and_its_fluid() {
    // A level half the radius above the axis leaves 80.4% of a circle below it.
    let cases =
        [(15.0, 0.0, Distension::Good, 0.5), (8.5, -9.0, Distension::Fair, 0.0), (5.0, 2.5, Distension::Poor, 0.8)];
    for (radius_mm, level_mm, distension, fluid_share) in cases {
        let tube = FormulaTube { radius_mm, fold_height_mm: 0.0, polyps: Vec::new(), ..FormulaTube::new(0) };
        let lumen = tube.lumen();
        let hu = |point: Point| (100.0 + 300.0 * (level_mm - point.0.z).clamp(-3.0, 2.0)) as i16;
        let volume = Volume::new(Field::from_fn(*lumen.mask.grid(), hu), Modality::Ct);
        let (segments, warnings) = name_segments(&tube.movie(&lumen), &lumen, &volume);
        assert!(!segments.is_empty());
        for segment in segments {
            assert_eq!(segment.distension, distension);
            assert!((segment.diameter_mm - 2.0 * radius_mm).abs() < 0.5, "{segment:?}");
            assert!((segment.fluid_share - fluid_share).abs() < 0.05, "{segment:?}");
        }
        let warned = warnings.iter().any(|warning| warning.message.contains("poorly distended"));
        assert_eq!(warned, distension == Distension::Poor);
    }
}
