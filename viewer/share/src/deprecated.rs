//! The first release's names, as wrappers of `endorama-documents`, `endorama-pacs` and [`Server`].
#![allow(deprecated)]

use std::fmt;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use crate::serve::{ServeError, ServeOptions, Server};

/// The result of making or sending a document.
#[deprecated(note = "use `endorama_documents::Result`")]
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with the file or peer, the cause and what to do.
#[deprecated(note = "use `endorama_documents::Error`, `endorama_pacs::Error` or `ServeError`")]
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Error {
    #[error(transparent)]
    Archive(#[from] endorama_archive::Error),
    #[error("no light copy of {path} can be made: {cause}. Share the archive itself.")]
    Lighter { path: PathBuf, cause: String },
    #[error("cannot serve at {address}: {cause}.")]
    Serve { address: SocketAddr, cause: String },
    #[error("{path} is an Endorama archive, which a document never replaces. Choose another name.")]
    OverArchive { path: PathBuf },
    #[error(transparent)]
    Report(#[from] endorama_report::Error),
    #[error(
        "a video needs the program ffmpeg, which cannot be started: {cause}. Install it from https://ffmpeg.org or your package manager, or share the page instead."
    )]
    NoFfmpeg { cause: std::io::Error },
    #[error("ffmpeg could not make {path}: {cause}. Check that ffmpeg works, and that the temporary folder has room.")]
    Ffmpeg { path: PathBuf, cause: String },
    #[error("{peer} confirmed no object: {fault}")]
    NotSent { peer: String, fault: SendFault },
    #[error(
        "partial send: {peer} confirmed {stored} of {total} objects, and not {first_missing}: {fault} Sending again makes no duplicates."
    )]
    PartlySent { peer: String, stored: usize, total: usize, first_missing: String, fault: SendFault },
    /// A failure for which the first release had no variant.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    fn of_document(error: endorama_documents::Error) -> Self {
        use endorama_documents::Error as New;
        match error {
            New::Archive(error) => Self::Archive(error),
            New::LightCopy { path, source } => Self::Lighter { path, cause: source.to_string() },
            New::OverArchive { path } => Self::OverArchive { path },
            New::Report(error) => Self::Report(error),
            New::NoFfmpeg { source } => Self::NoFfmpeg { cause: source },
            New::Ffmpeg { path, source } => Self::Ffmpeg { path, cause: source.to_string() },
            other => Self::Other(other.into()),
        }
    }

    fn of_send(error: endorama_pacs::Error) -> Self {
        use endorama_pacs::Error as New;
        match error {
            New::Document(error) => Self::of_document(error),
            New::NotSent { peer, source } => Self::NotSent { peer, fault: SendFault::of(source) },
            New::PartlySent { peer, stored, total, first_missing, source } => {
                Self::PartlySent { peer, stored, total, first_missing, fault: SendFault::of(source) }
            }
            other => Self::Other(other.into()),
        }
    }

    fn of_server(error: ServeError) -> Self {
        Self::Serve { address: error.address, cause: error.source.to_string() }
    }
}

/// Why a send failed, and what to do.
#[deprecated(note = "use `endorama_pacs::SendFault`")]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendFault {
    /// There is no connection.
    #[error("it cannot be reached ({0}). Check the host and the port, and that the PACS is running.")]
    Unreachable(String),
    /// The association was rejected.
    #[error("it refused the association ({0}). Check both AE titles with the PACS's administrator.")]
    Rejected(String),
    /// The association was rejected for now.
    #[error("it refused the association for now ({0}). Try again later.")]
    Busy(String),
    /// The object's SOP class was not accepted.
    #[error("it refused this kind of object. Have Encapsulated PDF and Secondary Capture storage enabled on it.")]
    Unsupported,
    /// The C-STORE was answered with a failure.
    #[error("it refused the object with status {0}. Ask the PACS's administrator.")]
    Refused(String),
    /// The peer stayed silent.
    #[error("it timed out. Check the network, or allow it longer with --timeout.")]
    TimedOut,
    /// The peer aborted, hung up, or answered out of turn.
    #[error("the connection broke off ({0}). Check that this is the PACS's DICOM port, and see its log.")]
    Broken(String),
}

impl SendFault {
    fn of(fault: endorama_pacs::SendFault) -> Self {
        use endorama_pacs::SendFault as New;
        match fault {
            New::Unreachable(cause) => Self::Unreachable(cause.to_string()),
            New::Rejected(reason) => Self::Rejected(reason.to_string()),
            New::Busy(reason) => Self::Busy(reason.to_string()),
            New::Unsupported => Self::Unsupported,
            New::Refused(status) => Self::Refused(status.to_string()),
            New::TimedOut => Self::TimedOut,
            other => Self::Broken(anyhow::Error::new(other).root_cause().to_string()),
        }
    }
}

