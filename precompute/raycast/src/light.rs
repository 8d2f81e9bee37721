//! The endoscope's light: a headlight with ambient, Lambertian and broad specular terms.
//!
//! The shade depends on the ray alone: on how far the wall is and how squarely it faces the eye. So faces join
//! with no seam, and with no automatic exposure neighbouring cubes can be blended. The fall-off is much gentler
//! than the inverse square, as an endoscope's is after its gain and gamma: one exposure suits any width of lumen.

/// The distance at which the light has fallen to half.
const FAR_MM: f32 = 95.0;
/// A second, short fall-off, which gives depth to a narrow lumen.
const NEAR_MM: f32 = 9.0;
/// The fraction of the light that has the short fall-off.
const NEAR_FRACTION: f32 = 0.18;
/// The shade of wall seen edge on: light scattered in the tissue and from other walls.
const AMBIENT: f32 = 46.0;
/// What facing the eye adds.
const DIFFUSE: f32 = 84.0;
/// More of it, by the square of the cosine, which brings out low mounds on wall seen from the front.
const RELIEF: f32 = 80.0;
/// The broad lustre of moist tissue, about 10° wide. There is no sharp glint: it would draw spots and rings where the
/// wall is flat, so that the picture's edges would no longer be the wall's.
const SHEEN: f32 = 18.0;

/// The shade of wall at a distance, given the cosine between its normal and the ray. It is 0 only with no wall.
///
/// Written without branches or library calls, so that a loop over it becomes vector code.
#[inline(always)]
pub(crate) fn shade(facing: f32, depth_mm: f32) -> u8 {
    let facing = if facing < 1.0 { facing } else { 1.0 };
    let (near, far) = (NEAR_MM + depth_mm, FAR_MM + depth_mm);
    let light = (NEAR_FRACTION * NEAR_MM * far + (1.0 - NEAR_FRACTION) * FAR_MM * near) / (near * far);
    let sheen = squared::<5>(facing.max(0.5));
    let shade = light * (AMBIENT + (DIFFUSE + RELIEF * facing) * facing + SHEEN * sheen);
    if depth_mm < f32::INFINITY { rounded(shade) } else { 0 }
}

/// A value squared again and again. Callers keep it clear of subnormal results, which are slow.
#[inline(always)]
fn squared<const TIMES: usize>(mut value: f32) -> f32 {
    for _ in 0..TIMES {
        value *= value;
    }
    value
}

/// Adding 2²³ leaves the nearest whole number in a float's lowest bits.
#[inline(always)]
fn rounded(shade: f32) -> u8 {
    (shade.clamp(1.0, 255.0) + 8_388_608.0).to_bits() as u8
}
