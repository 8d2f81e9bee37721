//! Endorama's icon, colour ramps and fonts.

mod ramp;

pub use ramp::mucosa;
