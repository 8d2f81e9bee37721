//! Polyps from formulas that share nothing with the phantom crate, on a piece of tube, under varied scanners.

use endorama_model::{Field, Grid, Lumen, LumenKind, Point, Shape};
use glam::{Mat3, Quat, Vec3};

/// What sits on the wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Hemisphere,
    /// A ball whose centre lies anywhere from well under the wall to well above it.
    Ball,
    Ellipsoid,
    /// A low spherical cap.
    Cap,
    /// A low half ellipsoid.
    Disc,
    /// A low half ellipsoid that bends with the wall.
    Plaque,
    Stalked,
    OnFold,
    BareFold,
    BareWall,
}

pub(crate) struct Sample {
    pub(crate) lumen: Lumen,
    pub(crate) apex: Point,
    /// A point of the head's side.
    pub(crate) flank: Point,
    pub(crate) diameter_mm: f32,
    pub(crate) shape: Option<Shape>,
}

/// The wall passes through the origin, the lumen lies towards +z, and the tube runs along x.
struct Scene {
    form: Form,
    tube_mm: f32,
    /// Its height and half its thickness.
    fold_mm: Option<[f32; 2]>,
    centre: Vec3,
    radii_mm: Vec3,
    head_from_scene: Quat,
}

impl Scene {
    fn above_wall_mm(&self, point: Vec3) -> f32 {
        self.tube_mm - (point - Vec3::Z * self.tube_mm).with_x(0.0).length()
    }

    /// Negative inside the wall and the fold.
    fn wall_mm(&self, point: Vec3) -> f32 {
        let above_mm = self.above_wall_mm(point);
        let fold = |[height_mm, half_mm]: [f32; 2]| point.x.hypot((above_mm - height_mm + half_mm).max(0.0)) - half_mm;
        self.fold_mm.map_or(above_mm, |size| above_mm.min(fold(size)))
    }

    fn solid_mm(&self, point: Vec3) -> f32 {
        let bent = if self.form == Form::Plaque { point.with_z(self.above_wall_mm(point)) } else { point };
        let unit = self.head_from_scene * (bent - self.centre) / self.radii_mm;
        let head_mm = (unit.length() - 1.0) * (unit.length() + 1e-3) / ((unit / self.radii_mm).length() + 1e-4);
        let on_stalk = self.centre * (point.dot(self.centre) / self.centre.length_squared()).clamp(-0.2, 1.0);
        match self.form {
            Form::BareFold | Form::BareWall => self.wall_mm(point),
            Form::Stalked => self.wall_mm(point).min(head_mm).min(point.distance(on_stalk) - 0.35 * self.radii_mm.x),
            _ => self.wall_mm(point).min(head_mm),
        }
    }

    /// By brute force over the head's surface.
    fn visible_diameter_mm(&self) -> f32 {
        let on_head = |step: u16| {
            let (z, angle) = (1.0 - f32::from(step) / 3000.0, f32::from(step) * 2.399_963);
            let unit = Vec3::new(angle.cos(), angle.sin(), 0.0) * (1.0 - z * z).sqrt() + Vec3::Z * z;
            self.centre + self.head_from_scene.inverse() * (unit * self.radii_mm)
        };
        let clear: Vec<Vec3> = (0..6000).map(on_head).filter(|&point| self.wall_mm(point) >= 0.0).collect();
        clear
            .iter()
            .step_by(4)
            .map(|a| clear.iter().map(|b| a.distance_squared(*b)).fold(0.0, f32::max))
            .fold(0.0, f32::max)
            .sqrt()
    }

    fn surface_along(&self, from: Vec3, way: Vec3) -> Vec3 {
        (0..2000)
            .map(|step| from + way * (step as f32 * 0.02))
            .find(|&point| self.solid_mm(point) > 0.0)
            .unwrap_or(Vec3::ZERO)
    }
}

