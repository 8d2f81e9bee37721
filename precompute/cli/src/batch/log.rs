//! The batch's account of each patient, which holds no name unless a person is watching.

use std::io::IsTerminal;

use super::inbox::Patient;

/// Tells of a patient: by the entry's name on a terminal, and elsewhere by its log ID.
pub(super) fn tell_of(patient: &Patient, event: &str) {
    if std::io::stderr().is_terminal() {
        tell!("{}: {event}", patient.input);
    } else {
        let clauses: Vec<_> = event.split(": ").filter(|clause| !holds_path_of(patient, clause)).collect();
        tell!("patient {}: {}", patient.id, clauses.join(": "));
    }
}

/// Whether the text has a path of the patient's input or archive, which may be named after them.
fn holds_path_of(patient: &Patient, text: &str) -> bool {
    (text.contains(&patient.stem) && text.contains(['/', '\\'])) || text.contains(&*patient.path.to_string_lossy())
}
