//! The reading server for Endorama archives, and the program `endorama-share`.
//!
//! The program's documents come from `endorama-documents`, and `endorama-pacs` sends them.
//!
//! ```no_run
//! use endorama_share::{ServeOptions, Server};
//!
//! endorama_share::log_to_stderr(0);
//! let server = Server::listen("archives".as_ref(), &ServeOptions::default())?;
//! println!("{}", server.url());
//! server.serve()?;
//! # Ok::<(), endorama_share::ServeError>(())
//! ```

mod deprecated;
mod log;
mod serve;

#[allow(deprecated)]
pub use deprecated::{AeTitle, Error, Options, Outcome, Peer, Result, SendFault, dicom, page, report, send, video};
pub use log::log_to_stderr;
pub use serve::{ServeError, ServeFault, ServeOptions, Server};
