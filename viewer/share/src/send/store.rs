//! One C-STORE (PS3.7 9.1.1 and 9.3.1) over an open association (PS3.8 9.3.5).

use std::net::TcpStream;

use dicom_core::{DataElement, PrimitiveValue, VR};
use dicom_dictionary_std::tags;
use dicom_encoding::TransferSyntaxIndex;
use dicom_object::{DefaultDicomObject, InMemDicomObject};
use dicom_transfer_syntax_registry::{TransferSyntaxRegistry, entries::IMPLICIT_VR_LITTLE_ENDIAN};
use dicom_ul::ClientAssociation;
use dicom_ul::pdu::{PDataValue, PDataValueType, Pdu};

use super::SendFault;

const STORE_REQUEST: u16 = 0x0001;
const STORE_RESPONSE: u16 = 0x8001;
const MEDIUM_PRIORITY: u16 = 0;
/// Any value but 0x0101 says that a data set follows.
const HAS_DATA_SET: u16 = 1;
/// A fragment's length, context and flags, which count towards the peer's limit.
const FRAGMENT_HEADER: usize = 6;
const LONGEST_FRAGMENT: usize = 1 << 16;
/// An answer is a few numbers and UIDs; a peer that sends this many fragments will never finish.
const MOST_ANSWER_FRAGMENTS: usize = 256;

pub(super) type Association = ClientAssociation<TcpStream>;

/// Stores an object. Gives the peer's warning, if it has one.
pub(super) fn store(link: &mut Association, id: u16, object: &DefaultDicomObject) -> Result<Option<String>, SendFault> {
    let (class, instance) =
        (object.meta().media_storage_sop_class_uid(), object.meta().media_storage_sop_instance_uid());
    let context = link.presentation_contexts().iter().find(|context| context.abstract_syntax == class);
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
    let unencodable = |cause: dicom_object::WriteError| SendFault::Broken(cause.to_string());
    request.write_dataset_with_ts(&mut command, &IMPLICIT_VR_LITTLE_ENDIAN.erased()).map_err(unencodable)?;
    object.write_dataset_with_ts(&mut data, syntax).map_err(unencodable)?;
    transmit(link, context, PDataValueType::Command, &command)?;
    transmit(link, context, PDataValueType::Data, &data)?;
    verdict(&answer(link)?, id)
}

fn transmit(link: &mut Association, context: u8, kind: PDataValueType, bytes: &[u8]) -> Result<(), SendFault> {
    // Fragments have an even length (PS3.8 E.2).
    let room =
        (link.acceptor_max_pdu_length() as usize).saturating_sub(FRAGMENT_HEADER).clamp(2, LONGEST_FRAGMENT) & !1;
    let mut fragments = bytes.chunks(room).peekable();
    while let Some(fragment) = fragments.next() {
        let (value_type, is_last) = (kind.clone(), fragments.peek().is_none());
        let value = PDataValue { presentation_context_id: context, value_type, is_last, data: fragment.into() };
        link.send(&Pdu::PData { data: vec![value] })?;
    }
    Ok(())
}

/// The next command from the peer, which may come in fragments.
fn answer(link: &mut Association) -> Result<InMemDicomObject, SendFault> {
    let mut bytes = Vec::new();
    for _ in 0..MOST_ANSWER_FRAGMENTS {
        let values = match link.receive()? {
            Pdu::PData { data } => data,
            other => return Err(SendFault::out_of_turn(&other)),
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
    SendFault::Broken("the peer's answer is no answer to our C-STORE".into())
}

/// What a status means (PS3.7 C and PS3.4 B.2.3). Any status that is neither success nor a warning is a failure.
fn verdict(answer: &InMemDicomObject, id: u16) -> Result<Option<String>, SendFault> {
    let number = |tag| answer.get(tag).and_then(|element| element.to_int::<u16>().ok());
    let is_ours =
        number(tags::COMMAND_FIELD) == Some(STORE_RESPONSE) && number(tags::MESSAGE_ID_BEING_RESPONDED_TO) == Some(id);
    let status = number(tags::STATUS).filter(|_| is_ours).ok_or_else(unreadable)?;
    let meaning = match status {
        0 => return Ok(None),
        0x0122 => ", SOP class not supported",
        0x0124 => ", not authorised",
        0xA700..=0xA7FF => ", out of resources",
        0xA900..=0xA9FF | 0xB007 => ", data set does not match its SOP class",
        0xB000 => ", elements were changed",
        0xB006 => ", elements were discarded",
        0xC000..=0xCFFF => ", cannot understand",
        _ => "",
    };
    let comment = answer.get(tags::ERROR_COMMENT).and_then(|element| element.to_str().ok());
    let comment = comment.map(|comment| format!(", {:?}", comment.chars().take(64).collect::<String>()));
    let words = format!("{status:04X}{meaning}{}", comment.unwrap_or_default());
    if matches!(status, 0x0001 | 0x0107 | 0x0116 | 0xB000..=0xBFFF) {
        Ok(Some(words))
    } else {
        Err(SendFault::Refused(words))
    }
}
