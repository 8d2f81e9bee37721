//! Sending the DICOM objects to a PACS. An object counts as sent only once the PACS has confirmed it.

mod fault;
mod peer;
mod store;

use std::path::Path;

use dicom_dictionary_std::uids;
use dicom_ul::ClientAssociationOptions;

use crate::case::Case;
use crate::{Error, Options, Outcome, Result};
pub use fault::SendFault;
pub use peer::{AeTitle, Peer};
use store::Association;

/// Sends what [`dicom`](crate::dicom()) writes, by C-STORE.
pub fn send(archive: &Path, peer: &Peer, options: &Options) -> Result<Outcome> {
    let mut objects = Case::open(archive, options)?.objects(options)?;
    let mut link = associate(peer).map_err(|fault| Error::NotSent { peer: peer.to_string(), fault })?;
    let (mut stored, mut failure, mut is_sound) = (0, None, true);
    for ((name, object), id) in objects.named.iter().zip((1..=u16::MAX).cycle()) {
        match store::store(&mut link, id, object) {
            Ok(warning) => {
                stored += 1;
                objects.warnings.extend(warning.map(|status| format!("{peer} stored {name} with status {status}.")));
            }
            Err(fault) => {
                is_sound = fault.concerns_one_object();
                failure.get_or_insert((name.clone(), fault));
            }
        }
        if !is_sound {
            break;
        }
    }
    // What has been confirmed is stored, however the parting goes.
    let _ = if is_sound { link.release() } else { link.abort() };
    let (peer, total) = (peer.to_string(), objects.named.len());
    match failure {
        None => Ok(Outcome { summary: format!("{peer} stored {}.", objects.contents), warnings: objects.warnings }),
        Some((_, fault)) if stored == 0 => Err(Error::NotSent { peer, fault }),
        Some((first_missing, fault)) => Err(Error::PartlySent { peer, stored, total, first_missing, fault }),
    }
}

fn associate(peer: &Peer) -> Result<Association, SendFault> {
    // Every PACS must take the implicit syntax (PS3.5 10.1).
    let syntaxes = || vec![uids::EXPLICIT_VR_LITTLE_ENDIAN, uids::IMPLICIT_VR_LITTLE_ENDIAN];
    let link = ClientAssociationOptions::new()
        .calling_ae_title(&peer.calling.0)
        .called_ae_title(&peer.title.0)
        .with_presentation_context(uids::ENCAPSULATED_PDF_STORAGE, syntaxes())
        .with_presentation_context(uids::SECONDARY_CAPTURE_IMAGE_STORAGE, syntaxes())
        .connection_timeout(peer.timeout)
        .read_timeout(peer.timeout)
        .write_timeout(peer.timeout)
        .establish((peer.host.as_str(), peer.port))?;
    Ok(link)
}
