//! Branching organs: the airway in its lungs, and the aorta with its branches.

use endorama_model::Point;
use glam::{Quat, Vec3, vec3};

use crate::body::Build;
use crate::layer::{Layer, Tissue};
use crate::random::Random;
use crate::recipe::Recipe;
use crate::scene::{Organ, Scene};
use crate::solid::Solid;
use crate::truth::Truth;

/// A tree as it grows.
struct Tree {
    rng: Random,
    branches: Vec<Solid>,
    truth: Truth,
    /// No branch is thinner.
    least_radius_mm: f32,
}

impl Tree {
    fn new(recipe: &Recipe, least_radius_mm: f32) -> Self {
        let truth = Truth { branching: true, position: recipe.position, ..Truth::default() };
        Self { rng: Random::new(recipe.seed, "tree"), branches: Vec::new(), truth, least_radius_mm }
    }

    /// Adds a gently bowed branch.
    fn join(&mut self, from: Vec3, to: Vec3, radii_mm: [f32; 2]) {
        let (length_mm, along) = (from.distance(to), (to - from).normalize());
        let bow = self.rng.direction().reject_from_normalized(along) * (0.05 * length_mm).min(2.0);
        let at = |fraction: f32| {
            (
                from.lerp(to, fraction) + bow * 4.0 * fraction * (1.0 - fraction),
                radii_mm[0] + (radii_mm[1] - radii_mm[0]) * fraction,
            )
        };
        let steps = (length_mm / 2.0).ceil();
        for (point, radius_mm) in (0..steps as usize).map(|step| at((step + 1) as f32 / steps)) {
            self.truth.path_mm.push(Point(point));
            self.truth.radius_mm.push(radius_mm);
        }
        for part in [0.0, 1.0, 2.0, 3.0] {
            let [(from, from_mm), (to, to_mm)] = [part, part + 1.0].map(|part| at(part / 4.0));
            self.branches.push(Solid::Rod { ends: [from, to], radii_mm: [from_mm, to_mm] });
        }
    }

    /// Grows a branch and, by forking, all that descend from it. A branch that would meet another is left out.
    fn grow(
        &mut self,
        from: Vec3,
        heading: Vec3,
        radius_mm: f32,
        fork_axis: Vec3,
        fits: &dyn Fn(Vec3) -> bool,
    ) -> bool {
        let to = from + heading * (8.0 + radius_mm * self.rng.between(4.0, 5.0));
        let free = |point: Vec3| self.branches.iter().all(|branch| branch.distance_mm(point) > radius_mm + 2.5);
        if radius_mm < self.least_radius_mm || !fits(to) || !free(to) || !free(from.lerp(to, 0.8)) {
            return false;
        }
        self.join(from, to, [radius_mm, 0.92 * radius_mm]);
        let axis = fork_axis.reject_from_normalized(heading).normalize_or(heading.any_orthonormal_vector());
        let mut forked = false;
        for side in [-1.0, 1.0] {
            let turned = Quat::from_axis_angle(axis, side * self.rng.between(0.55, 0.8)) * heading;
            let thinner_mm = radius_mm * self.rng.between(0.68, 0.8);
            forked |= self.grow(to, turned, thinner_mm, axis.cross(turned), fits);
        }
        if !forked {
            self.truth.tips_mm.push(Point(to));
        }
        true
    }

    fn finish(
        mut self,
        recipe: &Recipe,
        build: &Build,
        around: Vec<Layer>,
        content: Tissue,
        z_mm: [f32; 2],
    ) -> (Scene, Truth) {
        let [mut low, mut high] = build.field();
        if recipe.cropped {
            let bounds = self.branches.iter().map(Solid::bounds);
            [low, high] =
                bounds.fold([Vec3::MAX, Vec3::MIN], |all, one| [all[0].min(one[0] - 8.0), all[1].max(one[1] + 8.0)]);
        }
        self.truth.left_marker_mm = Some(Point(build.left_marker()));
        let (field, organ) =
            ([low.with_z(z_mm[0]), high.with_z(z_mm[1])], Organ::Tree { branches: self.branches, content });
        let (openings, stool, intruders, polyps, pressing, streaks) = Default::default();
        (
            Scene { field, mr: recipe.bright_mr, around, openings, organ, stool, intruders, polyps, pressing, streaks },
            self.truth,
        )
    }
}

