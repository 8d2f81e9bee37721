//! From scans to an archive: the stages, in order.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};
use endorama_anatomy::{
    SegmentOptions, WallSignature, centerline, cover, distance_field, find_candidates, match_scans, name_segments,
    segment, wall_mesh,
};
use endorama_archive::ArchiveWriter;
use endorama_model::{Anatomy, Face, Identity, Lens, Lumen, Movie, Scan, Study, Warning};
use endorama_raycast::Caster;
use endorama_scan::ReadOptions;

use crate::progress::{self, Progress};
use crate::settings::Settings;

/// Fine enough to show the haustra, and coarse enough to turn smoothly without a GPU.
const OVERVIEW_CELL_MM: f32 = 2.0;

/// A scan that is read only when its turn comes, so that one volume is in memory at a time.
pub(crate) struct Input<'a> {
    /// What an error calls it.
    pub(crate) name: String,
    pub(crate) load: Box<dyn FnOnce() -> Result<Scan> + 'a>,
}

/// Builds the archive of one or two scans.
pub(crate) fn build(inputs: Vec<Input>, settings: &Settings, output: &Path, force: bool) -> Result<Study> {
    let mut writer = ArchiveWriter::create(output, force)?;
    let options = segment_options(settings)?;
    let mut study = Study::new(settings.anatomy, Identity::default());
    let mut progress = Progress::new(inputs.len());
    let is_colon = settings.anatomy == Anatomy::Colon;
    let (is_pair, mut signatures) = (is_colon && inputs.len() == 2, Vec::new());
    for (index, Input { name, load }) in inputs.into_iter().enumerate() {
        progress.start_scan(index);
        let scan = progress.stage(progress::READ, load)?;
        // Storing the scan fills the cores that segmenting leaves idle.
        let (organ, stored) = progress.stage(progress::SEGMENT, || {
            rayon::join(|| segment(&scan, &options), || writer.add_volume(index, &scan.volume))
        });
        let organ = organ.context(name.clone())?;
        stored?;
        let mut movie = Movie::new(&scan, &organ.lumen, settings.face_px);
        movie.series.position = organ.position;

        let (path, clearance) = progress.stage(progress::CENTERLINE, || {
            let clearance = distance_field(&organ.lumen.mask);
            (centerline(&organ, &clearance, settings.step_mm), clearance)
        });
        let path = path.context(name)?;
        (movie.nodes, movie.gaps) = (path.nodes, path.gaps);

        let wall_warnings = progress.stage(progress::COVERAGE, || {
            let (coverage, unseen) = cover(&organ.lumen, &clearance, &mut movie.nodes);
            let (segments, doubts) = is_colon.then(|| name_segments(&movie, &organ.lumen, &scan.volume)).unzip();
            (movie.coverage, movie.segments) = (Some(coverage), segments);
            signatures.extend(is_pair.then(|| WallSignature::new(&movie, &organ.lumen)));
            [unseen, doubts.unwrap_or_default()].concat()
        });
        drop(clearance);
        movie.candidates =
            is_colon.then(|| progress.stage(progress::CANDIDATES, || find_candidates(&organ.lumen, &scan.volume)));

        progress.stage(progress::VOXELS, || {
            let (overview, stored) = rayon::join(
                || wall_mesh(&organ.lumen, OVERVIEW_CELL_MM),
                || writer.add_lumen(index, &scan.volume, &organ.lumen),
            );
            stored.and_then(|()| writer.add_overview(index, &overview))
        })?;
        drop(scan.volume);
        render(&mut writer, index, &movie, organ.lumen, &mut progress)?;

        if index == 0 {
            study.identity = scan.identity;
        }
        study.warnings.extend(about_scan(index, [scan.warnings, organ.warnings, path.warnings, wall_warnings]));
        study.scans.push(movie);
    }
    if let [first, second] = &signatures[..] {
        let (matching, doubts) = progress.stage(progress::MATCH, || match_scans(first, second));
        study.matching = matching;
        study.warnings.extend(doubts);
    }
    study.timings_s = progress.finish();
    writer.finish(&study)?;
    Ok(study)
}

pub(crate) fn segment_options(settings: &Settings) -> Result<SegmentOptions> {
    let mask = settings.mask.as_ref().map(|path| endorama_scan::read(path, &ReadOptions::default())).transpose()?;
    let mut options = SegmentOptions::default();
    options.anatomy = settings.anatomy;
    options.lumen = settings.lumen;
    options.seeds.clone_from(&settings.seeds);
    options.exclude.clone_from(&settings.exclude);
    options.threshold = settings.threshold;
    options.mask = mask.map(|scan| scan.volume);
    Ok(options)
}

/// Renders, codes and writes the cubes. These overlap, so the rays' share is taken as thread time ÷ threads.
fn render(writer: &mut ArchiveWriter, scan: usize, movie: &Movie, lumen: Lumen, progress: &mut Progress) -> Result<()> {
    let rays_ns = AtomicU64::new(0);
    let started = Instant::now();
    let caster = Caster::new(&lumen);
    drop(lumen);
    progress.add_time("prepare", started.elapsed().as_secs_f32());
    progress.counted(progress::CUBES, movie.nodes.len(), |count_one| {
        writer.add_faces(scan, movie.nodes.len(), movie.face_px, |node, face, image| {
            let started = Instant::now();
            caster.draw(&movie.nodes[node].pose.face(face), &Lens::face(movie.face_px), image);
            rays_ns.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
            if Face::ALL.last() == Some(&face) {
                count_one();
            }
        })
    })?;
    let rays_s = rays_ns.into_inner() as f32 / 1e9 / rayon::current_num_threads() as f32;
    progress.add_time("render", rays_s);
    progress.add_time(progress::CUBES.key, -rays_s);
    Ok(())
}

fn about_scan(scan: usize, lists: impl IntoIterator<Item = Vec<Warning>>) -> impl Iterator<Item = Warning> {
    lists.into_iter().flatten().map(move |mut warning| {
        warning.scan = Some(scan);
        warning
    })
}
