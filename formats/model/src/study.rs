//! A patient's study: the organ, a movie of each scan, and their registration.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Identity, Matching, Movie, Warning};

words! {
    /// The organ that a study shows.
    Anatomy {
        /// One tube, from rectum to caecum.
        Colon = "colon",
        /// The tree of the trachea and bronchi.
        Airway = "airway",
        /// A tree of contrast-filled vessels.
        Vessel = "vessel",
    }
}

/// Everything in an archive but its pictures and voxels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// The organ.
    pub anatomy: Anatomy,
    /// The patient and the study.
    #[serde(default)]
    pub identity: Identity,
    /// What the reader must know.
    pub warnings: Vec<Warning>,
    /// One movie a scan, supine first.
    pub scans: Vec<Movie>,
    /// The supine–prone registration.
    #[serde(default)]
    pub matching: Option<Matching>,
    /// How long each stage of the build took.
    #[serde(default)]
    pub timings_s: BTreeMap<String, f32>,
}

impl Study {
    /// A study with no scans yet.
    pub fn new(anatomy: Anatomy, identity: Identity) -> Self {
        Self { anatomy, identity, warnings: Vec::new(), scans: Vec::new(), matching: None, timings_s: BTreeMap::new() }
    }
}
