//! The overnight job, on inboxes of small patients.

use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};

use endorama_archive::{Archive, Findings};
use endorama_model::{Edit, Finding, Volume};
use serde_json::Value;
use tempfile::TempDir;

use crate::inputs::write_dicom;
use crate::support::{SMALL, endorama, write_scan};

const BATCH: &str = "batch in -o out --face 16 --step-mm 10";

/// A batch that a test started, with its log. It is killed when dropped.
pub(crate) struct Running(Child, Lines<BufReader<ChildStderr>>);

impl Running {
    pub(crate) fn batch(folder: &Path, more: &str) -> Self {
        let (mut command, line) = (Command::new(env!("CARGO_BIN_EXE_endorama")), format!("{BATCH} {more}"));
        command.current_dir(folder).env("ENDORAMA_DATA", folder.join("data")).args(line.split_whitespace());
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let log = BufReader::new(child.stderr.take().unwrap()).lines();
        Self(child, log)
    }

    /// Reads the log up to a line with one of these words, and gives that line.
    pub(crate) fn until(&mut self, words: &[&str]) -> Option<String> {
        self.1.by_ref().map(Result::unwrap).find(|line| words.iter().any(|word| line.contains(word)))
    }

    /// Waits for the end, and counts the builds that were started.
    fn builds(&mut self) -> usize {
        std::iter::from_fn(|| self.until(&[": building"])).count()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// A folder whose inbox holds the small patient under each of these names.
pub(crate) fn inbox(names: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("in")).unwrap();
    names.iter().for_each(|name| write_scan(&SMALL, folder.path().join("in").join(name)));
    folder
}

pub(crate) fn rows(folder: &Path) -> Vec<Value> {
    let summary: Value = serde_json::from_slice(&fs::read(folder.join("out/summary.json")).unwrap()).unwrap();
    summary["patients"].as_array().unwrap().clone()
}

fn row(folder: &Path, input: &str) -> Value {
    rows(folder).into_iter().find(|row| row["input"] == input).unwrap()
}

/// Counts the archives, each of which must be whole.
pub(crate) fn verified(folder: &Path) -> usize {
    let paths = fs::read_dir(folder.join("out")).unwrap().map(|entry| entry.unwrap().path());
    let archives = paths.filter(|path| path.extension().is_some_and(|ending| ending == "endo"));
    archives.filter(|path| Archive::open(path).unwrap().verify().unwrap() > 0).count()
}

fn tally(folder: &Path, more: &str) -> String {
    String::from_utf8(endorama(folder, &format!("{BATCH} {more}")).output().unwrap().stdout).unwrap()
}

/// Fills an inbox with eight good or odd entries, and twelve bad ones whose names and causes it gives.
fn mixed_inbox() -> (TempDir, Vec<(&'static str, &'static str)>) {
    let folder = inbox(&["plain.nii", "plain", "Müller & 'Co' #1%.nii", "-f.nii"]);
    let (path, volume) = (|name: &str| folder.path().join("in").join(name), &SMALL.scan.volume);
    let nifti = fs::read(path("plain")).unwrap();
    endorama_scan::write_nifti(fs::File::create(path("packed.nii.gz")).unwrap(), volume, true).unwrap();
    fs::write(path("pair.hdr"), [&nifti[..344], b"ni1\0"].concat()).unwrap();
    fs::write(path("pair.img"), &nifti).unwrap();
    write_dicom(&path("cd/DICOM/1"), volume, "<script>Phantom</script>", 1, "FFS");
    write_dicom(&path("holed"), volume, "Phantom^Holed", 2, "FFS");
    fs::write(path("holed/1-002"), &fs::read(path("holed/1-002")).unwrap()[..900]).unwrap();
    fs::write(path(".DS_Store"), "").unwrap();

    let flat = Volume::new(volume.levels.map(|_| 40), volume.modality);
    endorama_scan::write_nifti(fs::File::create(path("solid.nii")).unwrap(), &flat, false).unwrap();
    let corner = |slices: usize| Volume::new(volume.levels.crop([0; 3], [8, 8, slices]), volume.modality);
    write_dicom(&path("Secretname"), &corner(4), "Phantom^One", 3, "FFS");
    write_dicom(&path("Secretname"), &corner(4), "Phantom^Two", 4, "FFP");
    write_dicom(&path("slice"), &corner(1), "Phantom^Slice", 5, "FFS");
    fs::create_dir(path("empty")).unwrap();
    let with_dim = |dim: [i16; 5]| [&nifti[..40], dim.map(i16::to_le_bytes).as_flattened(), &nifti[50..9000]].concat();
    let meta = |data: &str| {
        format!(
            "NDims = 3\nDimSize = 4 4 4\nElementSpacing = 1 1 1\nElementType = MET_SHORT\nElementDataFile = {data}\n"
        )
    };
    let files = [
        ("letter.txt", b"Dear colleague".to_vec(), "no format"),
        ("cut.nii", nifti[..nifti.len() / 2].to_vec(), "ends before"),
        ("cut.nii.gz", fs::read(path("packed.nii.gz")).unwrap()[..50_000].to_vec(), "damaged"),
        ("huge.nii", with_dim([3, 9000, 9000, 9000, 1]), "limit"),
        ("movie.nii", with_dim([4, 8, 8, 8, 2]), "2 values a voxel"),
        ("broken.zip", b"PK\x03\x04 and no more".to_vec(), "ZIP"),
        ("reach.mhd", meta("pair.img").into(), "outside"),
        ("lost.mhd", meta("lost.raw").into(), "not there"),
    ];
    files.iter().for_each(|(name, bytes, _)| fs::write(path(name), bytes).unwrap());
    let others =
        [("solid.nii", "colon"), ("Secretname", "two patients"), ("slice", "single slice"), ("empty", "no files")];
    (folder, files.map(|(name, _, cause)| (name, cause)).into_iter().chain(others).collect())
}

#[test]
fn twenty_mixed_inputs_killed_three_times_end_whole_and_explained() {
    let (folder, bad) = mixed_inbox();
    let folder = folder.path();
    for (builds, pause_ms) in [(1, 0), (3, 60), (6, 150)] {
        let mut run = Running::batch(folder, "");
        (0..builds).for_each(|_| assert!(run.until(&[": building"]).is_some()));
        std::thread::sleep(std::time::Duration::from_millis(pause_ms));
        drop(run);
        assert!(verified(folder) < 8 && rows(folder).len() == 20);
    }
    let log = String::from_utf8(endorama(folder, BATCH).assert().code(1).get_output().stderr.clone()).unwrap();
    assert!(
        log.contains("12 of 20 patients failed") && !log.contains("Secretname") && !log.contains("Phantom"),
        "{log}"
    );
    assert_eq!(verified(folder), 8);
    for (input, cause) in bad {
        let row = row(folder, input);
        assert!(row["status"] == "failed" && row["cause"].as_str().unwrap().contains(cause), "{row}");
    }
    for done in rows(folder).iter().filter(|row| row["status"] == "done") {
        assert!(image::open(folder.join("out").join(done["scans"][0]["picture"].as_str().unwrap())).is_ok());
    }
    assert_eq!(row(folder, "holed")["warnings"][0]["kind"], "missing-slices");
    let page = fs::read_to_string(folder.join("out/index.html")).unwrap();
    assert!(
        page.contains("8 done")
            && page.contains("&lt;script&gt;Phantom")
            && !page.contains("<script")
            && page.contains("%231%25.endo")
    );
    assert!(tally(folder, "").starts_with("0 built, 8 already done, 0 kept as they were, 12 failed"));
}

#[test]
fn a_changed_input_is_built_again_unless_its_archive_has_findings_or_another_maker() {
    let names = ["fresh.nii", "pending.nii", "saved.nii"];
    let folder = inbox(&names);
    let (folder, out) = (folder.path(), |name: &str| folder.path().join("out").join(name));
    assert!(tally(folder, "").starts_with("3 built"));
    for name in ["pending.endo", "saved.endo"] {
        let findings = Findings::with_data_folder(&Archive::open(out(name)).unwrap(), None);
        findings.apply(Edit::Add(Finding::default())).unwrap();
        (name == "saved.endo").then(|| findings.save_into_archive().unwrap());
    }
    assert!(tally(folder, "").starts_with("0 built, 3 already done"));

    fs::write(out("foreign.endo"), "someone's own").unwrap();
    let contents = || ["pending.endo", "saved.endo", "foreign.endo"].map(|name| fs::read(out(name)).unwrap());
    let before = contents();
    names.iter().chain(&["foreign.nii"]).for_each(|name| write_scan(&SMALL, folder.join("in").join(name)));
    assert!(tally(folder, "").starts_with("1 built, 0 already done, 3 kept"));
    assert!(contents() == before && row(folder, "saved.nii")["cause"].as_str().unwrap().contains("findings"));
    assert!(tally(folder, "--threshold -480").starts_with("1 built"));
}

#[test]
fn two_runs_at_once_do_each_patient_once() {
    let folder = inbox(&["a.nii", "b.nii", "c.nii"]);
    fs::write(folder.path().join("in/bad"), "no scan").unwrap();
    let mut runs = [(); 2].map(|()| Running::batch(folder.path(), "--threads 1"));
    assert_eq!(runs.iter_mut().map(Running::builds).sum::<usize>(), 4);
    assert_eq!((runs.map(|mut run| run.0.wait().unwrap().code()), verified(folder.path())), ([Some(1); 2], 3));
}

#[test]
fn shards_share_the_inbox_out_with_none_left_and_none_twice() {
    let folder = inbox(&[]);
    (0..12).for_each(|n| fs::write(folder.path().join(format!("in/p{n}")), "no scan").unwrap());
    let builds = ["0/3", "1/3", "2/3"].map(|shard| Running::batch(folder.path(), &format!("--shard {shard}")).builds());
    assert!(builds.iter().sum::<usize>() == 12 && !builds.contains(&0), "{builds:?}");
    assert!(rows(folder.path()).iter().all(|row| row["status"] == "failed"));
    endorama(folder.path(), "batch in -o out --shard 3/3").assert().code(2);
    endorama(folder.path(), "batch in -o in").assert().code(1);
}

/// Signals the build that a batch has started, once it runs.
#[cfg(target_os = "linux")]
fn signal_build(run: &mut Running, signal: &str) {
    run.until(&[": building"]).unwrap();
    let is_build = |pid: &String| {
        let read = |file: &str| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap_or_default();
        read("status").contains(&format!("\nPPid:\t{}\n", run.0.id())) && read("cmdline").contains("batch-worker")
    };
    let search = || {
        fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| entry.file_name().into_string().ok()).find(is_build)
    };
    let pid = (0..10_000).find_map(|_| search()).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {pid}")]).status().unwrap().success());
}

#[cfg(target_os = "linux")]
#[test]
fn a_build_that_is_killed_or_hangs_fails_alone_and_is_tried_again() {
    let folder = inbox(&["a.nii", "b.nii"]);
    let mut run = Running::batch(folder.path(), "");
    signal_build(&mut run, "KILL");
    assert_eq!((run.builds(), run.0.wait().unwrap().code(), verified(folder.path())), (1, Some(1), 1));
    assert!(row(folder.path(), "a.nii")["cause"].as_str().unwrap().contains("memory"));

    let mut run = Running::batch(folder.path(), "--timeout-s 2");
    signal_build(&mut run, "STOP");
    assert!(run.until(&["failed"]).unwrap().contains("--timeout-s") && !run.0.wait().unwrap().success());
    assert!(tally(folder.path(), "").starts_with("1 built, 1 already done"));
}
