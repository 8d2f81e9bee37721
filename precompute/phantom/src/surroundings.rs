//! All that lies around a colon, as it is gathered part by part.

use glam::Vec3;

use crate::layer::Layer;
use crate::solid::Solid;

/// The parts of a scene beside its organ, and the known answers about them.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// Drawn in order, before the colon and its wall.
    pub(crate) around: Vec<Layer>,
    /// Drawn through the colon's wall, but not into its lumen.
    pub(crate) openings: Vec<Layer>,
    /// Drawn last, and taken out of the lumen.
    pub(crate) intruders: Vec<Layer>,
    /// Where the wall grows into the lumen.
    pub(crate) lips: Vec<Solid>,
    /// Where something presses the wall thin.
    pub(crate) pressing: Vec<Solid>,
    /// A point in each thing that resembles the lumen and is no part of it.
    pub(crate) outside: Vec<(&'static str, Vec3)>,
    /// Anatomical landmarks.
    pub(crate) landmarks: Vec<(&'static str, Vec3)>,
}
