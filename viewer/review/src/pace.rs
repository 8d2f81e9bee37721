//! Keeps a flight smooth on a slow machine, by drawing ahead and drawing less while the camera moves.

/// A round of frames that took longer than the first, on average, costs detail; one quicker than the second wins it back.
const FRAME_S: [f32; 2] = [1.0 / 33.0, 1.0 / 42.0];
const ROUND_FRAMES: usize = 4;
/// The most pixels of the endoscope's picture in motion, and every how many frames a small slice is drawn.
const STAGES: [(f32, usize); 7] =
    [(0.55e6, 1), (0.55e6, 2), (0.55e6, 4), (0.45e6, 4), (0.36e6, 4), (0.3e6, 4), (0.25e6, 4)];

#[derive(Default)]
pub(crate) struct Pace {
    stage: usize,
    /// How many frames in a row have been in flight.
    frames: usize,
    round_s: f32,
    has_lagged: bool,
}

impl Pace {
    /// Starts a frame. The time before the first one of a flight was spent at rest, and does not count.
    pub(crate) fn tick(&mut self, flying: bool, elapsed_s: f32) {
        self.frames = if flying { self.frames + 1 } else { 0 };
        self.round_s = if self.frames > 1 { self.round_s + elapsed_s } else { 0.0 };
        if self.frames > 1 && self.frames % ROUND_FRAMES == 1 {
            match std::mem::take(&mut self.round_s) / ROUND_FRAMES as f32 {
                mean_s if mean_s > FRAME_S[0] => self.stage = (self.stage + 1).min(STAGES.len() - 1),
                mean_s if mean_s < FRAME_S[1] => self.stage = self.stage.saturating_sub(1),
                _ => {}
            }
            self.has_lagged |= self.stage > 0;
        }
    }

    /// Whether the endoscope's next picture is drawn while this frame goes to the screen. That keeps every core busy,
    /// but shows each picture a frame late, so a quick machine does without.
    pub(crate) fn draws_ahead(&self) -> bool {
        self.frames > 0 && self.has_lagged
    }

    pub(crate) fn moving_px(&self) -> f32 {
        STAGES[self.stage].0
    }

    /// Whether the small slice with this number is drawn in this frame. Out of flight all are.
    pub(crate) fn is_turn_of(&self, slice: usize) -> bool {
        self.frames == 0 || (self.frames + slice).is_multiple_of(STAGES[self.stage].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_frames_cost_detail_and_quick_ones_win_it_back() {
        let mut pace = Pace::default();
        let mut fly = |flying, frame_s| {
            (0..60).for_each(|_| pace.tick(flying, frame_s));
            (pace.moving_px(), (0..4).filter(|&slice| pace.is_turn_of(slice)).count())
        };
        assert_eq!(fly(false, 5.0), (0.55e6, 4));
        assert_eq!(fly(true, 0.05), (0.25e6, 1));
        assert_eq!(fly(false, 0.05).1, 4);
        assert_eq!(fly(true, 0.01), (0.55e6, 4));
    }

    #[test]
    fn only_a_flight_on_a_machine_that_has_lagged_draws_ahead() {
        let mut pace = Pace::default();
        let flights = [(true, 0.01), (true, 0.05), (false, 0.05), (true, 0.01)].map(|(flying, frame_s)| {
            (0..60).for_each(|_| pace.tick(flying, frame_s));
            pace.draws_ahead()
        });
        assert_eq!(flights, [false, true, false, true]);
    }
}
