//! Whom to send to.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// Why a text names no PACS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParsePeerError {
    /// The AE title is not valid.
    #[error("an AE title has 1 to 16 ASCII characters, and no backslash")]
    Title,
    /// The title, the host or the port is missing.
    #[error("write it as AE@HOST:PORT, such as PACS@pacs.example.org:104")]
    Address,
}

/// An application entity's title (PS3.5 6.2): 1 to 16 printable ASCII characters, and no backslash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AeTitle(pub(crate) String);

impl FromStr for AeTitle {
    type Err = ParsePeerError;

    fn from_str(title: &str) -> Result<Self, Self::Err> {
        let title = title.trim_matches(' ');
        let allowed = title.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\');
        if allowed && (1..=16).contains(&title.len()) {
            return Ok(Self(title.into()));
        }
        Err(ParsePeerError::Title)
    }
}

/// A PACS, parsed from `AE@HOST:PORT`, and how to call it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peer {
    pub(crate) title: AeTitle,
    pub(crate) host: String,
    pub(crate) port: u16,
    /// Our own title, which the PACS may need to know: `ENDORAMA` by default.
    pub calling: AeTitle,
    /// How long the PACS may stay silent: 30 s by default.
    pub timeout: Duration,
}

impl FromStr for Peer {
    type Err = ParsePeerError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (title, address) = text.trim().rsplit_once('@').ok_or(ParsePeerError::Address)?;
        let (host, port) = address.rsplit_once(':').ok_or(ParsePeerError::Address)?;
        let host = host.trim_start_matches('[').trim_end_matches(']');
        let port = port.parse().ok().filter(|&port| port > 0 && !host.is_empty()).ok_or(ParsePeerError::Address)?;
        let (calling, timeout) = (AeTitle("ENDORAMA".into()), Duration::from_secs(30));
        Ok(Self { title: title.parse()?, host: host.into(), port, calling, timeout })
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { title: AeTitle(title), host, port, .. } = self;
        if host.contains(':') { write!(out, "{title}@[{host}]:{port}") } else { write!(out, "{title}@{host}:{port}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_prints_as_it_was_written_and_a_partial_one_is_refused() {
        for text in ["PACS@localhost:104", "A B@C@[::1]:11112"] {
            assert_eq!(text.parse::<Peer>().unwrap().to_string(), text);
        }
        for text in
            ["localhost:104", "@h:1", "A@:1", "A@h", "A@h:0", "A@h:65536", "SEVENTEEN_LETTERS@h:1", "Ä@h:1", "A\\B@h:1"]
        {
            assert!(text.parse::<Peer>().is_err(), "{text}");
        }
    }
}
