//! The viewer's modules.

macro_rules! sources {
    ($($path:literal,)+) => { &[$(($path, include_str!(concat!("../js/", $path))),)+] };
}

const OURS: &[(&str, &str)] = sources![
    "archive/archive.js",
    "archive/codecs.js",
    "archive/manifest.js",
    "archive/ron.js",
    "archive/zip.js",
    "main.js",
    "model/geometry.js",
    "model/movie.js",
    "model/rules.js",
    "model/types.js",
    "model/words.js",
    "page.js",
    "pane/endoscope.js",
    "pane/overview.js",
    "pane/pane.js",
    "pane/slice.js",
    "picture/outside.js",
    "picture/panorama.js",
    "picture/pen.js",
    "picture/voxels.js",
    "picture/warp.js",
    "remote/biopsy.js",
    "remote/client.js",
    "remote/editor.js",
    "remote/free.js",
    "remote/server.js",
    "remote/socket.js",
    "remote/source.js",
    "remote/together.js",
    "remote/worklist.js",
    "viewer/bars.js",
    "viewer/cubes.js",
    "viewer/dom.js",
    "viewer/flight.js",
    "viewer/panel.js",
    "viewer/source.js",
    "viewer/timeline.js",
    "viewer/view.js",
    "viewer/viewer.js",
    "viewer/workstation.js",
];

/// Each module's text, and the name that imports it. `package.json` gives Node the same names.
pub(crate) fn all() -> impl Iterator<Item = (String, &'static str)> {
    let vendored = [("fzstd", include_str!("../vendor/fzstd.mjs"))];
    OURS.iter().copied().chain(vendored).map(|(name, text)| (format!("#{name}"), text))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_imported_module_is_embedded() {
        let names: Vec<_> = super::all().map(|(name, _)| name).collect();
        for (importer, text) in super::all() {
            for imported in text.split(" from '").skip(1).filter_map(|rest| rest.split('\'').next()) {
                assert!(names.iter().any(|name| name == imported), "{importer} imports {imported}");
            }
        }
    }
}
