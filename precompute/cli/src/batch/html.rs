//! Escaping, so that what a scan or a file name says stays text in the worklist.

/// Text that stays text in HTML.
pub(super) fn text(raw: &str) -> String {
    raw.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A message, with its `commands` and --options set as code.
pub(super) fn prose(raw: &str) -> String {
    let word = |word: &str| if word.starts_with("--") { format!("<code>{}</code>", text(word)) } else { text(word) };
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.split(' ').map(word).collect::<Vec<_>>().join(" "),
        _ => format!("<code>{}</code>", text(part)),
    };
    raw.split('`').enumerate().map(part).collect()
}

/// A relative path as a URL.
pub(super) fn url(path: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte);
    path.bytes().map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