pub(crate) fn sample(form: Form, seed: u64) -> Sample {
    let mut rng = fastrand::Rng::with_seed(seed * 977 + form as u64);
    let mut between = |low: f32, high: f32| low + (high - low) * rng.f32();
    let low = matches!(form, Form::Cap | Form::Disc | Form::Plaque);
    let radius_mm = between(if low { 3.5 } else { 2.7 }, if form == Form::OnFold { 7.0 } else { 10.0 });
    let (height_mm, tube_mm) = (between(1.8, 3.0), between(1.7 * radius_mm + 6.0, 35.0));
    let fold_mm = matches!(form, Form::OnFold | Form::BareFold).then(|| [between(5.0, 9.0), between(1.0, 1.8)]);
    let oval = Vec3::new(1.0, between(0.7, 1.0), between(0.6, 1.0)) * radius_mm;
    let ball_mm = (radius_mm.powi(2) + height_mm.powi(2)) / (2.0 * height_mm);
    let (centre, radii_mm) = match form {
        Form::Ball => (Vec3::Z * radius_mm * between(-0.4, 0.8), Vec3::splat(radius_mm)),
        Form::Ellipsoid => (Vec3::Z * oval.z * between(-0.3, 0.6), oval),
        Form::Cap => (Vec3::Z * (height_mm - ball_mm), Vec3::splat(ball_mm)),
        Form::Disc | Form::Plaque => (Vec3::ZERO, oval.with_z(height_mm)),
        Form::Stalked => {
            (Vec3::new(between(-4.0, 4.0), 0.0, radius_mm + between(2.0, 8.0)), oval.max(Vec3::splat(0.8 * radius_mm)))
        }
        Form::OnFold => (Vec3::Z * (fold_mm.unwrap()[0] + radius_mm * between(-0.3, 0.4)), Vec3::splat(radius_mm)),
        _ => (Vec3::ZERO, Vec3::splat(radius_mm)),
    };
    let mut turn = || Quat::from_array([(); 4].map(|()| between(-1.0, 1.0))).normalize();
    let (scene_from_patient, tumble) = (turn(), turn());
    let head_from_scene = if form == Form::Stalked { tumble } else { Quat::from_rotation_z(between(0.0, 3.2)) };
    let scene = Scene { form, tube_mm, fold_mm, centre, radii_mm, head_from_scene };

    let pixel_mm = between(0.6, 1.0);
    let spacing_mm = Vec3::new(pixel_mm, pixel_mm, between(0.6, 1.5));
    let half_mm = radius_mm + if form == Form::Stalked { 14.0 } else { 11.0 };
    let half_mm = half_mm - 3.0 + 3.0 * spacing_mm;
    let size = (2.0 * half_mm / spacing_mm).to_array().map(|voxels| voxels as usize);
    let middle = scene_from_patient.inverse() * centre.with_z(centre.z.max(0.0));
    let grid = Grid::new(size, Point(middle - half_mm + between(0.0, 1.0)), spacing_mm, Mat3::IDENTITY);
    let mut values = Field::from_fn(grid, |point| {
        let distance_mm = scene.solid_mm(scene_from_patient * point.0);
        if distance_mm.abs() > 0.7 + 0.5 * spacing_mm.max_element() {
            return if distance_mm < 0.0 { 40.0 } else { -1000.0 };
        }
        let corners = (0..8).map(|bits| Vec3::from([1, 2, 4].map(|bit| if bits & bit == 0 { -0.25 } else { 0.25 })));
        let solid = |corner| {
            (0.5 - scene.solid_mm(scene_from_patient * (point.0 + corner * spacing_mm))
                / (0.5 * spacing_mm.max_element()))
            .clamp(0.0, 1.0)
        };
        -1000.0 + 1040.0 * corners.map(solid).sum::<f32>() / 8.0
    });
    blur(&mut values, between(0.3, 0.8));
    let values = values.crop([3; 3], size.map(|voxels| voxels - 6));
    let noise_hu = between(5.0, 50.0);
    let levels = values.map(|value| (value + noise_hu * (0..3).map(|_| between(-1.0, 1.0)).sum::<f32>()) as i16);

    let inside = if centre.z > 0.0 { centre } else { Vec3::Z * -0.01 };
    let up = if form == Form::Stalked { centre.normalize() } else { Vec3::Z };
    let (apex, aside) = (scene.surface_along(inside, up), Quat::from_rotation_z(between(0.0, 6.3)) * Vec3::X);
    let flank = scene.surface_along(inside, (up * (apex - inside).length() + aside * 0.8 * radius_mm).normalize());
    let [apex, flank] = [apex, flank].map(|point| Point(scene_from_patient.inverse() * point));
    let shape = match form {
        Form::Stalked => Some(Shape::Pedunculated),
        Form::Hemisphere => Some(Shape::Sessile),
        _ => (low && height_mm < 0.5 * radius_mm && height_mm < 2.8).then_some(Shape::Flat),
    };
    let diameter_mm = if form == Form::Plaque { 2.0 * radius_mm } else { scene.visible_diameter_mm() };
    let lumen = Lumen::new(levels.map(|level| u8::from(level < -500)), levels, -500.0, LumenKind::Gas);
    Sample { lumen, apex, flank, diameter_mm, shape }
}

fn blur(values: &mut Field<f32>, sigma_mm: f32) {
    let grid = *values.grid();
    for axis in 0..3 {
        let weights = [-3, -2, -1, 0, 1, 2, 3]
            .map(|step: isize| (step, (-0.5 * (step as f32 * grid.spacing_mm[axis] / sigma_mm).powi(2)).exp()));
        let (sharp, total) = (values.clone(), weights.iter().map(|tap| tap.1).sum::<f32>());
        let stride = grid.size[..axis].iter().product::<usize>();
        // The outer three voxels mix in the opposite side, and are to be cropped.
        let inner = values.values_mut().iter_mut().enumerate().take(grid.voxels() - 3 * stride).skip(3 * stride);
        for (place, value) in inner {
            let tap = |&(step, weight): &(isize, f32)| {
                weight * sharp.values()[place.wrapping_add_signed(step * stride as isize)]
            };
            *value = weights.iter().map(tap).sum::<f32>() / total;
        }
    }
}
