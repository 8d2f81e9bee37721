//! The slices' positions along their normal: even or not, and where slices are missing.

use endorama_model::lower_quantile;

use crate::error::Fault;

/// A step this many times the regular steps around it has lost a slice.
const HOLE_RATIO: f64 = 1.75;
/// This many equal steps in a row are a change of spacing, not a row of holes.
const REGULAR_RUN: usize = 3;
/// No protocol changes to a spacing wider than this.
const WIDEST_REGULAR_MM: f64 = 10.0;

/// How far a voxel may be moved onto the grid without resampling; files round their positions.
pub(super) fn tolerance_mm(spacing_mm: f64) -> f64 {
    (0.2 * spacing_mm).min(0.2)
}

/// Rising positions, the first at 0.
#[derive(Clone, Debug)]
pub(super) struct Heights {
    mm: Vec<f64>,
    /// For each step, whether slices are missing in it.
    hole: Vec<bool>,
    median_step_mm: f64,
    finest_regular_mm: f64,
}

/// An even grid on which every slice lies.
pub(super) struct Even {
    pub(super) step_mm: f64,
    pub(super) count: u64,
    pub(super) slots: Vec<usize>,
}

impl Heights {
    pub(super) fn new(mm: Vec<f64>) -> Result<Self, Fault> {
        let steps: Vec<_> = mm.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if !steps.iter().all(|&step| step > 0.0 && step.is_finite()) {
            return Err(Fault::no_geometry());
        }
        let median_step_mm = lower_quantile(steps.iter().copied(), 0.5).ok_or_else(Fault::no_geometry)?;
        let mut regular = Vec::new();
        for run in steps.chunk_by(|&a, &b| alike(a, b)) {
            let planned = run.len() >= REGULAR_RUN && run[0] <= WIDEST_REGULAR_MM;
            regular.extend(run.iter().map(|&step| (planned || alike(step, median_step_mm)).then_some(step)));
        }
        let around = neighbouring_regular_steps(&regular);
        let hole = steps.iter().zip(around).map(|(&step, around)| step > HOLE_RATIO * around).collect();
        let finest_regular_mm = regular.into_iter().flatten().fold(median_step_mm, f64::min);
        Ok(Self { mm, hole, median_step_mm, finest_regular_mm })
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.mm.windows(2).map(|pair| pair[1] - pair[0])
    }

    fn span_mm(&self) -> f64 {
        self.mm[self.mm.len() - 1]
    }

    /// The steps that are no holes.
    fn scanned_steps(&self) -> Vec<f64> {
        self.steps().zip(&self.hole).filter(|(_, hole)| !**hole).map(|(step, _)| step).collect()
    }

    /// A quantile of the steps that are no holes; NaN if there are none.
    fn scanned_step_mm(&self, fraction: f64) -> f64 {
        lower_quantile(self.scanned_steps(), fraction).unwrap_or(f64::NAN)
    }

    pub(super) fn step_range_mm(&self) -> (f64, f64) {
        (self.scanned_step_mm(0.0), self.scanned_step_mm(1.0))
    }

    /// Each hole, as the slice before it and the distance to the slice after it.
    pub(super) fn holes(&self) -> impl Iterator<Item = (usize, f64)> {
        self.steps().enumerate().filter(|&(before, _)| self.hole[before])
    }

    /// The even grid that holds every slice and is empty only in holes, if there is one.
    pub(super) fn even_slots(&self) -> Option<Even> {
        let scanned = self.scanned_steps();
        let guess_mm = scanned.iter().sum::<f64>() / scanned.len() as f64;
        let mut slots = vec![0usize];
        for (step, &hole) in self.steps().zip(&self.hole) {
            let stride = if hole { (step / guess_mm).round().max(2.0) as usize } else { 1 };
            slots.push(slots[slots.len() - 1].checked_add(stride)?);
        }
        let last = slots[slots.len() - 1];
        let step_mm = self.span_mm() / last as f64;
        // Only rounding, which the steps show too, may be absorbed: a hole of odd length must not stretch the grid.
        let rounding_mm = scanned.iter().map(|step| (step - guess_mm).abs()).fold(0.01 * step_mm, f64::max);
        let allowed_mm = tolerance_mm(step_mm).min(2.0 * rounding_mm);
        let fits = self.mm.iter().zip(&slots).all(|(mm, &slot)| (mm - slot as f64 * step_mm).abs() <= allowed_mm);
        fits.then_some(Even { step_mm, count: (last as u64).saturating_add(1), slots })
    }

    /// The step and the number of slices of an even grid that loses no detail.
    pub(super) fn resampled(&self) -> (f64, u64) {
        let fine_mm = self.scanned_step_mm(0.1).max(self.median_step_mm / 4.0);
        let step_mm = fine_mm.min(self.finest_regular_mm);
        (step_mm, ((self.span_mm() / step_mm - 0.1).ceil() + 1.0) as u64)
    }

    /// The slices that make up the plane at a height, with their weights; none inside a hole.
    pub(super) fn blend_at(&self, height_mm: f64, step_mm: f64) -> Vec<(usize, f32)> {
        let after = self.mm.partition_point(|&mm| mm <= height_mm).clamp(1, self.mm.len() - 1);
        let fraction = ((height_mm - self.mm[after - 1]) / (self.mm[after] - self.mm[after - 1])).clamp(0.0, 1.0);
        let nearest = if fraction < 0.5 { after - 1 } else { after };
        let off_steps = (height_mm - self.mm[nearest]).abs() / step_mm;
        match self.hole[after - 1] {
            // The plane beside a hole's last slice repeats it, so that the slice itself still lies between data.
            true if off_steps > 0.9 => Vec::new(),
            false if off_steps > 1e-3 => vec![(after - 1, 1.0 - fraction as f32), (after, fraction as f32)],
            _ => vec![(nearest, 1.0)],
        }
    }
}

/// For each step, the wider of the nearest regular steps before and after it; its own length if it is regular.
fn neighbouring_regular_steps(regular: &[Option<f64>]) -> Vec<f64> {
    let carry = |nearest: &mut f64, step: &Option<f64>| {
        *nearest = step.unwrap_or(*nearest);
        Some(*nearest)
    };
    let before = regular.iter().scan(0.0, carry);
    let after: Vec<_> = regular.iter().rev().scan(0.0, carry).collect();
    before.zip(after.into_iter().rev()).map(|(before, after)| before.max(after)).collect()
}

fn alike(a: f64, b: f64) -> bool {
    a.max(b) <= 1.25 * a.min(b)
}
