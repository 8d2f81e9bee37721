//! One C-STORE (PS3.7 9.1.1 and 9.3.1) over an open association (PS3.8 9.3.5).

use std::net::TcpStream;

use dicom_core::{DataElement, PrimitiveValue, VR};
use dicom_dictionary_std::tags;
use dicom_encoding::TransferSyntaxIndex;
use dicom_object::{DefaultDicomObject, InMemDicomObject};
use dicom_transfer_syntax_registry::{TransferSyntaxRegistry, entries::IMPLICIT_VR_LITTLE_ENDIAN};
use dicom_ul::ClientAssociation;
use dicom_ul::pdu::{PDataValue, PDataValueType, Pdu};

use crate::error::{ProtocolError, SendFault};
use crate::status::Status;

const STORE_REQUEST: u16 = 0x0001;
const STORE_RESPONSE: u16 = 0x8001;
const MEDIUM_PRIORITY: u16 = 0;
/// Any value but 0x0101 says that a data set follows.
const HAS_DATA_SET: u16 = 1;
/// A fragment's length, context and flags, which count towards the peer's limit.
const FRAGMENT_HEADER: usize = 6;
const LONGEST_FRAGMENT: usize = 1 << 16;
/// A response is a few numbers and UIDs; a peer that sends this many fragments will never finish.
const MOST_RESPONSE_FRAGMENTS: usize = 256;

pub(crate) type Association = ClientAssociation<TcpStream>;

/// Stores an object. Gives the peer's warning, if it has one.
pub(crate) fn store(
    association: &mut Association,
    id: u16,
    object: &DefaultDicomObject,
) -> Result<Option<Status>, SendFault> {
    let (class, instance) =
        (object.meta().media_storage_sop_class_uid(), object.meta().media_storage_sop_instance_uid());
    let context = association.presentation_contexts().iter().find(|context| context.abstract_syntax == class);
    let context = context.ok_or(SendFault::Unsupported)?;
    let syntax = TransferSyntaxRegistry.get(&context.transfer_syntax).ok_or(SendFault::Unsupported)?;
    let (context, mut command, mut data) = (context.id, Vec::new(), Vec::new());
    let number = |tag, value: u16| DataElement::new(tag, VR::US, PrimitiveValue::from(value));
    let request = InMemDicomObject::command_from_element_iter([
        DataElement::new(tags::AFFECTED_SOP_CLASS_UID, VR::UI, class),
        number(tags::COMMAND_FIELD, STORE_REQUEST),
        number(tags::MESSAGE_ID, id),
        number(tags::PRIORITY, MEDIUM_PRIORITY),
        number(tags::COMMAND_DATA_SET_TYPE, HAS_DATA_SET),
        DataElement::new(tags::AFFECTED_SOP_INSTANCE_UID, VR::UI, instance),
    ]);
    request.write_dataset_with_ts(&mut command, &IMPLICIT_VR_LITTLE_ENDIAN.erased()).map_err(SendFault::broken)?;
    object.write_dataset_with_ts(&mut data, syntax).map_err(SendFault::broken)?;
    transmit(association, context, PDataValueType::Command, &command)?;
    transmit(association, context, PDataValueType::Data, &data)?;
    match status(&response(association)?, id).ok_or_else(unreadable)? {
        status if status.is_success() => Ok(None),
        status if status.is_warning() => Ok(Some(status)),
        status => Err(SendFault::Refused(status)),
    }
}

fn transmit(association: &mut Association, context: u8, kind: PDataValueType, bytes: &[u8]) -> Result<(), SendFault> {
    // Fragments have an even length (PS3.8 E.2).
    let room =
        (association.acceptor_max_pdu_length() as usize).saturating_sub(FRAGMENT_HEADER).clamp(2, LONGEST_FRAGMENT)
            & !1;
    let mut fragments = bytes.chunks(room).peekable();
    while let Some(fragment) = fragments.next() {
        let (value_type, is_last) = (kind.clone(), fragments.peek().is_none());
        let value = PDataValue { presentation_context_id: context, value_type, is_last, data: fragment.into() };
        association.send(&Pdu::PData { data: vec![value] })?;
    }
    Ok(())
}

/// The next command from the peer, which may come in fragments.
fn response(association: &mut Association) -> Result<InMemDicomObject, SendFault> {
    let mut bytes = Vec::new();
    for _ in 0..MOST_RESPONSE_FRAGMENTS {
        let values = match association.receive()? {
            Pdu::PData { data } => data,
            other => return Err(SendFault::broken(ProtocolError::unexpected(&other))),
        };
        for value in values.into_iter().filter(|value| value.value_type == PDataValueType::Command) {
            bytes.extend(value.data);
            if value.is_last {
                return parsed(&bytes).ok_or_else(unreadable);
            }
        }
    }
    Err(unreadable())
}

/// A command's elements: a tag, a length and a value each. No length is trusted beyond the bytes that came.
fn parsed(bytes: &[u8]) -> Option<InMemDicomObject> {
    let mut rest = bytes;
    while let Some((header, after)) = rest.split_first_chunk::<8>() {
        rest = after.get(u32::from_le_bytes(*header.last_chunk()?) as usize..)?;
    }
    InMemDicomObject::read_dataset_with_ts(bytes, &IMPLICIT_VR_LITTLE_ENDIAN.erased()).ok()
}

fn unreadable() -> SendFault {
    SendFault::broken(ProtocolError::NoStoreResponse)
}

/// The status in a response to the C-STORE with some message ID.
fn status(response: &InMemDicomObject, id: u16) -> Option<Status> {
    let number = |tag| response.get(tag).and_then(|element| element.to_int::<u16>().ok());
    let is_ours =
        number(tags::COMMAND_FIELD) == Some(STORE_RESPONSE) && number(tags::MESSAGE_ID_BEING_RESPONDED_TO) == Some(id);
    let code = number(tags::STATUS).filter(|_| is_ours)?;
    let comment = response.get(tags::ERROR_COMMENT).and_then(|element| element.to_str().ok());
    Some(Status { code, comment: comment.map(String::from) })
}
