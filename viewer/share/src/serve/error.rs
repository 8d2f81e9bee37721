//! Why the server cannot start, or cannot go on.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

/// A server's failure, with its address, the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[error("cannot serve at {address}: {source}.")]
#[non_exhaustive]
pub struct ServeError {
    /// Where the server was to listen.
    pub address: SocketAddr,
    /// What failed.
    pub source: ServeFault,
}

/// The cause of a [`ServeError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum ServeFault {
    #[error(
        "patient data would cross the network in the clear. Give --tls-cert and --tls-key, or --behind-proxy if a proxy speaks TLS for it"
    )]
    Unencrypted,
    #[error("{folder} is no folder that can be read ({source})")]
    Folder { folder: PathBuf, source: io::Error },
    #[error("the secret must be at least {least_characters} letters, digits, - or _")]
    WeakSecret { least_characters: usize },
    #[error("the system gives no random numbers ({0})")]
    NoRandomness(#[source] io::Error),
    #[error("{chain} and {key} are no PEM certificate and key ({source})")]
    Certificate { chain: PathBuf, key: PathBuf, source: io::Error },
    #[error("{0}. Choose another with --listen")]
    Bind(#[source] io::Error),
    /// The threads cannot start, or the listening socket failed.
    #[error(transparent)]
    Runtime(io::Error),
}
