//! The colours that a face's grey shade is shown in.

/// Shade and colour at each bend of the ramp. Shadows keep the red of blood, and only a highlight turns white.
const MUCOSA: [(u8, [u8; 3]); 7] = [
    (0, [0, 0, 0]),
    (30, [52, 14, 14]),
    (80, [134, 56, 50]),
    (135, [198, 110, 97]),
    (185, [232, 156, 139]),
    (225, [247, 195, 179]),
    (255, [255, 246, 238]),
];

/// The colour of mucosa for each shade. Its brightness rises throughout, so it adds no edge of its own.
pub fn mucosa() -> [[u8; 3]; 256] {
    let mut ramp = [[0; 3]; 256];
    for ((from, dark), (to, light)) in MUCOSA.into_iter().zip(MUCOSA.into_iter().skip(1)) {
        for shade in from..=to {
            let share = f32::from(shade - from) / f32::from(to - from);
            let mix = |channel: usize| f32::from(dark[channel]) * (1.0 - share) + f32::from(light[channel]) * share;
            ramp[usize::from(shade)] = [0, 1, 2].map(|channel| mix(channel).round() as u8);
        }
    }
    ramp
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_brighter_shade_is_a_brighter_colour() {
        let sums = super::mucosa().map(|colour| colour.map(u32::from).iter().sum::<u32>());
        assert!(sums.windows(2).all(|pair| pair[0] < pair[1]));
    }
}
