use endorama_archive::codecs::{CodecError, brick, depth, mesh, shade};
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
        assert!(!lengths.iter().any(|length| matches!(length, Ok(false))), "seed {seed}");
        refused += lengths.iter().filter(|length| length.is_err()).count();
    }
    assert!(refused > 6000);
}

/// Against another encoder at the same quality, on smooth, busy and extreme pictures of awkward sizes.
#[test]
fn a_jpeg_is_as_true_and_as_small_as_a_general_encoder_makes_it() {
    let mut random = Rng::with_seed(4);
    for (side, quality) in [(1, 85), (7, 85), (8, 1), (24, 100), (129, 85), (136, 40), (300, 85)] {
        for kind in 0..4 {
            let pixel = |at: usize| match (kind, at % side, at / side) {
                (0, col, row) => (128.0 + 120.0 * (col as f32 / 9.0).sin() * (row as f32 / 14.0).cos()) as u8,
                (1, ..) => random.u8(..),
                (2, col, row) => 255 * ((col + row) % 2) as u8,
                (_, col, row) => 255 * ((col / 8 + row / 8) % 2) as u8,
            };
            let picture: Vec<u8> = (0..side * side).map(pixel).collect();
            let (ours, mut theirs) = (shade::encode(&picture, side, quality).unwrap(), Vec::new());
            let general = jpeg_encoder::Encoder::new(&mut theirs, quality);
            general.encode(&picture, side as u16, side as u16, jpeg_encoder::ColorType::Luma).unwrap();
            let error = |jpeg: &[u8]| {
                let decoded = shade::decode(jpeg, side).unwrap();
                let squares = decoded.iter().zip(&picture).map(|(a, b)| f32::from(a.abs_diff(*b)).powi(2));
                (squares.sum::<f32>() / picture.len() as f32).sqrt()
            };
            assert!(error(&ours) <= 1.05 * error(&theirs) + 0.1, "{side} {kind}: {} {}", error(&ours), error(&theirs));
            assert!(ours.len() <= theirs.len(), "{side} {kind}: {} {}", ours.len(), theirs.len());
        }
    }
    assert!(shade::encode(&[], 0, 85).is_err());
}

#[test]
fn a_failure_keeps_its_cause() {
    let mut frame = brick::encode(&[7; 8], [2; 3]).unwrap();
    assert!(matches!(brick::decode(&frame, [2, 2, 3]), Err(CodecError::WrongLength)));
    assert!(matches!(brick::decode(b"no frame", [2; 3]), Err(CodecError::NotZstd)));
    *frame.last_mut().unwrap() ^= 1;
    assert!(matches!(brick::decode(&frame, [2; 3]), Err(CodecError::Zstd(_))));
    assert!(matches!(shade::decode(b"no picture", 4), Err(CodecError::Jpeg(_))));
}

#[test]
#[allow(deprecated)]
fn the_released_codecs_give_the_same_bytes_and_their_errors_in_words() {
    use endorama_archive::codec;
    assert_eq!(codec::depth::encode(&[3.0; 4], 2), Ok(depth::encode(&[3.0; 4], 2).unwrap()));
    assert_eq!(codec::brick::decode(b"no frame", [2; 3]), Err("it is no zstd frame".to_owned()));
}
