//! Separable convolution, and noise with the grain of CT.

use crate::random::Random;

/// Noise with the grain of a CT slice. Each slice takes its own window of one long table.
pub(crate) struct Noise {
    table: Vec<f32>,
    starts: Vec<usize>,
}

impl Noise {
    pub(crate) fn new(mut rng: Random, [width, height, slices]: [usize; 3], deviation: f32) -> Self {
        const GRAIN: [f32; 3] = [0.2, 0.959_166, 0.2]; // its squares sum to 1, which keeps the deviation
        let spare = 1 << 18;
        let mut table: Vec<f32> = (0..width * height + spare).map(|_| deviation * rng.normal()).collect();
        let mut along_x = table.clone();
        blur_along(&table, &mut along_x, 1, &GRAIN);
        blur_along(&along_x, &mut table, width, &GRAIN);
        Self { table, starts: (0..slices).map(|_| rng.below(spare)).collect() }
    }

    /// At least a slice's worth of noise.
    pub(crate) fn of_slice(&self, slice: usize) -> &[f32] {
        &self.table[self.starts[slice]..]
    }
}

/// A kernel whose variance is `sigma`² even when that is under a pixel.
pub(crate) fn gaussian(sigma: f32) -> Vec<f32> {
    let variance = sigma * sigma;
    let passes = (variance / 0.4).ceil().clamp(1.0, 40.0);
    let side = variance / passes / 2.0;
    (0..passes as usize).fold(vec![1.0], |kernel, _| {
        let mut wider = vec![0.0; kernel.len() + 2];
        for (shift, weight) in [side, 1.0 - 2.0 * side, side].into_iter().enumerate() {
            add_scaled(&mut wider[shift..], &kernel, weight);
        }
        wider
    })
}

pub(crate) fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// Convolves a plane along the axis whose pixels are `stride` apart. The first and last rows stay sharp.
pub(crate) fn blur_along(values: &[f32], blurred: &mut [f32], stride: usize, kernel: &[f32]) {
    let margin = kernel.len() / 2 * stride;
    blurred.copy_from_slice(values);
    if let Some(inner) = blurred.get_mut(margin..values.len().saturating_sub(margin)) {
        inner.fill(0.0);
        for (tap, &weight) in kernel.iter().enumerate() {
            add_scaled(inner, &values[tap * stride..], weight);
        }
    }
}
