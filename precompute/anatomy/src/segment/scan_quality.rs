//! Warnings about the scan itself, whatever organ is found in it.

use endorama_model::{Position, Scan, Warning, WarningKind};

use crate::candidate_lumen::CandidateLumen;

/// Thicker slices blur a 6 mm polyp, and more noise roughens the wall like one.
const THICK_MM: f32 = 1.5;
const NOISY_HU: f32 = 50.0;
pub(super) fn scan_warnings(scan: &Scan, candidate: &CandidateLumen) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let thickness_mm = scan.volume.grid().spacing_mm.max_element().max(scan.series.slice_thickness_mm.unwrap_or(0.0));
    if thickness_mm > THICK_MM + 0.01 {
        let message = format!(
            "The slices are {thickness_mm:.1} mm thick; above {THICK_MM} mm, small polyps and thin folds can be lost."
        );
        warnings.push(Warning::new(WarningKind::ThickSlices, message));
    }
    if let Some(noise_hu) = candidate.noise_hu.filter(|&noise_hu| noise_hu > NOISY_HU) {
        let message = format!("The scan's noise is {noise_hu:.0} HU; it roughens the wall, most of all under fluid.");
        warnings.push(Warning::new(WarningKind::Noise, message));
    }
    if let Some(count) = candidate.outside.as_ref().map(|outside| outside.blank.len()).filter(|&count| count > 0) {
        let message = format!(
            "{count} slices are blank, as if they were missing; what is drawn where the organ meets them is not its wall."
        );
        warnings.push(Warning::new(WarningKind::MissingSlices, message));
    }
    let recorded = scan.series.position;
    if let Some(pools) = candidate.position.filter(|&pools| recorded != Position::Unknown && pools != recorded) {
        let message = format!(
            "The file says that the patient lay {recorded}, but the fluid lies as if {pools}; left and right may be exchanged."
        );
        warnings.push(Warning::new(WarningKind::Orientation, message));
    }
    warnings
}
