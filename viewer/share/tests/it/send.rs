//! C-STORE to a peer of our own on loopback, which goes wrong in the ways that a PACS does.

use std::net::TcpListener;
use std::thread::{self, JoinHandle};

use dicom_core::{DataElement, PrimitiveValue, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_object::InMemDicomObject;
use dicom_transfer_syntax_registry::entries::IMPLICIT_VR_LITTLE_ENDIAN;
use dicom_ul::ServerAssociationOptions;
use dicom_ul::pdu::{PDataValue, PDataValueType, Pdu};

use crate::sample::Sample;
use crate::tools::{fails, share};

const BOTH: &[&str] = &[uids::ENCAPSULATED_PDF_STORAGE, uids::SECONDARY_CAPTURE_IMAGE_STORAGE];

#[derive(Clone, Copy)]
enum Reply {
    Status(u16),
    /// Success, but for another request.
    Misnumbered,
    Silence,
    Abort,
}

/// A peer that takes only the implicit syntax and short PDUs, and answers in fragments. It gives the objects that came.
fn peer(classes: &'static [&str], replies: Vec<Reply>) -> (u16, JoinHandle<Vec<InMemDicomObject>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let serve = move || {
        let options = ServerAssociationOptions::new().accept_called_ae_title().ae_title("PACS").max_pdu_length(4097);
        let options = options.with_transfer_syntax(uids::IMPLICIT_VR_LITTLE_ENDIAN);
        let options = classes.iter().fold(options, |options, class| options.with_abstract_syntax(*class));
        let Ok(mut link) = options.establish(listener.accept().unwrap().0) else { return Vec::new() };
        let (syntax, mut objects, mut bytes, mut id) = (IMPLICIT_VR_LITTLE_ENDIAN.erased(), Vec::new(), Vec::new(), 0);
        while let Ok(Pdu::PData { mut data }) = link.receive() {
            let PDataValue { presentation_context_id, value_type, is_last, data } = data.remove(0);
            assert!(data.len() % 2 == 0 && data.len() + 6 <= 4097);
            bytes.extend(data);
            if !is_last {
                continue;
            }
            let set = InMemDicomObject::read_dataset_with_ts(&*std::mem::take(&mut bytes), &syntax).unwrap();
            if value_type == PDataValueType::Command {
                id = set.element(tags::MESSAGE_ID).unwrap().to_int().unwrap();
                continue;
            }
            objects.push(set);
            let (id, status) = match replies[objects.len() - 1] {
                Reply::Status(status) => (id, status),
                Reply::Misnumbered => (id + 1, 0),
                Reply::Silence => continue,
                Reply::Abort => {
                    link.abort().unwrap();
                    return objects;
                }
            };
            let fields =
                [(tags::COMMAND_FIELD, 0x8001), (tags::MESSAGE_ID_BEING_RESPONDED_TO, id), (tags::STATUS, status)];
            let fields =
                fields.map(|(tag, value): (_, u16)| DataElement::new(tag, VR::US, PrimitiveValue::from(value)));
            let mut answer = Vec::new();
            InMemDicomObject::command_from_element_iter(fields).write_dataset_with_ts(&mut answer, &syntax).unwrap();
            for (part, is_last) in [(&answer[..10], false), (&answer[10..], true)] {
                let value_type = PDataValueType::Command;
                let data = vec![PDataValue { presentation_context_id, value_type, is_last, data: part.into() }];
                link.send(&Pdu::PData { data }).unwrap();
            }
        }
        objects
    };
    (port, thread::spawn(serve))
}

/// Sends an unread study: the report and two maps. Gives the error, and how many objects the peer saw.
fn failure(title: &str, classes: &'static [&str], replies: &[Reply]) -> (String, usize) {
    let (sample, (port, peer)) = (Sample::unread(), peer(classes, replies.into()));
    let timeout = if replies.iter().any(|reply| matches!(reply, Reply::Silence)) { "2" } else { "60" };
    let message =
        fails(&mut share(&[&"send", &sample.archive, &format!("{title}@127.0.0.1:{port}"), &"--timeout", &timeout]));
    (message, peer.join().unwrap().len())
}

#[test]
fn a_warning_status_counts_as_stored_and_is_passed_on() {
    let (sample, (port, peer)) = (Sample::unread(), peer(BOTH, [0, 0xB000, 0].map(Reply::Status).into()));
    let run = share(&[&"send", &sample.archive, &format!("PACS@127.0.0.1:{port}")]).output().unwrap();
    let warning = String::from_utf8(run.stderr).unwrap();
    assert!(run.status.success() && warning.contains("picture-001.dcm with status B000"), "{warning}");
    let objects = peer.join().unwrap();
    assert_eq!(objects.len(), 3);
    assert_eq!(objects[2].element(tags::PATIENT_NAME).unwrap().to_str().unwrap(), "Quillfeather^Zénobie");
}

#[test]
fn a_refusal_is_reported_as_one() {
    let (message, seen) = failure("ANOTHER", BOTH, &[]);
    assert!(seen == 0 && message.contains("refused the association (called AE title not recognized)"), "{message}");
    let (message, _) = failure("PACS", BOTH, &[Reply::Status(0xA700); 3]);
    assert!(message.contains("confirmed no object") && message.contains("A700, out of resources"), "{message}");
}

#[test]
fn a_partial_send_tells_how_far_it_came() {
    let (message, seen) = failure("PACS", &BOTH[1..], &[Reply::Status(0); 2]);
    assert!(seen == 2 && message.contains("2 of 3 objects, and not report.dcm: it refused this kind"), "{message}");
    let (message, _) = failure("PACS", BOTH, &[Reply::Status(0), Reply::Abort]);
    assert!(message.contains("partial send") && message.contains("1 of 3") && message.contains("aborted"), "{message}");
}

#[test]
fn silence_or_an_answer_to_something_else_confirms_nothing() {
    let (message, _) = failure("PACS", BOTH, &[Reply::Silence]);
    assert!(message.contains("confirmed no object: it timed out") && message.contains("--timeout"), "{message}");
    let (message, _) = failure("PACS", BOTH, &[Reply::Misnumbered]);
    assert!(message.contains("confirmed no object: the connection broke off"), "{message}");
}

#[test]
fn a_wrong_address_is_a_wrong_call() {
    assert_eq!(share(&[&"send", &"any.endo", &"PACS"]).output().unwrap().status.code(), Some(2));
}
