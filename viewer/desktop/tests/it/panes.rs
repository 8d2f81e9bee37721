//! Dragging, stepping, clicking and scrubbing, and what stands around the panes.

use egui::{Event, Key, Modifiers, MouseWheelUnit, vec2};
use endorama_review::PaneKind;

use crate::window::Window;

#[test]
fn dragging_looks_around_and_steps_keep_the_gaze() {
    let mut window = Window::open("Phantom.endo");
    let middle = window.pane("Endoscope").center();
    window.drag(middle, middle - vec2(120.0, 0.0));
    let gaze = window.now().gaze;
    assert!((0.4..0.6).contains(&gaze.pan_rad) && window.now().mark.is_none(), "{gaze:?}");
    window.keys(&[Key::ArrowUp, Key::PageUp, Key::ArrowDown]);
    window.press("Step ahead");
    assert_eq!((window.now().spot.node(), window.now().gaze), (11, gaze));
    window.harness.hover_at(middle);
    let (unit, phase, source) = (MouseWheelUnit::Line, egui::TouchPhase::Move, egui::MouseWheelSource::Wheel);
    window.harness.event(Event::MouseWheel { unit, delta: vec2(0.0, 2.0), phase, source, modifiers: Modifiers::NONE });
    window.keys(&[Key::A]);
    assert!(window.now().gaze.pan_rad == 0.0 && window.review().settings().fov_deg < 90.0);
}

#[test]
fn a_click_goes_from_the_wall_to_the_slices_and_back() {
    let mut window = Window::open("Phantom.endo");
    window.keys(&[Key::PageUp]);
    window.click(window.pane("Endoscope").lerp_inside([0.25, 0.7]));
    let on_wall = window.now().mark.unwrap();
    let lumen = window.review().archive().lumen(0).unwrap();
    assert!(lumen.level_set_at(on_wall).unwrap().abs() < 150.0 && window.now().focus == on_wall);
    window.click(window.pane("Coronal").center());
    let (on_slice, camera) = (window.now().mark.unwrap(), window.now().camera);
    assert!(on_slice != on_wall && (on_slice - on_wall).y.abs() < 1.0);
    assert!((on_slice - camera.eye).normalize().dot(camera.ahead()) > 0.999);
}

#[test]
fn scrubbing_the_timeline_moves_the_camera() {
    let mut window = Window::open("Phantom.endo");
    let (strip, length_mm) = (window.pane("Timeline"), window.review().movie().path_mm());
    window.drag(strip.lerp_inside([0.1, 0.5]), strip.lerp_inside([0.75, 0.5]));
    assert!((window.now().spot.distance_mm / length_mm - 0.75).abs() < 0.03);
    assert_eq!(window.now().focus, window.now().camera.eye, "the slices follow");
    window.press("Play");
    assert_eq!(window.now().spot.node() + 1, window.review().movie().path().len());
}

#[test]
fn a_click_on_a_title_makes_that_pane_large() {
    let mut window = Window::open("Phantom.endo");
    let (large, small) = (window.pane("Endoscope"), window.pane("Sagittal"));
    window.press("Enlarge Sagittal");
    assert_eq!((window.pane("Sagittal"), window.pane("Endoscope")), (large, small));
    assert_eq!(window.review().settings().large, PaneKind::Sagittal);
}

#[test]
fn the_identity_can_be_hidden_and_the_warnings_and_keys_are_at_hand() {
    let mut window = Window::open("Phantom.endo");
    assert!(window.shows("Phantom, Ζωή") && window.shows("PH-4471") && window.shows("The scan is noisy"));
    window.keys(&[Key::I, Key::Questionmark]);
    assert!(!window.shows("Phantom") && !window.shows("PH-4471") && window.shows("Look ahead again"));
    window.keys(&[Key::Escape]);
    window.press("File");
    window.press_containing("Close the study");
    assert!(window.app().review().is_none() && !window.shows("Phantom"));
    window.press_containing("Recent study 1");
    assert!(window.shows("Identity hidden"));
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_missing_file_is_named_on_the_start_screen_and_a_dropped_one_opens() {
    let mut window = Window::open("absent.endo");
    assert!(window.shows("absent.endo") && window.shows("Open an archive"));
    let file = Dropped(window.path("Phantom.endo"));
    window.harness.input_mut().dropped_files.push(std::sync::Arc::new(file));
    window.settle();
    assert_eq!(window.review().study().identity.id, "PH-4471");
}

#[test]
fn a_file_that_is_no_archive_gives_one_message_and_status_1() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cut.endo");
    std::fs::write(&path, "PK").unwrap();
    let mut viewer = std::process::Command::new(std::env::var_os("CARGO_BIN_EXE_endorama-view").unwrap());
    let output = viewer.arg(&path).arg("--benchmark").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.lines().count() == 1 && said.contains("cut.endo"), "{said}");
}

#[test]
fn the_verbose_log_names_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Doe^Jane.endo");
    std::fs::write(&path, "PK").unwrap();
    let mut viewer = std::process::Command::new(std::env::var_os("CARGO_BIN_EXE_endorama-view").unwrap());
    let output = viewer.arg(&path).args(["--benchmark", "-vv"]).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    let log: Vec<_> = stderr.lines().filter(|line| !line.starts_with("error:")).collect();
    assert!(log.iter().any(|line| line.contains("starting")) && !log.concat().contains("Doe"), "{stderr}");
}
