//! How the reader has set the panes.

use crate::PaneKind;

/// How the endoscope pane shows the wall.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// As an endoscope would.
    Plain,
    /// The six faces of the cube around the camera, laid out as a cross.
    Unfolded,
    /// Stereo for red and cyan glasses.
    Anaglyph,
    /// Stereo, with the left eye's picture on the left.
    SideBySide,
}

/// What a click does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// Marks the point in every pane.
    Point,
    /// Measures the polyp there, and makes it a finding.
    Measure,
    /// Sets one end of the calipers.
    Calipers,
}

/// Something that is on or off. All are off at first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switch {
    /// The centerline in the endoscope.
    Centerline,
    /// The cleansed values and the lumen's outline on the slices.
    Cleansed,
    /// A tint on wall that has not been on screen.
    Unseen,
    /// The program's suspicious regions.
    Candidates,
    /// A translucent wall under the pointer.
    Biopsy,
    /// The pane of the unrolled wall.
    FlatMap,
    /// Both scans side by side, flying together.
    Compare,
}

/// How the reader has set the panes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The endoscope's field of view, across its shorter side.
    pub fov_deg: f32,
    /// The speed of flight.
    pub mm_per_s: f32,
    /// How the endoscope shows the wall.
    pub projection: Projection,
    /// What a click does.
    pub tool: Tool,
    /// The pane that is shown large.
    pub large: PaneKind,
    on: Vec<Switch>,
}

impl Default for Settings {
    fn default() -> Self {
        let (projection, tool, large) = (Projection::Plain, Tool::Point, PaneKind::Endoscope);
        Self { fov_deg: 100.0, mm_per_s: 20.0, projection, tool, large, on: Vec::new() }
    }
}

impl Settings {
    /// The narrowest and the widest field of view.
    pub const FOV_DEG: [f32; 2] = [30.0, 140.0];
    /// The slowest and the fastest flight.
    pub const MM_PER_S: [f32; 2] = [3.0, 90.0];

    /// Whether a switch is on.
    pub fn is_on(&self, switch: Switch) -> bool {
        self.on.contains(&switch)
    }

    pub(crate) fn set(&mut self, switch: Switch, on: bool) {
        self.on.retain(|&other| other != switch);
        self.on.extend(on.then_some(switch));
    }

    pub(crate) fn set_fov(&mut self, fov_deg: f32) {
        self.fov_deg = within(fov_deg, Self::FOV_DEG);
    }

    pub(crate) fn set_speed(&mut self, mm_per_s: f32) {
        self.mm_per_s = within(mm_per_s, Self::MM_PER_S);
    }
}

fn within(value: f32, [least, most]: [f32; 2]) -> f32 {
    if value.is_nan() { least } else { value.clamp(least, most) }
}
