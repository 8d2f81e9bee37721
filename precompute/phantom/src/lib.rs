//! Synthetic patients with a known answer, for Endorama's demo and tests.
//!
//! A [`Recipe`] says what the patient has and how the scanner sees it; [`make`] draws it. Every shape is a formula,
//! so the [`Truth`] is exact. The same recipe gives the same voxels on any number of threads.

mod body;
mod bowel;
mod canvas;
mod colon;
mod course;
mod dice;
mod patient;
mod plant;
mod polyp;
mod pools;
mod recipe;
mod scanner;
mod scene;
mod solid;
mod tree;
mod truth;

use endorama_model::{Anatomy, Field, Scan};

pub use plant::{Planting, plant};
pub use recipe::{Case, PolypPlan, Recipe};
pub use truth::{TruePolyp, TrueSegment, Truth};

/// A synthetic scan and what is really in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phantom {
    /// What the scanner saw.
    pub scan: Scan,
    /// 1 inside the organ, tagged fluid and stool included, else 0; on the scan's grid.
    pub lumen: Field<u8>,
    /// The path, the polyps and the other known answers.
    pub truth: Truth,
}

/// Draws the patient of a recipe.
pub fn make(recipe: &Recipe) -> Phantom {
    let (scene, mut truth) = match recipe.anatomy {
        Anatomy::Airway => tree::airway(recipe),
        Anatomy::Vessel => tree::vessel(recipe),
        _ => patient::with_colon(recipe),
    };
    let (scan, lumen) = scanner::scan(&scene, recipe);
    truth.keep_to_the_scanned(&scan.volume);
    Phantom { scan, lumen, truth }
}
