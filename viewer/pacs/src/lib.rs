//! Sends a reading's DICOM objects to a PACS, as a storage service class user (C-STORE SCU).
//!
//! ```no_run
//! let peer = "PACS@pacs.example.org:104".parse()?;
//! let outcome = endorama_pacs::send("patient.endo".as_ref(), &peer, &Default::default())?;
//! println!("{}", outcome.summary);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod peer;
mod send;
mod status;
mod store;

pub use error::{Error, SendFault};
pub use peer::{AeTitle, ParsePeerError, Peer};
pub use send::send;
pub use status::Status;