impl From<dicom_ul::association::Error> for SendFault {
    fn from(error: dicom_ul::association::Error) -> Self {
        Self::of(error.into())
    }
}

/// How a document is made.
#[deprecated(note = "use `endorama_documents::Options`")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether an existing output is replaced.
    pub force: bool,
    /// Whether everything that identifies the patient is left out.
    pub anonymize: bool,
    /// Whether the report carries the referral page as an attachment.
    pub attach: bool,
    /// The one scan that the video shows, counted from 0; by default it shows them all.
    pub scan: Option<usize>,
}

impl Options {
    fn current(&self) -> endorama_documents::Options {
        let mut options = endorama_documents::Options::default();
        (options.force, options.anonymize) = (self.force, self.anonymize);
        (options.attach, options.scan) = (self.attach, self.scan);
        options
    }
}

/// What was done, in words for the user.
#[deprecated(note = "use `endorama_documents::Outcome`")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// One sentence.
    pub summary: String,
    /// What the user must know besides.
    pub warnings: Vec<String>,
}

impl Outcome {
    fn of(outcome: endorama_documents::Outcome) -> Self {
        Self { summary: outcome.summary, warnings: outcome.warnings }
    }
}

/// Writes the report as a PDF.
#[deprecated(note = "use `endorama_documents::report`")]
pub fn report(archive: &Path, output: &Path, options: &Options) -> Result<Outcome> {
    endorama_documents::report(archive, output, &options.current()).map(Outcome::of).map_err(Error::of_document)
}

/// Writes the referral page.
#[deprecated(note = "use `endorama_documents::page`")]
pub fn page(archive: &Path, output: &Path, options: &Options) -> Result<Outcome> {
    endorama_documents::page(archive, output, &options.current()).map(Outcome::of).map_err(Error::of_document)
}

/// Writes the fly-through as an MP4.
#[deprecated(note = "use `endorama_documents::video`")]
pub fn video(archive: &Path, output: &Path, options: &Options) -> Result<Outcome> {
    endorama_documents::video(archive, output, &options.current()).map(Outcome::of).map_err(Error::of_document)
}

/// Writes the DICOM objects into a folder.
#[deprecated(note = "use `endorama_documents::dicom`")]
pub fn dicom(archive: &Path, folder: &Path, options: &Options) -> Result<Outcome> {
    endorama_documents::dicom(archive, folder, &options.current()).map(Outcome::of).map_err(Error::of_document)
}

/// Sends the DICOM objects by C-STORE.
#[deprecated(note = "use `endorama_pacs::send`")]
pub fn send(archive: &Path, peer: &Peer, options: &Options) -> Result<Outcome> {
    let mut current = peer.address.clone();
    (current.calling, current.timeout) = (peer.calling.0.clone(), peer.timeout);
    endorama_pacs::send(archive, &current, &options.current()).map(Outcome::of).map_err(Error::of_send)
}

/// An application entity's title.
#[deprecated(note = "use `endorama_pacs::AeTitle`")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AeTitle(endorama_pacs::AeTitle);

impl FromStr for AeTitle {
    type Err = String;

    fn from_str(title: &str) -> Result<Self, String> {
        endorama_pacs::AeTitle::from_str(title).map(Self).map_err(|error| error.to_string())
    }
}

/// A PACS, parsed from `AE@HOST:PORT`, and how to call it.
#[deprecated(note = "use `endorama_pacs::Peer`")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peer {
    address: endorama_pacs::Peer,
    /// Our own title, which the PACS may need to know: `ENDORAMA` by default.
    pub calling: AeTitle,
    /// How long the PACS may stay silent: 30 s by default.
    pub timeout: Duration,
}

impl FromStr for Peer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let address = endorama_pacs::Peer::from_str(text).map_err(|error| error.to_string())?;
        Ok(Self { calling: AeTitle(address.calling.clone()), timeout: address.timeout, address })
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.address.fmt(out)
    }
}

impl Server {
    /// Checks the folder and the options, and takes the port.
    #[deprecated(note = "use `Server::listen`")]
    pub fn bind(folder: &Path, options: &ServeOptions) -> Result<Self> {
        Self::listen(folder, options).map_err(Error::of_server)
    }

    /// Serves until the program is ended. Unless the program has a `tracing` subscriber, it logs to standard error.
    #[deprecated(note = "use `Server::serve`")]
    pub fn run(self) -> Result<()> {
        crate::log::log_to_stderr(0);
        self.serve().map_err(Error::of_server)
    }
}
