//! One reader's socket.
//!
//! What is asked within a cycle is merged, so that a fast drag never queues work. A socket has one picture in the
//! making at a time and waits its turn for each, so no reader gets more of the processor than another.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use endorama_model::Edit;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until, timeout};

use super::access::{Grant, hash};
use super::library::Study;
use super::protocol::{Said, Work, bundle};
use super::studio::Made;
use super::{Refusal, Shared, blocking, limits, log};

/// The close code after which a client does not come back.
const FOR_GOOD: u16 = 4000;

/// Why a socket ends: a close code and words.
type End = (u16, String);

struct Session {
    socket: WebSocket,
    shared: Arc<Shared>,
    study: Arc<Study>,
    grant: Arc<Grant>,
    peer: SocketAddr,
    /// The seat in the room, once the reader has said hello, and the id by which the others know the reader.
    seat: Option<u64>,
    reader: String,
    name: String,
    waiting: Vec<(u32, usize, Work)>,
    in_the_making: usize,
    next_cycle: Instant,
    next_edit: Instant,
    messages_this_second: u32,
}

pub(super) async fn run(
    socket: WebSocket,
    shared: Arc<Shared>,
    study: Arc<Study>,
    grant: Arc<Grant>,
    peer: SocketAddr,
) {
    let (now, reader, name, waiting) = (Instant::now(), String::new(), String::new(), Vec::new());
    let mut session = Session {
        socket,
        shared,
        study,
        grant,
        peer,
        seat: None,
        reader,
        name,
        waiting,
        in_the_making: 0,
        next_cycle: now,
        next_edit: now,
        messages_this_second: 0,
    };
    let Err((code, reason)) = session.serve().await;
    if let Some(seat) = session.seat {
        session.study.room.leave(seat);
        session.log("left");
    }
    let reason = &reason[..reason.floor_char_boundary(120)];
    let _ = session.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))).await;
}

async fn make(shared: Arc<Shared>, study: Arc<Study>, scan: usize, work: Work) -> Result<Made, Refusal> {
    let (shared, study) = blocking(move || shared.studio.prepare(&study, scan, work).map(|()| (shared, study))).await?;
    let turn = shared.studio.turn_for_views().await;
    blocking(move || (shared.studio.make(&study, scan, work), turn).0).await
}

fn answer(id: u32, outcome: Result<Value, String>) -> Message {
    Message::text(match outcome {
        Ok(value) => json!({ "say": "answer", "id": id, "value": value }).to_string(),
        Err(error) => json!({ "say": "answer", "id": id, "error": error }).to_string(),
    })
}

fn gone<T>(_: T) -> End {
    (close_code::AWAY, String::new())
}