fn adult(recipe: &Recipe) -> Build {
    Build::new(&Recipe { short: false, ..recipe.clone() })
}

/// A trachea that comes in at the top of the scan and forks down to bronchi 3 mm wide.
pub(crate) fn airway(recipe: &Recipe) -> (Scene, Truth) {
    let (build, mut tree) = (adult(recipe), Tree::new(recipe, 1.6));
    let lung_centres = [1.0, -1.0].map(|side| vec3(side * 76.0, 6.0, 200.0) * build.scale);
    let lungs = lung_centres.map(|centre| Solid::ellipsoid(centre, vec3(62.0, 80.0, 125.0) * build.scale));
    let carina = vec3(tree.rng.within(3.0), 8.0, 250.0);
    tree.join(vec3(0.0, -4.0, 350.0), carina, [9.0, 8.5]);
    let fits = |point: Vec3| {
        point.z > 100.0 && (point.x.abs() < 45.0 || lungs.iter().any(|lung| lung.distance_mm(point) < -6.0))
    };
    tree.grow(carina, vec3(0.8, 0.0, -0.6), 6.2, Vec3::Y, &fits);
    tree.grow(carina, vec3(-0.7, 0.0, -0.71).normalize(), 7.0, Vec3::Y, &fits);
    let mut around = build.shell();
    around.push(Layer::new(Tissue::Soft, [Solid::stretched(Vec3::Z * 220.0, vec3(34.0, 50.0, 40.0), Vec3::Z * 160.0)]));
    around.push(Layer::new(Tissue::Lung, lungs));
    around.push(Layer::new(Tissue::Soft, [Solid::ellipsoid(vec3(16.0, -40.0, 150.0), vec3(54.0, 42.0, 48.0))]));
    around.extend(build.spine_and_ribs(80.0, 130.0));
    for (name, centre) in ["left lung", "right lung"].into_iter().zip(lung_centres) {
        let spots = (0..8).map(|step| centre + vec3(0.0, 56.0, 6.0 * step as f32));
        let clear = spots.into_iter().find(|&spot| tree.branches.iter().all(|branch| branch.distance_mm(spot) > 6.0));
        tree.truth.outside_mm.extend(clear.map(|spot| (name.to_owned(), Point(spot))));
    }
    tree.finish(recipe, &build, around, Tissue::Filling, [85.0, 340.0])
}

/// An aorta with contrast that comes in at the top of the scan, just in front of the spine.
pub(crate) fn vessel(recipe: &Recipe) -> (Scene, Truth) {
    let (build, mut tree) = (adult(recipe), Tree::new(recipe, 2.0));
    let fits = |point: Vec3| {
        (70.0..345.0).contains(&point.z) && point.y < 32.0 && build.push_into_abdomen(point, 6.0) == Vec3::ZERO
    };
    let trunk = [(370.0, 12.0), (305.0, 11.0), (270.0, 10.5), (240.0, 10.0), (185.0, 9.0)]
        .map(|(z, radius_mm)| (vec3(6.0 + tree.rng.within(3.0), 9.0 * build.scale.y, z), radius_mm));
    for pair in trunk.windows(2) {
        tree.join(pair[0].0, pair[1].0, [pair[0].1, pair[1].1]);
    }
    let shoots = [
        (1, vec3(0.1, -1.0, 0.1), 4.6),
        (2, vec3(1.0, -0.25, -0.15), 4.3),
        (3, vec3(-1.0, -0.3, -0.1), 4.3),
        (4, vec3(0.5, -0.25, -1.0), 6.5),
        (4, vec3(-0.55, -0.25, -1.0), 6.5),
    ];
    for (from, heading, radius_mm) in shoots {
        tree.grow(trunk[from].0, heading.normalize(), radius_mm, vec3(0.0, 1.0, 0.3), &fits);
    }
    let mut around = build.shell();
    around.extend(build.organs().into_iter().chain(build.skeleton()));
    tree.truth.bright = true;
    tree.truth.outside_mm.insert("spine".into(), Point(vec3(0.0, 44.0, 248.0) * build.scale));
    let contrast = Tissue::Tagged(tree.rng.between(300.0, 450.0));
    tree.finish(recipe, &build, around, contrast, [55.0, 360.0])
}
