//! A bent tube whose wall is a formula of tissue and angle, with its exact path. It shares no code with the phantom.

use std::f32::consts::TAU;

use endorama_model::*;
use glam::{Mat3, Vec2, Vec3};

pub(crate) const LENGTH_MM: f32 = 360.0;

/// Tissue is counted in millimetres from the start, before any stretching.
#[derive(Clone)]
pub(crate) struct FormulaTube {
    pub(crate) radius_mm: f32,
    /// Of the circle that the axis follows, and that circle's centre.
    pub(crate) bend_mm: f32,
    pub(crate) centre: Vec3,
    /// Ring folds, all alike, this far apart.
    pub(crate) folds_mm: f32,
    pub(crate) fold_height_mm: f32,
    /// How triangular the cross-section is.
    pub(crate) corners: f32,
    /// The tissue and angle of each polyp of 8 mm.
    pub(crate) polyps: Vec<(f32, f32)>,
    /// The most that tissue slides along the axis, and turns around it.
    pub(crate) slide_mm: f32,
    pub(crate) twist_rad: f32,
    /// The stretches that are open, as distances along the axis.
    pub(crate) open_mm: Vec<[f32; 2]>,
}

impl FormulaTube {
    pub(crate) fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Self {
            radius_mm: 15.0,
            bend_mm: 80.0,
            centre: Vec3::ZERO,
            folds_mm: 22.0,
            fold_height_mm: 4.0,
            corners: 0.0,
            polyps: (0..5).map(|place| (33.0 + 66.0 * place as f32, TAU * rng.f32())).collect(),
            slide_mm: 0.0,
            twist_rad: 0.0,
            open_mm: vec![[0.0, LENGTH_MM]],
        }
    }

    /// The same tissue, moved, narrowed, stretched unevenly by up to a third and twisted by up to 80°.
    pub(crate) fn turned(&self) -> Self {
        let centre = Vec3::new(40.0, -150.0, 300.0);
        Self { radius_mm: 13.0, bend_mm: 90.0, centre, slide_mm: 19.0, twist_rad: 1.4, ..self.clone() }
    }

    fn tissue_at(&self, along_mm: f32) -> f32 {
        along_mm + self.slide_mm * (TAU * along_mm / LENGTH_MM).sin()
    }

    pub(crate) fn along_of(&self, tissue_mm: f32) -> f32 {
        (0..30).fold(tissue_mm, |along_mm, _| along_mm + tissue_mm - self.tissue_at(along_mm))
    }

    fn twist_at(&self, tissue_mm: f32) -> f32 {
        self.twist_rad * (4.0 * tissue_mm / LENGTH_MM).sin()
    }

    fn wall_mm(&self, tissue_mm: f32, angle: f32) -> f32 {
        let from_fold_mm = tissue_mm - (tissue_mm / self.folds_mm).round() * self.folds_mm;
        let fold_mm = self.fold_height_mm * (-(from_fold_mm / 2.0).powi(2)).exp();
        self.radius_mm * (1.0 + self.corners * (3.0 * angle).cos()) - fold_mm
    }

    pub(crate) fn pose(&self, along_mm: f32) -> Pose {
        let outwards = Vec2::from_angle((along_mm - LENGTH_MM / 2.0) / self.bend_mm);
        Pose::looking(Point(self.centre + outwards.extend(0.0) * self.bend_mm), outwards.perp().extend(0.0), Vec3::Z)
    }

    pub(crate) fn wall_point(&self, tissue_mm: f32, angle: f32) -> Point {
        let pose = self.pose(self.along_of(tissue_mm));
        let outwards = pose.rotation * Vec2::from_angle(angle + self.twist_at(tissue_mm)).extend(0.0);
        pose.eye + outwards * self.wall_mm(tissue_mm, angle)
    }

    /// On a left-handed grid of uneven voxels.
    pub(crate) fn lumen(&self) -> Lumen {
        let half = Vec3::new(self.bend_mm, self.bend_mm, 0.0) + 1.2 * self.radius_mm + 4.0;
        let (spacing_mm, axes) = (Vec3::new(1.0, 1.1, 1.3), Mat3::from_diagonal(Vec3::new(1.0, 1.0, -1.0)));
        let size = (2.0 * half / spacing_mm).to_array().map(|side| side as usize);
        let polyps: Vec<_> = self.polyps.iter().map(|&(tissue_mm, angle)| self.wall_point(tissue_mm, angle)).collect();
        let levels = Field::from_fn(Grid::new(size, Point(self.centre - axes * half), spacing_mm, axes), |point| {
            let offset = point.0 - self.centre;
            let across = Vec2::new(offset.truncate().length() - self.bend_mm, offset.z);
            if across.length() > 1.2 * self.radius_mm + 2.0 {
                return 0;
            }
            let along_mm = offset.truncate().to_angle() * self.bend_mm + LENGTH_MM / 2.0;
            let past_mm = self.open_mm.iter().map(|[from, to]| (from - along_mm).max(along_mm - to).max(0.0));
            let out_mm = across.length().hypot(past_mm.fold(f32::MAX, f32::min));
            let tissue_mm = self.tissue_at(along_mm);
            let tube_mm = out_mm - self.wall_mm(tissue_mm, across.to_angle() - self.twist_at(tissue_mm));
            let solid_mm = polyps.iter().fold(tube_mm, |solid_mm, polyp| solid_mm.max(4.0 - polyp.distance_mm(point)));
            (-500.0 + 500.0 * (solid_mm / 1.5).clamp(-1.0, 1.0)) as i16
        });
        Lumen::new(levels.map(|level| u8::from(level < -500)), levels, -500.0, LumenKind::Gas)
    }

    pub(crate) fn movie(&self, lumen: &Lumen) -> Movie {
        let room_mm = |along_mm: f32| self.wall_mm(self.tissue_at(along_mm), TAU / 6.0);
        let stretch = |&[from, to]: &[f32; 2]| {
            let places = (0..=((to - from) / 3.0) as usize).map(|step| from + 3.0 * step as f32);
            places.map(|along_mm| (self.pose(along_mm), room_mm(along_mm))).collect()
        };
        movie_along(lumen, self.open_mm.iter().map(stretch).collect())
    }
}

/// A movie through stretches of poses and radii, with a collapse between each two.
pub(crate) fn movie_along(lumen: &Lumen, stretches: Vec<Vec<(Pose, f32)>>) -> Movie {
    let mut movie = Movie::new(&Scan::new(Volume::new(lumen.cleansed.clone(), Modality::Ct)), lumen, 32);
    for (place, (pose, radius_mm)) in stretches.into_iter().flat_map(|stretch| stretch.into_iter().enumerate()) {
        let mut node = Node::new(movie.nodes.len(), Role::Path, pose, 0.0, radius_mm);
        if let Some(before) = movie.nodes.last_mut() {
            let step_mm = before.pose.eye.distance_mm(pose.eye);
            (before.forward, node.back, node.distance_mm) =
                (Some(node.id), Some(before.id), before.distance_mm + step_mm);
            before.hot_spots.push(HotSpot::hemisphere(node.id, before.pose.ahead()));
            node.hot_spots.push(HotSpot::hemisphere(before.id, -pose.ahead()));
            movie.gaps.extend((place == 0).then(|| Gap::new(before.id, step_mm, GapCause::Collapsed)));
        }
        movie.nodes.push(node);
    }
    movie
}
