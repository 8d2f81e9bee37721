//! Why a PACS did not take an object.

use std::error::Error;
use std::io::{self, ErrorKind};

use dicom_ul::association::Error as UlError;
use dicom_ul::pdu::{AssociationRJResult, Pdu};

/// Why a send failed, and what to do.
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
    /// Whether the association is still good for the next object.
    pub(super) fn concerns_one_object(&self) -> bool {
        matches!(self, Self::Unsupported | Self::Refused(_))
    }

    pub(super) fn out_of_turn(pdu: &Pdu) -> Self {
        let is_abort = matches!(pdu, Pdu::AbortRQ { .. });
        Self::Broken(if is_abort { "the peer aborted" } else { "the peer answered out of turn" }.into())
    }
}

impl From<UlError> for SendFault {
    fn from(error: UlError) -> Self {
        let causes = || std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        // A socket's time-out is `WouldBlock` on Unix and `TimedOut` on Windows.
        let is_timeout = |cause: &io::Error| matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
        if causes().filter_map(|cause| cause.downcast_ref()).any(is_timeout) {
            return Self::TimedOut;
        }
        let root = causes().last().map(ToString::to_string).unwrap_or_default();
        match &error {
            UlError::ToAddress { .. } | UlError::Connect { .. } => Self::Unreachable(root),
            UlError::Rejected { association_rj, .. } => match association_rj.result {
                AssociationRJResult::Permanent => Self::Rejected(association_rj.source.to_string()),
                AssociationRJResult::Transient => Self::Busy(association_rj.source.to_string()),
            },
            UlError::NoAcceptedPresentationContexts { .. } => Self::Unsupported,
            UlError::UnexpectedPdu { pdu, .. } => Self::out_of_turn(pdu),
            UlError::UnknownPdu { .. } => Self::Broken("the peer does not speak DICOM".into()),
            _ => Self::Broken(root),
        }
    }
}
