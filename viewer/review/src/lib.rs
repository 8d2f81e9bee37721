//! The state of a reading, every action on it, and the pictures that it shows. It knows no GUI.
#![allow(dead_code)]

pub mod picture;
mod route;

pub use route::{Route, Spot};
