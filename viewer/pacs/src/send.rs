//! Sending the DICOM objects to a PACS. An object counts as sent only once the PACS has confirmed it.

use std::path::Path;

use dicom_dictionary_std::uids;
use dicom_ul::ClientAssociationOptions;
use endorama_documents::{Options, Outcome, dicom_objects};

use crate::error::{Error, SendFault};
use crate::peer::Peer;
use crate::store::{Association, store};

/// Sends what [`endorama_documents::dicom()`] writes, by C-STORE.
pub fn send(archive: &Path, peer: &Peer, options: &Options) -> Result<Outcome, Error> {
    let mut objects = dicom_objects(archive, options)?;
    let mut association = associate(peer).map_err(|source| Error::NotSent { peer: peer.to_string(), source })?;
    tracing::debug!(%peer, "opened an association");
    let (mut stored, mut failure, mut is_sound) = (0, None, true);
    for ((name, object), id) in objects.named.iter().zip((1..=u16::MAX).cycle()) {
        match store(&mut association, id, object) {
            Ok(warning) => {
                stored += 1;
                tracing::debug!(object = name, "stored");
                objects.warnings.extend(warning.map(|status| format!("{peer} stored {name} with status {status}.")));
            }
            Err(fault) => {
                // The fault may quote the peer, and the peer the patient.
                tracing::debug!(object = name, "not stored");
                is_sound = fault.concerns_one_object();
                failure.get_or_insert((name.clone(), fault));
            }
        }
        if !is_sound {
            break;
        }
    }
    // What has been confirmed is stored, however the release goes.
    let _ = if is_sound { association.release() } else { association.abort() };
    let (peer, total) = (peer.to_string(), objects.named.len());
    match failure {
        None => Ok(Outcome::new(format!("{peer} stored {}.", objects.contents), objects.warnings)),
        Some((_, source)) if stored == 0 => Err(Error::NotSent { peer, source }),
        Some((first_missing, source)) => Err(Error::PartlySent { peer, stored, total, first_missing, source }),
    }
}

fn associate(peer: &Peer) -> Result<Association, SendFault> {
    // Every PACS must take the implicit syntax (PS3.5 10.1).
    let syntaxes = || vec![uids::EXPLICIT_VR_LITTLE_ENDIAN, uids::IMPLICIT_VR_LITTLE_ENDIAN];
    let association = ClientAssociationOptions::new()
        .calling_ae_title(&peer.calling.0)
        .called_ae_title(&peer.title.0)
        .with_presentation_context(uids::ENCAPSULATED_PDF_STORAGE, syntaxes())
        .with_presentation_context(uids::SECONDARY_CAPTURE_IMAGE_STORAGE, syntaxes())
        .connection_timeout(peer.timeout)
        .read_timeout(peer.timeout)
        .write_timeout(peer.timeout)
        .establish((peer.host.as_str(), peer.port))?;
    Ok(association)
}
