//! The state of a reading, every action on it, and the pictures that it shows. It knows no GUI.
//!
//! A window opens a [`Review`]. In each frame it calls [`Review::tick`], hands over [`Action`]s and [`Gesture`]s,
//! and paints what [`Review::show`] gives for each [`Pane`]. Documents need only [`picture`].

mod action;
mod cache;
mod candidates;
mod flight;
mod free;
mod home;
mod marking;
mod notebook;
mod pace;
mod pairing;
mod pane;
pub mod picture;
mod review;
mod route;
mod seen;
mod settings;
mod status;
mod store;
mod task;
mod view;
mod viewpoint;

pub use action::Action;
pub use candidates::Verdict;
pub use flight::Gaze;
pub use home::{Home, Preferences};
pub use marking::new_finding;
pub use notebook::Saving;
pub use pane::{Gesture, Pane, PaneKind, Shown};
pub use review::Review;
pub use route::{Route, Spot};
pub use settings::{Projection, Settings, Switch, Tool};
pub use status::{Notice, Tone, Whereabouts, capitalised};
pub use task::{Task, Workers};
pub use viewpoint::best_view;
