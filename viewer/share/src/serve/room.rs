//! The readers of one study: who is there, who leads, what the leader sees, and the reading that they share.
//!
//! Each of these is a value of which only the last counts, so a slow reader skips some and delays nobody.

use std::collections::{HashMap, VecDeque};
use std::net::IpAddr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use endorama_archive::Findings;
use endorama_model::{Edit, Finding, Reading};
use serde_json::{Value, json};
use tokio::sync::watch;

use super::{limits, lock};

/// How often the findings are read again, for edits that other programs made.
const LOOK_AGAIN: Duration = Duration::from_secs(2);
/// The log names a visitor again after this long without a request.
const VISIT: Duration = Duration::from_secs(600);
const REMEMBERED_EDITS: usize = 1024;

pub(super) struct Room {
    /// Each holds the last message of its kind, or nothing.
    pub company: watch::Sender<String>,
    pub scene: watch::Sender<String>,
    pub reading: watch::Sender<String>,
    people: Mutex<People>,
    notebook: Mutex<Notebook>,
    visits: Mutex<HashMap<(IpAddr, String), Instant>>,
}

#[derive(Default)]
struct People {
    /// For each socket, its reader's id and name.
    seated: Vec<(u64, String, String)>,
    seats_given: u64,
    /// A leader whose connection drops stays the leader, until another takes the lead or everyone has left.
    leader: Option<String>,
}

struct Notebook {
    findings: Findings,
    made: VecDeque<String>,
    looked: Option<Instant>,
}

fn publish(channel: &watch::Sender<String>, message: &Value) {
    let message = message.to_string();
    channel.send_if_modified(|last| std::mem::replace(last, message.clone()) != message);
}

impl Room {
    pub(super) fn new(findings: Findings) -> Self {
        let [company, scene, reading] = [(); 3].map(|()| watch::Sender::default());
        let notebook = Mutex::new(Notebook { findings, made: VecDeque::new(), looked: None });
        Self { company, scene, reading, people: Mutex::default(), notebook, visits: Mutex::default() }
    }

    pub(super) fn is_new_visit(&self, address: IpAddr, grant: String) -> bool {
        let mut visits = lock(&self.visits);
        visits.retain(|_, last| last.elapsed() < VISIT);
        visits.insert((address, grant), Instant::now()).is_none()
    }

    /// Seats a reader, or renames one who has a seat. Returns the seat.
    pub(super) fn enter(&self, seat: Option<u64>, reader: &str, name: &str) -> u64 {
        self.rearrange(|people| {
            people.seats_given += 1;
            people.seated.retain(|(taken, ..)| Some(*taken) != seat);
            people.seated.push((people.seats_given, reader.into(), name.into()));
            people.seats_given
        })
    }

    pub(super) fn leave(&self, seat: u64) {
        self.rearrange(|people| {
            people.seated.retain(|(taken, ..)| *taken != seat);
            people.leader.take_if(|_| people.seated.is_empty());
        });
    }

    pub(super) fn lead(&self, reader: &str, on: bool) {
        self.rearrange(|people| {
            people.leader =
                if on { Some(reader.into()) } else { people.leader.take().filter(|leader| leader != reader) };
        });
    }

    fn rearrange<T>(&self, change: impl FnOnce(&mut People) -> T) -> T {
        let mut people = lock(&self.people);
        let outcome = change(&mut people);
        let readers: serde_json::Map<_, _> =
            people.seated.iter().map(|(_, id, name)| (id.clone(), json!(name))).collect();
        publish(&self.company, &json!({ "say": "company", "readers": readers, "leader": people.leader }));
        outcome
    }

    /// Passes on a view, if it is the leader's.
    pub(super) fn show(&self, reader: &str, scene: &Value) {
        if lock(&self.people).leader.as_deref() == Some(reader) {
            publish(&self.scene, &json!({ "say": "scene", "from": reader, "scene": scene }));
        }
    }

    /// Reads the findings again, unless that was just done.
    pub(super) fn look_again(&self) -> endorama_archive::Result<()> {
        let mut notebook = lock(&self.notebook);
        if notebook.looked.is_none_or(|looked| looked.elapsed() >= LOOK_AGAIN) {
            self.tell(&notebook.findings.load()?);
            notebook.looked = Some(Instant::now());
        }
        Ok(())
    }

    /// Brings an edit to the disk, and then to every reader.
    pub(super) fn edit(&self, once: String, edit: Edit, scans: usize) -> Result<(), String> {
        let mut notebook = lock(&self.notebook);
        if notebook.made.contains(&once) {
            return Ok(());
        }
        check(&edit, &notebook.findings.load().map_err(|error| error.to_string())?, scans)?;
        let (reading, _) = notebook.findings.apply(edit).map_err(|error| error.to_string())?;
        notebook.made.truncate(REMEMBERED_EDITS);
        notebook.made.push_front(once);
        self.tell(&reading);
        Ok(())
    }

    fn tell(&self, reading: &Reading) {
        publish(&self.reading, &json!({ "say": "reading", "reading": reading }));
    }
}

/// Only findings are edited here, and none that could not be read back: JSON has no word for infinity.
fn check(edit: &Edit, reading: &Reading, scans: usize) -> Result<(), String> {
    let sound = |finding: &Finding| {
        let text = serde_json::to_string(finding).unwrap_or_default();
        let survives = serde_json::from_str::<Finding>(&text).is_ok_and(|read| read == *finding);
        survives && text.len() <= limits::FINDING_BYTES && finding.scan < scans && !finding.id.is_empty()
    };
    let fits = |finding: &Finding| reading.findings.len() < limits::FINDINGS || reading.finding(&finding.id).is_some();
    let allowed = match edit {
        Edit::Add(finding) => sound(finding) && fits(finding),
        Edit::Change { before, after } => sound(before) && sound(after) && fits(after),
        Edit::Remove(id) => id.len() <= limits::FINDING_BYTES,
        Edit::Dismiss([scan, rank]) | Edit::Restore([scan, rank]) => *scan < scans && *rank < limits::FINDINGS,
        _ => return Err("The conclusion, the category and the signature are set in the desktop viewer.".into()),
    };
    if allowed { Ok(()) } else { Err("The finding is too large, one too many, or lies in no scan.".into()) }
}
