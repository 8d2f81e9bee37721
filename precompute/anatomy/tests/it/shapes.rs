//! Scans of tubes from formulas, and what the stages make of them.

use endorama_anatomy::{Centerline, Organ, SegmentOptions, centerline, distance_field, segment};
use endorama_model::{Field, Grid, Modality, Point, Scan, Volume};
use glam::{Mat3, Vec3};

pub(crate) const GAS: f32 = -1000.0;
pub(crate) const TISSUE: f32 = 40.0;

/// The signed distance to a tube of one radius along some points.
pub(crate) fn tube(point: Point, axis: &[[f32; 3]], radius_mm: f32) -> f32 {
    let to_leg = |leg: &[[f32; 3]]| {
        let (from, along) = (Vec3::from(leg[0]), Vec3::from(leg[1]) - Vec3::from(leg[0]));
        point.0.distance(from + along * ((point.0 - from).dot(along) / along.length_squared()).clamp(0.0, 1.0))
    };
    axis.windows(2).map(to_leg).fold(f32::MAX, f32::min) - radius_mm
}

/// The share of a voxel that lies within a blurred surface.
pub(crate) fn inside(distance_mm: f32) -> f32 {
    1.0 / (1.0 + (distance_mm * 2.4).exp())
}

pub(crate) fn gas_in_tissue(distance_mm: f32) -> f32 {
    TISSUE + (GAS - TISSUE) * inside(distance_mm)
}

/// A CT scan of a box from the origin, with voxels of 1 × 1 × 1.25 mm.
pub(crate) fn scan(extent_mm: [f32; 3], value: impl Fn(Point) -> f32) -> Scan {
    let spacing = Vec3::new(1.0, 1.0, 1.25);
    let size = (Vec3::from(extent_mm) / spacing).to_array().map(|voxels| voxels as usize);
    let grid = Grid::new(size, Point::default(), spacing, Mat3::IDENTITY);
    Scan::new(Volume::new(Field::from_fn(grid, |point| value(point).round() as i16), Modality::Ct))
}

pub(crate) struct Found {
    pub(crate) organ: Organ,
    pub(crate) path: Centerline,
}

impl Found {
    pub(crate) fn new(scan: &Scan, options: &SegmentOptions) -> Self {
        let organ = segment(scan, options).unwrap();
        let path = centerline(&organ, &distance_field(&organ.lumen.mask), 3.0).unwrap();
        for node in &path.nodes {
            assert!(organ.lumen.mask.sample(node.pose.eye).unwrap() > 0.5, "node {} is in the mask", node.id);
            assert!(organ.lumen.level_set_at(node.pose.eye).unwrap() < 0.0, "node {} is in the open", node.id);
        }
        Self { organ, path }
    }

    pub(crate) fn in_scan(scan: &Scan) -> Self {
        Self::new(scan, &SegmentOptions::default())
    }

    pub(crate) fn holds(&self, point: [f32; 3]) -> bool {
        self.organ.lumen.mask.nearest(Point(point.into())) == Some(1)
    }

    /// The node nearest to a point, and how far it is.
    pub(crate) fn nearest(&self, point: Point) -> (usize, f32) {
        let away = self.path.nodes.iter().map(|node| (node.id, node.pose.eye.distance_mm(point)));
        away.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }

    pub(crate) fn assert_passes_in_order(&self, points: &[[f32; 3]], within_mm: f32) {
        let nearest: Vec<_> = points.iter().map(|&point| self.nearest(Point(point.into()))).collect();
        assert!(
            nearest.iter().all(|near| near.1 < within_mm) && nearest.is_sorted_by_key(|near| near.0),
            "{nearest:?}"
        );
    }
}
