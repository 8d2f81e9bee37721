//! Endorama's browser viewer, as one HTML document.
//!
//! The referral page and the reading server use the same modules. An import map holds each as a `data:` address,
//! so they need no bundler and no second file.

mod modules;

use base64::prelude::{BASE64_STANDARD, Engine};
use endorama_model::{Category, Extracolonic};
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

const STYLE: &str = concat!(include_str!("../style/parts.css"), include_str!("../style/layout.css"));
const FZSTD_LICENCE: &str = include_str!("../vendor/fzstd.LICENSE");

/// The viewer with an archive inside it. Its policy forbids every request.
pub fn page(archive: &[u8]) -> String {
    let archive = BASE64_STANDARD.encode(archive);
    document("'none'", &format!("<script type=\"application/octet-stream\" id=\"archive\">{archive}</script>"))
}

/// The largest archive whose [`page`] has at most this many bytes.
pub fn room_in_page(page_bytes: usize) -> usize {
    page_bytes.saturating_sub(page(&[]).len()) / 4 * 3
}

/// The viewer as a server's client. Its policy allows requests to that server alone.
pub fn client() -> String {
    document("'self'", "")
}

fn document(may_connect_to: &str, data: &str) -> String {
    // Without a name of its own, a module stands in every stack trace as its whole address.
    let named = |name: &str, text| format!("{text}\n//# sourceURL={}", name.trim_start_matches('#'));
    let module = |(name, text): (String, _)| (name.clone(), address("text/javascript", named(&name, text)).into());
    let imports: Map<_, _> = modules::all().map(module).collect();
    let imports = json!({ "imports": imports }).to_string();
    // A browser hashes the text after it has turned each line's end into a line feed.
    let style = STYLE.replace('\r', "");
    let policy = format!(
        "default-src 'none'; script-src '{}' data:; style-src '{}'; img-src data:; connect-src {may_connect_to}; \
         base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
        hash(&imports),
        hash(&style),
    );
    let icon = address("image/svg+xml", endorama_assets::ICON_SVG);
    let start = address("text/javascript", "import '#main.js';");
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
<meta name="referrer" content="no-referrer">
<meta name="color-scheme" content="dark">
<title>Endorama</title>
<link rel="icon" href="{icon}">
<style>{style}</style>
<body>
<p class="waiting">Opening the study… If nothing follows, save this file and open it in a current web browser.</p>
<script type="application/json" id="constants">{constants}</script>
<script type="importmap">{imports}</script>
{data}
<script type="module" src="{start}"></script>
<!-- This file includes fzstd.
{FZSTD_LICENCE}
-->
</html>
"#,
        constants = constants(),
    )
}

/// What the browser must show exactly as the other programs do.
fn constants() -> Value {
    let colonic = Category::ALL.iter().map(|category| (category.as_str(), category.meaning()));
    let all = colonic.chain(Extracolonic::ALL.iter().map(|category| (category.as_str(), category.meaning())));
    let meanings: Map<_, _> = all.map(|(word, meaning)| (word.to_owned(), meaning.into())).collect();
    json!({ "ramp": endorama_assets::mucosa().as_slice(), "meanings": meanings, "disclaimer": endorama_model::DISCLAIMER })
}

fn address(media_type: &str, contents: impl AsRef<[u8]>) -> String {
    format!("data:{media_type};base64,{}", BASE64_STANDARD.encode(contents))
}

fn hash(text: &str) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(Sha256::digest(text)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_room_in_a_page_is_exact() {
        let room = super::room_in_page(1_000_001);
        assert!(super::page(&vec![0; room]).len() <= 1_000_001);
        assert!(super::page(&vec![0; room + 1]).len() > 1_000_001);
    }
}
