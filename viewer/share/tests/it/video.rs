//! The video, read back with ffmpeg.

use std::process::Command;

use crate::sample::{Sample, assert_anonymous};
use crate::tools::{fails, installed, share, succeeds};

#[test]
fn the_flight_is_smooth_and_halts_at_the_finding() {
    if !installed(&["ffmpeg"]) {
        return;
    }
    let sample = Sample::read();
    // ffmpeg would take this name for an option.
    let video = sample.path("-i flight.mp4");
    succeeds(&mut share(&[&"video", &sample.archive, &"-o", &video, &"--scan", &"1"]));
    assert_anonymous("the video", &std::fs::read(&video).unwrap());

    let words = "-vf crop=600:600:150:60,scale=32:32 -pix_fmt gray -f rawvideo -".split(' ');
    let grey = succeeds(Command::new("ffmpeg").arg("-i").arg(&video).args(words));
    let frames: Vec<_> = grey.chunks(32 * 32).collect();
    let change =
        |pair: &[&[u8]]| pair[0].iter().zip(pair[1]).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / 1024.0;
    let changes: Vec<_> = frames.windows(2).map(change).collect();
    let halts = changes.chunk_by(|a, b| (*a < 0.2) == (*b < 0.2)).filter(|run| run[0] < 0.2 && run.len() > 30).count();
    let moving = changes.iter().filter(|change| (0.2..12.0).contains(*change)).count();
    let cuts = changes.iter().filter(|change| **change >= 12.0).count();
    // The opening card and the finding stand still; 20 cm take some 8 s, and every frame of them moves a little.
    assert!(halts == 2 && moving > 150 && cuts <= 8, "{halts} halts, {moving} moves, {cuts} cuts: {changes:.1?}");
}

#[test]
fn without_ffmpeg_it_says_so_and_leaves_no_file() {
    let sample = Sample::unread();
    let video = sample.path("flight.mp4");
    let message = fails(share(&[&"video", &sample.archive, &"-o", &video]).env("PATH", sample.path("nothing")));
    assert!(message.contains("needs the program ffmpeg") && !video.exists(), "{message}");
}

#[cfg(unix)]
#[test]
fn a_failing_ffmpeg_is_quoted_and_leaves_no_file() {
    let sample = Sample::unread();
    let video = sample.path("flight.mp4");
    // A shell that is called as ffmpeg complains of the options, and ends.
    std::os::unix::fs::symlink("/bin/sh", sample.path("ffmpeg")).unwrap();
    let message = fails(share(&[&"video", &sample.archive, &"-o", &video]).env("PATH", sample.path("")));
    assert!(message.contains("flight.mp4: ffmpeg: ") && !video.exists(), "{message}");
}
