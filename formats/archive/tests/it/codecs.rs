use endorama_archive::codec::{brick, depth, mesh, shade};
use fastrand::Rng;

#[test]
fn depth_comes_back_within_a_tenth_of_a_millimetre_at_any_size() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let (side, roughness) = (1 + seed as usize % 70, [0.0, 0.3, 900.0][seed as usize % 3]);
        let value = |at: usize| match ((at % side) as f32, (at / side) as f32) {
            (x, y) if x + y > 90.0 || random.u8(..) == 0 => f32::INFINITY,
            (x, y) => 20.0 + 20.0 * (x / 9.0).sin() * (y / 7.0).cos() + roughness * random.f32(),
        };
        let truth: Vec<_> = (0..side * side).map(value).collect();
        let decoded = depth::decode(&depth::encode(&truth, side).unwrap(), side).unwrap();
        assert_eq!(decoded.len(), truth.len());
        for (got, want) in decoded.iter().zip(&truth) {
            assert!(got == want || (got - want).abs() < 0.091, "seed {seed}: {got} for {want}");
        }
    }
}

#[test]
fn a_smooth_depth_takes_under_a_hundredth_of_its_size() {
    let plane: Vec<_> = (0..512 * 512).map(|at| 10.0 + ((at % 512) as f32 / 90.0).sin()).collect();
    assert!(depth::encode(&plane, 512).unwrap().len() < plane.len() * 4 / 100);
}

#[test]
fn bricks_of_any_levels_and_shape_come_back_exactly() {
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let size = [0; 3].map(|_| random.usize(1..=32));
        let reach = [3, 70, i16::MAX][seed as usize % 3];
        let levels: Vec<_> = (0..size.iter().product()).map(|_: usize| random.i16(-reach - 1..=reach)).collect();
        assert_eq!(brick::decode(&brick::encode(&levels, size).unwrap(), size).unwrap(), levels, "seed {seed}");
    }
}

#[test]
fn decoders_refuse_or_fill_the_stated_size_whatever_the_bytes() {
    let jpeg = shade::encode(&[90; 256], 16, 85).unwrap();
    let mut refused = 0;
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let mut bytes: Vec<_> = (0..random.usize(4..60)).map(|_| random.u8(..) >> random.u8(..8)).collect();
        let runs = random.u32(..30);
        bytes[..4].copy_from_slice(&runs.to_le_bytes());
        let frame = zstd::bulk::compress(&bytes, 1).unwrap();
        let mut spoilt = jpeg.clone();
        spoilt[random.usize(..jpeg.len())] = random.u8(..);
        let lengths = [
            depth::decode(&frame, 16).map(|depth| depth.len() == 256),
            brick::decode(&frame, [3, 3, 2]).map(|levels| levels.len() == 18),
            mesh::decode(&frame).map(|mesh| mesh.vertices.len() == runs as usize),
            shade::decode(&spoilt, 16).map(|shade| shade.len() == 256),
        ];
        assert!(!lengths.contains(&Ok(false)), "seed {seed}");
        refused += lengths.iter().filter(|length| length.is_err()).count();
    }
    assert!(refused > 6000);
}
