//! One reader's WebSocket.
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
use super::limits;
use super::protocol::{ClientMessage, RenderRequest, Rendered, bundle};
use super::refusal::Refusal;
use super::state::Shared;
use super::study::Study;
use super::threads::blocking;

/// The close code after which a client does not come back.
const FINAL_CLOSE: u16 = 4000;

/// Why a socket ends: the code and the reason of its close frame.
struct Close(u16, String);

struct Session {
    socket: WebSocket,
    shared: Arc<Shared>,
    study: Arc<Study>,
    grant: Arc<Grant>,
    peer: SocketAddr,
    /// The socket's number in the room, once the reader has sent `hello`, and the id by which the others know the reader.
    number: Option<u64>,
    reader: String,
    name: String,
    waiting: Vec<(u32, usize, RenderRequest)>,
    rendering: usize,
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
        number: None,
        reader,
        name,
        waiting,
        rendering: 0,
        next_cycle: now,
        next_edit: now,
        messages_this_second: 0,
    };
    let Err(Close(code, reason)) = session.serve().await;
    if let Some(number) = session.number {
        session.study.room.leave(number);
        session.log("left");
    }
    let reason = &reason[..reason.floor_char_boundary(120)];
    let _ = session.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))).await;
}

async fn render(shared: Arc<Shared>, study: Arc<Study>, scan: usize, work: RenderRequest) -> Result<Rendered, Refusal> {
    let (shared, study) =
        blocking(move || shared.renderer.prepare(&study, scan, work).map(|()| (shared, study))).await?;
    let permit = shared.renderer.view_permit().await;
    blocking(move || (shared.renderer.render(&study, scan, work), permit).0).await
}

fn answer(id: u32, outcome: Result<Value, Refusal>) -> Message {
    Message::text(match outcome {
        Ok(value) => json!({ "say": "answer", "id": id, "value": value }).to_string(),
        Err(error) => json!({ "say": "answer", "id": id, "error": error.to_string() }).to_string(),
    })
}

fn gone<T>(_: T) -> Close {
    Close(close_code::AWAY, String::new())
}

