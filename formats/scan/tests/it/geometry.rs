//! Each DICOM slice lands where its own position says.

use dicom_dictionary_std::tags;
use endorama_model::{Modality, WarningKind};
use glam::{DQuat, DVec3};

use crate::writer::{COLUMNS, Place, ROWS, axial, enhanced, folder, slice};
use crate::{assert_formula, formula, read, refusal, value_at, warnings};

const SLICE: usize = COLUMNS * ROWS;

fn tilted(z: f64, tilt_deg: f64) -> Place {
    Place { axes: [DVec3::X, DQuat::from_rotation_x(tilt_deg.to_radians()) * DVec3::Y], ..Place::axial(z) }
}

#[test]
fn any_orientation_in_any_order_reads_without_resampling() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let turn = DQuat::from_scaled_axis(DVec3::from([(); 3].map(|()| 6.0 * random.f64() - 3.0)));
        let place = |k: u8| Place {
            origin: turn * DVec3::new(2.0, 1.0, 1.5 * f64::from(k)),
            axes: [turn * DVec3::X, turn * DVec3::Y],
        };
        let mut slices: Vec<_> = (0..5).map(|k| slice(place(k))).collect();
        random.shuffle(&mut slices);
        let scan = read(folder(slices).path());
        assert_eq!((assert_formula(&scan.volume, 0.51), warnings(&scan)), (5 * SLICE, vec![]));
    }
}

#[test]
fn gantry_tilt_follows_the_positions_whatever_the_sign_of_its_tag() {
    for (tilt_deg, tag) in [(20.0, "20"), (20.0, "-20"), (-15.0, "15")] {
        let places = [0.0, 2.0, 4.0, 6.0, 8.0, 10.0].map(|z| tilted(z, tilt_deg));
        let scan = read(folder(places.map(|place| slice(place).with(tags::GANTRY_DETECTOR_TILT, "DS", tag))).path());
        assert_eq!(warnings(&scan), [WarningKind::Resampled]);
        for at in places.iter().flat_map(|place| [place.pixel(1, 2), place.pixel(6, 3)]) {
            let found = scan.volume.levels.sample(endorama_model::Point(at.as_vec3())).unwrap();
            assert!((f64::from(found) - formula(at)).abs() < 1.1, "{found} at {at}");
        }
    }
}

#[test]
fn missing_slices_stay_missing_and_move_no_other() {
    let scan = read(folder(axial([0, 1, 2, 3, 5, 6, 7, 20, 24, 25, 26])).path());
    assert_eq!((scan.volume.grid().size[2], assert_formula(&scan.volume, 0.0)), (27, 11 * SLICE));
    assert_eq!(warnings(&scan), [WarningKind::MissingSlices]);
    assert!(scan.warnings[0].message.contains("between z = 7 and 20 mm (13.0 mm)"));
}

#[test]
fn a_change_of_spacing_is_resampled_and_is_no_hole() {
    for heights in [[0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0], [0.0, 2.5, 5.0, 7.5, 10.0, 11.0, 12.0, 13.0]] {
        let scan = read(folder(axial(heights)).path());
        assert_eq!(assert_formula(&scan.volume, 1.0), (heights[7] as usize + 1) * SLICE);
        assert_eq!(warnings(&scan), [WarningKind::Resampled]);
    }
}

#[test]
fn a_hole_that_is_no_whole_number_of_steps_stays_a_hole() {
    let scan = read(folder(axial([0.0, 1.0, 2.0, 3.0, 10.5, 11.5, 12.5, 13.5])).path());
    assert_eq!(warnings(&scan), [WarningKind::MissingSlices, WarningKind::Resampled]);
    let at = |z| Place::axial(z).pixel(2, 2);
    assert_eq!(
        [2.0, 7.0, 12.0].map(|z| value_at(&scan, at(z))),
        [Some(formula(at(2.0))), None, Some(formula(at(12.0)))]
    );
}

#[test]
fn rounded_positions_are_not_resampled() {
    let scan = read(folder(axial((0..40).map(|k| (f64::from(k) * 6.25).round() / 10.0))).path());
    assert_eq!((assert_formula(&scan.volume, 1.5), warnings(&scan)), (40 * SLICE, vec![]));
}

#[test]
fn spacing_thickness_and_instance_tags_do_not_place_slices() {
    let misleading = axial([0, 2, 4, 6]).zip(["3", "1", "4", "2"]).map(|(set, instance)| {
        set.with(tags::SPACING_BETWEEN_SLICES, "DS", "-2").with(tags::SLICE_THICKNESS, "DS", "5").with(
            tags::INSTANCE_NUMBER,
            "IS",
            instance,
        )
    });
    assert_eq!(assert_formula(&read(folder(misleading).path()).volume, 0.0), 4 * SLICE);
}

#[test]
fn an_anonymiser_may_strip_all_but_the_geometry() {
    let stripped = [
        tags::SOP_CLASS_UID,
        tags::SOP_INSTANCE_UID,
        tags::MODALITY,
        tags::SERIES_INSTANCE_UID,
        tags::SERIES_NUMBER,
        tags::PATIENT_ID,
    ];
    let scan = read(folder(axial(-60..-40).map(|set| set.without(&stripped))).path());
    assert_eq!(assert_formula(&scan.volume, 0.0), 20 * SLICE);

    let own_uids = axial(0..4).zip(1..).map(|(set, n)| set.with(tags::SERIES_INSTANCE_UID, "UI", format!("2.25.{n}")));
    let scan = read(folder(own_uids.map(|set| set.without(&[tags::MODALITY]))).path());
    assert_eq!((assert_formula(&scan.volume, 0.0), scan.volume.modality), (4 * SLICE, Modality::Ct));
}

#[test]
fn without_orientation_or_pixel_spacing_nothing_is_guessed() {
    for (tag, name) in [(tags::IMAGE_ORIENTATION_PATIENT, "Image Orientation"), (tags::PIXEL_SPACING, "Pixel Spacing")]
    {
        assert!(refusal(folder(axial(0..3).map(|set| set.without(&[tag]))).path()).contains(name));
    }
}

#[test]
fn enhanced_frames_out_of_order_have_their_own_position_and_rescale() {
    let scan = read(folder([enhanced(&[6.0, 0.0, 9.0, 3.0]), enhanced(&[15.0, 12.0])]).path());
    assert_eq!((assert_formula(&scan.volume, 0.0), scan.volume.grid().spacing_mm.z), (6 * SLICE, 3.0));
}

#[test]
fn padding_is_kept_and_never_blended_into_real_voxels() {
    for (padding, declared) in [(-2048, None), (-1200, Some(-1250i16))] {
        let padded = |z: i32| {
            let pixels = (0..SLICE).map(|n| if n / COLUMNS < 2 { padding } else { 40i16 } as u16).collect();
            let set =
                slice(tilted(z.into(), 17.0)).with(tags::RESCALE_INTERCEPT, "DS", "0").bits(16, true).pixels(pixels);
            declared.map_or(set.clone(), |value| {
                set.short(tags::PIXEL_PADDING_VALUE, value as u16)
                    .short(tags::PIXEL_PADDING_RANGE_LIMIT, -1100i16 as u16)
            })
        };
        let mut levels = read(folder((0..6).map(padded)).path()).volume.levels.values().to_vec();
        levels.sort_unstable();
        levels.dedup();
        assert_eq!(levels, [endorama_model::Volume::NO_DATA, padding, 40]);
    }
}
