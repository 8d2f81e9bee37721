//! Adaptive render quality: it keeps a flight smooth on a slow machine, and refines the picture at rest.
//!
//! Quality follows the measured frame time, as in Unterhinninghofen, Giesel and Dillmann's *MEDIFRAME*. Here the small
//! slices give way first, and only then the endoscope's resolution.

use endorama_model::Pose;

/// How long the camera must rest before its picture is refined.
const REST_S: f32 = 0.15;
/// A round of frames that took longer than the first, on average, costs detail; one quicker than the second wins it back.
const FRAME_S: [f32; 2] = [1.0 / 33.0, 1.0 / 42.0];
const ROUND_FRAMES: usize = 4;
/// The most pixels of the endoscope's picture in motion, and every how many frames a small slice is drawn.
const STAGES: [(f32, usize); 7] =
    [(0.55e6, 1), (0.55e6, 2), (0.55e6, 4), (0.45e6, 4), (0.36e6, 4), (0.3e6, 4), (0.25e6, 4)];

/// What one pane may spend in this frame, and how it fared.
pub(super) struct RenderPass<'a> {
    pub quality: &'a AdaptiveQuality,
    /// Whether its scan's camera rests, so that the picture gets full quality.
    pub resting: bool,
    /// The pane sets this if it waits for its data.
    pub waiting: bool,
}

/// Times how long one scan's view has stood still.
#[derive(Default)]
pub(super) struct RestTimer {
    /// The camera and its field of view in the last frame.
    last: Option<(Pose, f32)>,
    still_s: f32,
}

impl RestTimer {
    pub(super) fn tick(&mut self, camera: Pose, fov_deg: f32, elapsed_s: f32) {
        let moved = self.last.replace((camera, fov_deg)) != Some((camera, fov_deg));
        self.still_s = if moved { 0.0 } else { self.still_s + elapsed_s };
    }

    /// Has pictures drawn quickly for a while, as when the camera moves.
    pub(super) fn stir(&mut self) {
        self.still_s = 0.0;
    }

    pub(super) fn is_resting(&self) -> bool {
        self.still_s >= REST_S
    }
}

#[derive(Default)]
pub(super) struct AdaptiveQuality {
    stage: usize,
    /// How many frames in a row have been in flight.
    frames: usize,
    round_s: f32,
    has_lagged: bool,
}

impl AdaptiveQuality {
    /// Starts a frame. The time before the first one of a flight was spent at rest, and does not count.
    pub(super) fn tick(&mut self, flying: bool, elapsed_s: f32) {
        self.frames = if flying { self.frames + 1 } else { 0 };
        self.round_s = if self.frames > 1 { self.round_s + elapsed_s } else { 0.0 };
        if self.frames > 1 && self.frames % ROUND_FRAMES == 1 {
            let before = self.stage;
            match std::mem::take(&mut self.round_s) / ROUND_FRAMES as f32 {
                mean_s if mean_s > FRAME_S[0] => self.stage = (self.stage + 1).min(STAGES.len() - 1),
                mean_s if mean_s < FRAME_S[1] => self.stage = self.stage.saturating_sub(1),
                _ => {}
            }
            if self.stage != before {
                tracing::debug!(stage = self.stage, moving_px = self.moving_px(), "changed the render quality");
            }
            self.has_lagged |= self.stage > 0;
        }
    }

    /// Whether the endoscope's next picture is drawn while this frame goes to the screen. That keeps every core busy,
    /// but shows each picture a frame late, so a quick machine does without.
    pub(super) fn draws_ahead(&self) -> bool {
        self.frames > 0 && self.has_lagged
    }

    pub(super) fn moving_px(&self) -> f32 {
        STAGES[self.stage].0
    }

    /// Whether the small slice with this number is drawn in this frame. Out of flight all are.
    pub(super) fn is_turn_of(&self, slice: usize) -> bool {
        self.frames == 0 || (self.frames + slice).is_multiple_of(STAGES[self.stage].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_frames_cost_detail_and_quick_ones_win_it_back() {
        let mut quality = AdaptiveQuality::default();
        let mut fly = |flying, frame_s| {
            (0..60).for_each(|_| quality.tick(flying, frame_s));
            (quality.moving_px(), (0..4).filter(|&slice| quality.is_turn_of(slice)).count())
        };
        assert_eq!(fly(false, 5.0), (0.55e6, 4));
        assert_eq!(fly(true, 0.05), (0.25e6, 1));
        assert_eq!(fly(false, 0.05).1, 4);
        assert_eq!(fly(true, 0.01), (0.55e6, 4));
    }

    #[test]
    fn only_a_flight_on_a_machine_that_has_lagged_draws_ahead() {
        let mut quality = AdaptiveQuality::default();
        let flights = [(true, 0.01), (true, 0.05), (false, 0.05), (true, 0.01)].map(|(flying, frame_s)| {
            (0..60).for_each(|_| quality.tick(flying, frame_s));
            quality.draws_ahead()
        });
        assert_eq!(flights, [false, true, false, true]);
    }
}