impl Session {
    async fn serve(&mut self) -> Result<std::convert::Infallible, Close> {
        let study = self.study.clone();
        let mut channels = [&study.room.presence, &study.room.scene, &study.room.reading].map(|room| room.subscribe());
        channels.iter_mut().for_each(|channel| channel.mark_changed());
        let [presence, scene, reading] = &mut channels;
        let (finished, mut pictures) = mpsc::channel(1);
        let (mut seconds, mut last_received) = (interval(Duration::from_secs(1)), Instant::now());
        seconds.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let (joined, may_draw) = (self.number.is_some(), self.rendering == 0 && !self.waiting.is_empty());
            let broadcast = tokio::select! {
                message = self.socket.recv() => {
                    last_received = Instant::now();
                    self.receive(message.ok_or(()).map_err(gone)?.map_err(gone)?).await?;
                    continue;
                }
                () = sleep_until(self.next_cycle), if may_draw => {
                    self.start_cycle(finished.clone());
                    continue;
                }
                Some(picture) = pictures.recv() => {
                    self.rendering -= 1;
                    self.send(picture).await?;
                    continue;
                }
                _ = seconds.tick() => {
                    self.on_second(last_received).await?;
                    continue;
                }
                Ok(()) = presence.changed(), if joined => presence.borrow_and_update().clone(),
                Ok(()) = scene.changed(), if joined => scene.borrow_and_update().clone(),
                Ok(()) = reading.changed(), if joined => reading.borrow_and_update().clone(),
            };
            if !broadcast.is_empty() {
                self.check_grant()?;
                self.send(Message::text(broadcast)).await?;
            }
        }
    }

    async fn send(&mut self, message: Message) -> Result<(), Close> {
        timeout(limits::REQUEST_TIME, self.socket.send(message)).await.map_err(gone)?.map_err(gone)
    }

    fn check_grant(&self) -> Result<(), Close> {
        if self.grant.holds_at(SystemTime::now()) {
            Ok(())
        } else {
            Err(Close(FINAL_CLOSE, "This link has ended.".into()))
        }
    }

    async fn on_second(&mut self, last_received: Instant) -> Result<(), Close> {
        self.check_grant()?;
        self.messages_this_second = 0;
        if last_received.elapsed() > limits::IDLE_TIME {
            return Err(gone(()));
        }
        let study = self.study.clone();
        let Err(refusal) = blocking(move || study.room.reload()).await else { return Ok(()) };
        self.send(Message::text(json!({ "say": "fault", "words": refusal.to_string() }).to_string())).await
    }

    async fn receive(&mut self, message: Message) -> Result<(), Close> {
        self.check_grant()?;
        self.messages_this_second += 1;
        if self.messages_this_second > limits::MESSAGES_PER_SECOND {
            return Err(Close(close_code::POLICY, "Too many messages.".into()));
        }
        let Message::Text(text) = message else { return Ok(()) };
        let message = serde_json::from_str(&text).map_err(|cause| Close(close_code::INVALID, cause.to_string()))?;
        let (id, outcome) = match message {
            ClientMessage::Hello { client, name, digest } => return self.join(&client, &name, &digest).await,
            _ if self.number.is_none() => return Err(Close(close_code::POLICY, "Say hello first.".into())),
            ClientMessage::Scene { .. } if text.len() > limits::SCENE_BYTES => {
                return Err(Close(close_code::SIZE, "Too large a scene.".into()));
            }
            ClientMessage::Scene { scene } => {
                self.study.room.show(&self.reader, &scene);
                return Ok(());
            }
            ClientMessage::Lead { on } => {
                self.study.room.lead(&self.reader, on);
                return Ok(());
            }
            ClientMessage::Work { id, scan, work } => {
                let needless = self.waiting.iter().position(|(.., earlier)| work.replaces(earlier));
                self.waiting.push((id, scan, work));
                let Some(place) = needless else { return Ok(()) };
                (self.waiting.remove(place).0, Ok(Value::Null))
            }
            ClientMessage::Edit { id, once, edit } => (id, self.edit(&once, *edit).await),
            ClientMessage::Invite { id, .. } | ClientMessage::Revoke { id } if self.grant.link.is_some() => {
                (id, Err(Refusal::NeedsSecret))
            }
            ClientMessage::Invite { id, may_write, minutes } => (id, self.invite(may_write, minutes)),
            ClientMessage::Revoke { id } => {
                self.shared.keys.revoke(&self.study.id);
                self.log("ended the links to");
                (id, Ok(true.into()))
            }
            ClientMessage::Ping { id } => (id, Ok(true.into())),
        };
        self.send(answer(id, outcome)).await
    }

    async fn join(&mut self, client: &str, name: &str, digest: &str) -> Result<(), Close> {
        if digest != self.study.digest() {
            return Err(Close(FINAL_CLOSE, "The archive was replaced. Reload this page.".into()));
        }
        // The others see only a hash, so nobody can pass for another reader.
        self.reader = BASE64_URL_SAFE_NO_PAD.encode(&hash(format!("{} {client}", self.grant))[..9]);
        self.name = name.chars().filter(|letter| !letter.is_control()).take(limits::NAME_CHARACTERS).collect();
        self.number = Some(self.study.room.join(self.number, &self.reader, &self.name));
        self.log("joined");
        self.send(Message::text(json!({ "say": "welcome", "reader": self.reader }).to_string())).await
    }

    async fn edit(&mut self, once: &str, edit: Edit) -> Result<Value, Refusal> {
        if !self.grant.may_write() {
            return Err(Refusal::ReadOnly);
        }
        sleep_until(self.next_edit).await;
        let (study, once) =
            (self.study.clone(), BASE64_URL_SAFE_NO_PAD.encode(hash(format!("{} {once}", self.reader))));
        let scans = study.archive.study().scans.len();
        let made = blocking(move || study.room.edit(once, edit, scans)).await;
        self.next_edit = Instant::now() + limits::EDIT_PAUSE;
        made?;
        self.log("edited the findings of");
        Ok(true.into())
    }

    fn invite(&self, may_write: bool, minutes: f32) -> Result<Value, Refusal> {
        let (key, number) = self.shared.keys.invite(&self.study.id, self.study.digest(), may_write, minutes)?;
        self.log(&format!(
            "made link {number} ({}, {minutes} min) to",
            if may_write { "writing" } else { "read-only" }
        ));
        Ok(key.into())
    }

    fn start_cycle(&mut self, finished: mpsc::Sender<Message>) {
        let (shared, study, all) = (self.shared.clone(), self.study.clone(), std::mem::take(&mut self.waiting));
        (self.rendering, self.next_cycle) = (all.len(), Instant::now() + limits::CYCLE);
        tokio::spawn(async move {
            for (id, scan, work) in all {
                let message = match render(shared.clone(), study.clone(), scan, work).await {
                    Ok((value, parts)) => {
                        Message::binary(bundle(json!({ "say": "answer", "id": id, "value": value }), &parts))
                    }
                    Err(refusal) => answer(id, Err(refusal)),
                };
                if finished.send(message).await.is_err() {
                    return;
                }
            }
        });
    }

    /// One line of the access log. Quoting keeps a reader's name from forging another line.
    fn log(&self, did: &str) {
        let (address, digest) = (self.peer.ip(), self.study.digest().escape_debug());
        tracing::info!("{address} {} {:?} {did} study {digest}", self.grant, self.name);
    }
}
