//! Why a PACS did not take an object.

use std::io::{self, ErrorKind};

use dicom_ul::association::Error as UlError;
use dicom_ul::pdu::{AssociationRJResult, AssociationRJSource, Pdu};

use crate::status::Status;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A send that was not confirmed in full.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Error {
    #[error(transparent)]
    Document(#[from] endorama_documents::Error),
    #[error("{peer} confirmed no object: {source}")]
    NotSent { peer: String, source: SendFault },
    #[error(
        "partial send: {peer} confirmed {stored} of {total} objects, and not {first_missing}: {source} Sending again makes no duplicates."
    )]
    PartlySent { peer: String, stored: usize, total: usize, first_missing: String, source: SendFault },
}

/// Why an association or a C-STORE failed, and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SendFault {
    /// There is no connection.
    #[error("it cannot be reached ({0}). Check the host and the port, and that the PACS is running.")]
    Unreachable(#[source] io::Error),
    /// The association was rejected.
    #[error("it refused the association ({0}). Check both AE titles with the PACS's administrator.")]
    Rejected(AssociationRJSource),
    /// The association was rejected for now.
    #[error("it refused the association for now ({0}). Try again later.")]
    Busy(AssociationRJSource),
    /// The object's SOP class was not accepted.
    #[error("it refused this kind of object. Have Encapsulated PDF and Secondary Capture storage enabled on it.")]
    Unsupported,
    /// The C-STORE was answered with a failure.
    #[error("it refused the object with status {0}. Ask the PACS's administrator.")]
    Refused(Status),
    /// The peer stayed silent.
    #[error("it timed out. Check the network, or allow it longer.")]
    TimedOut,
    /// The peer aborted, hung up, or answered out of turn.
    #[error(
        "the connection broke off ({}). Check that this is the PACS's DICOM port, and see its log.",
        root_cause(.0.as_ref())
    )]
    Broken(#[source] Cause),
}

/// How a peer broke the protocol.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ProtocolError {
    #[error("the peer aborted")]
    Aborted,
    #[error("the peer answered out of turn")]
    OutOfTurn,
    #[error("the peer does not speak DICOM")]
    NotDicom,
    #[error("the peer's answer is no answer to our C-STORE")]
    NoStoreResponse,
}

impl ProtocolError {
    pub(crate) fn unexpected(pdu: &Pdu) -> Self {
        if matches!(pdu, Pdu::AbortRQ { .. }) { Self::Aborted } else { Self::OutOfTurn }
    }
}

impl SendFault {
    /// Whether the association is still good for the next object.
    pub(crate) fn concerns_one_object(&self) -> bool {
        matches!(self, Self::Unsupported | Self::Refused(_))
    }

    pub(crate) fn broken(cause: impl Into<Cause>) -> Self {
        Self::Broken(cause.into())
    }
}

impl From<UlError> for SendFault {
    fn from(error: UlError) -> Self {
        if causes(&error).filter_map(|cause| cause.downcast_ref()).any(is_timeout) {
            return Self::TimedOut;
        }
        match error {
            UlError::ToAddress { source, .. } | UlError::Connect { source, .. } => Self::Unreachable(source),
            UlError::Rejected { association_rj, .. } => match association_rj.result {
                AssociationRJResult::Permanent => Self::Rejected(association_rj.source),
                AssociationRJResult::Transient => Self::Busy(association_rj.source),
            },
            UlError::NoAcceptedPresentationContexts { .. } => Self::Unsupported,
            UlError::UnexpectedPdu { pdu, .. } => Self::broken(ProtocolError::unexpected(&pdu)),
            UlError::UnknownPdu { .. } => Self::broken(ProtocolError::NotDicom),
            other => Self::broken(other),
        }
    }
}

/// A socket's time-out is `WouldBlock` on Unix and `TimedOut` on Windows.
fn is_timeout(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}

/// An error, its cause, and so on.
fn causes<'a>(
    error: &'a (dyn std::error::Error + 'static),
) -> impl Iterator<Item = &'a (dyn std::error::Error + 'static)> {
    std::iter::successors(Some(error), |error| error.source())
}

fn root_cause<'a>(error: &'a (dyn std::error::Error + 'static)) -> &'a dyn std::error::Error {
    causes(error).last().unwrap_or(error)
}