impl Session {
    async fn serve(&mut self) -> Result<std::convert::Infallible, End> {
        let study = self.study.clone();
        let mut channels = [&study.room.company, &study.room.scene, &study.room.reading].map(|room| room.subscribe());
        channels.iter_mut().for_each(|channel| channel.mark_changed());
        let [company, scene, reading] = &mut channels;
        let (finished, mut pictures) = mpsc::channel(1);
        let (mut seconds, mut heard) = (interval(Duration::from_secs(1)), Instant::now());
        seconds.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let (seated, may_draw) = (self.seat.is_some(), self.in_the_making == 0 && !self.waiting.is_empty());
            let news = tokio::select! {
                message = self.socket.recv() => {
                    heard = Instant::now();
                    self.hear(message.ok_or(()).map_err(gone)?.map_err(gone)?).await?;
                    continue;
                }
                () = sleep_until(self.next_cycle), if may_draw => {
                    self.start_cycle(finished.clone());
                    continue;
                }
                Some(picture) = pictures.recv() => {
                    self.in_the_making -= 1;
                    self.send(picture).await?;
                    continue;
                }
                _ = seconds.tick() => {
                    self.keep_house(heard).await?;
                    continue;
                }
                Ok(()) = company.changed(), if seated => company.borrow_and_update().clone(),
                Ok(()) = scene.changed(), if seated => scene.borrow_and_update().clone(),
                Ok(()) = reading.changed(), if seated => reading.borrow_and_update().clone(),
            };
            if !news.is_empty() {
                self.check_grant()?;
                self.send(Message::text(news)).await?;
            }
        }
    }

    async fn send(&mut self, message: Message) -> Result<(), End> {
        timeout(limits::REQUEST_TIME, self.socket.send(message)).await.map_err(gone)?.map_err(gone)
    }

    fn check_grant(&self) -> Result<(), End> {
        if self.grant.holds_at(SystemTime::now()) { Ok(()) } else { Err((FOR_GOOD, "This link has ended.".into())) }
    }

    async fn keep_house(&mut self, heard: Instant) -> Result<(), End> {
        self.check_grant()?;
        self.messages_this_second = 0;
        if heard.elapsed() > limits::IDLE_TIME {
            return Err(gone(()));
        }
        let study = self.study.clone();
        let looked = blocking(move || study.room.look_again().map_err(|error| study.fault(error))).await;
        match looked {
            Err(Refusal(_, words)) => {
                self.send(Message::text(json!({ "say": "fault", "words": words }).to_string())).await
            }
            Ok(()) => Ok(()),
        }
    }

    async fn hear(&mut self, message: Message) -> Result<(), End> {
        self.check_grant()?;
        self.messages_this_second += 1;
        if self.messages_this_second > limits::MESSAGES_PER_SECOND {
            return Err((close_code::POLICY, "Too many messages.".into()));
        }
        let Message::Text(text) = message else { return Ok(()) };
        let said = serde_json::from_str(&text).map_err(|cause| (close_code::INVALID, cause.to_string()))?;
        let (id, outcome) = match said {
            Said::Hello { client, name, digest } => return self.greet(&client, &name, &digest).await,
            _ if self.seat.is_none() => return Err((close_code::POLICY, "Say hello first.".into())),
            Said::Scene { .. } if text.len() > limits::SCENE_BYTES => {
                return Err((close_code::SIZE, "Too large a scene.".into()));
            }
            Said::Scene { scene } => {
                self.study.room.show(&self.reader, &scene);
                return Ok(());
            }
            Said::Lead { on } => {
                self.study.room.lead(&self.reader, on);
                return Ok(());
            }
            Said::Work { id, scan, work } => {
                let needless = self.waiting.iter().position(|(.., earlier)| work.replaces(earlier));
                self.waiting.push((id, scan, work));
                let Some(place) = needless else { return Ok(()) };
                (self.waiting.remove(place).0, Ok(Value::Null))
            }
            Said::Edit { id, once, edit } => (id, self.edit(&once, *edit).await),
            Said::Invite { id, .. } | Said::Revoke { id } if self.grant.link.is_some() => {
                (id, Err("Only a holder of the server's secret makes and ends links.".into()))
            }
            Said::Invite { id, may_write, minutes } => (id, self.invite(may_write, minutes)),
            Said::Revoke { id } => {
                self.shared.keys.revoke(&self.study.id);
                self.log("ended the links to");
                (id, Ok(true.into()))
            }
            Said::Ping { id } => (id, Ok(true.into())),
        };
        self.send(answer(id, outcome)).await
    }

    async fn greet(&mut self, client: &str, name: &str, digest: &str) -> Result<(), End> {
        if digest != self.study.digest() {
            return Err((FOR_GOOD, "The archive was replaced. Reload this page.".into()));
        }
        // The others see only a hash, so nobody can pass for another reader.
        self.reader = BASE64_URL_SAFE_NO_PAD.encode(&hash(format!("{} {client}", self.grant))[..9]);
        self.name = name.chars().filter(|letter| !letter.is_control()).take(limits::NAME_CHARACTERS).collect();
        self.seat = Some(self.study.room.enter(self.seat, &self.reader, &self.name));
        self.log("joined");
        self.send(Message::text(json!({ "say": "welcome", "reader": self.reader }).to_string())).await
    }

    async fn edit(&mut self, once: &str, edit: Edit) -> Result<Value, String> {
        if !self.grant.may_write() {
            return Err("This link is read-only.".into());
        }
        sleep_until(self.next_edit).await;
        let (study, once) =
            (self.study.clone(), BASE64_URL_SAFE_NO_PAD.encode(hash(format!("{} {once}", self.reader))));
        let scans = study.archive.study().scans.len();
        let made = blocking(move || study.room.edit(once, edit, scans).map_err(|cause| study.fault(cause))).await;
        self.next_edit = Instant::now() + limits::EDIT_PAUSE;
        made.map_err(|refusal| refusal.1)?;
        self.log("edited the findings of");
        Ok(true.into())
    }

    fn invite(&self, may_write: bool, minutes: f32) -> Result<Value, String> {
        let (key, number) = self.shared.keys.invite(&self.study.id, self.study.digest(), may_write, minutes)?;
        self.log(&format!(
            "made link {number} ({}, {minutes} min) to",
            if may_write { "writing" } else { "read-only" }
        ));
        Ok(key.into())
    }

    fn start_cycle(&mut self, finished: mpsc::Sender<Message>) {
        let (shared, study, all) = (self.shared.clone(), self.study.clone(), std::mem::take(&mut self.waiting));
        (self.in_the_making, self.next_cycle) = (all.len(), Instant::now() + limits::CYCLE);
        tokio::spawn(async move {
            for (id, scan, work) in all {
                let message = match make(shared.clone(), study.clone(), scan, work).await {
                    Ok((value, parts)) => {
                        Message::binary(bundle(json!({ "say": "answer", "id": id, "value": value }), &parts))
                    }
                    Err(refusal) => answer(id, Err(refusal.1)),
                };
                if finished.send(message).await.is_err() {
                    return;
                }
            }
        });
    }

    fn log(&self, did: &str) {
        log(
            self.peer,
            format_args!("{} {:?} {did} study {}", self.grant, self.name, self.study.digest().escape_debug()),
        );
    }
}
