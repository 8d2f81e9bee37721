//! A patient's study: the organ, a movie of each scan, and their registration.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Anatomy, Identity, Matching, Movie, Plan, Warning};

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
    /// The plan that it was built by, where the archive records that.
    #[serde(default)]
    pub plan: Option<Plan>,
    /// How long each stage of the build took.
    #[serde(default)]
    pub timings_s: BTreeMap<String, f32>,
}

impl Study {
    /// A study with no scans yet.
    pub fn new(anatomy: Anatomy, identity: Identity) -> Self {
        Self {
            anatomy,
            identity,
            warnings: Vec::new(),
            scans: Vec::new(),
            matching: None,
            plan: None,
            timings_s: BTreeMap::new(),
        }
    }
}
