//! The video's frame size and rate.

pub(super) const FRAME_PX: [usize; 2] = [1280, 720];
pub(super) const FRAMES_PER_S: usize = 30;
