//! The routes. Each lies behind the guard, which has put the request's grant beside it.

use std::net::SocketAddr;
use std::ops::Range;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{ConnectInfo, Path, State, WebSocketUpgrade};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{any, get};
use axum::{Extension, Json, Router};
use serde_json::{Value, json};

use super::access::Grant;
use super::range::{Wanted, wanted};
use super::refusal::Refusal;
use super::state::Shared;
use super::study::Study;
use super::threads::blocking;
use super::{guard, limits, session};

const CHUNK_BYTES: u64 = 64 << 10;

type Server = State<Arc<Shared>>;
type Granted = Extension<Arc<Grant>>;
type Peer = ConnectInfo<SocketAddr>;

pub(super) fn all(shared: Arc<Shared>) -> Router {
    Router::new()
        .route("/", get(|State(shared): Server| async move { Html(shared.viewer.clone()) }))
        .route("/api/grant", get(grant))
        .route("/api/studies", get(worklist))
        .route("/api/studies/{id}/opening", get(opening))
        .route("/api/studies/{id}/archive", get(archive))
        .route("/api/studies/{id}/overview/{scan}", get(overview))
        .route("/api/studies/{id}/small/{scan}/{node}", get(small_cube))
        .route("/api/studies/{id}/socket", any(socket))
        .layer(axum::middleware::from_fn_with_state(shared.clone(), guard::guard))
        .with_state(shared)
}

async fn grant(Extension(grant): Granted) -> Json<Value> {
    Json(json!({ "study": grant.link.as_ref().map(|link| &link.study), "may_write": grant.may_write() }))
}

async fn worklist(State(shared): Server, Extension(grant): Granted) -> Result<Json<Vec<Value>>, Refusal> {
    if grant.link.is_some() {
        return Err(Refusal::OtherStudy);
    }
    blocking(move || shared.library.worklist()).await.map(Json)
}

/// The study with an id, if the grant reaches it. `afresh` looks whether its file was replaced.
async fn study(
    shared: &Arc<Shared>,
    grant: &Grant,
    peer: SocketAddr,
    id: String,
    afresh: bool,
) -> Result<Arc<Study>, Refusal> {
    if grant.link.as_ref().is_some_and(|link| link.study != id) {
        tracing::info!("{} {grant} refused: another study", peer.ip());
        return Err(Refusal::OtherStudy);
    }
    let (known, opener) = (shared.library.opened(&id).filter(|_| !afresh), shared.clone());
    let study = match known {
        Some(study) => study,
        None => blocking(move || opener.library.open(&id)).await?,
    };
    if grant.link.as_ref().is_some_and(|link| link.digest != study.digest()) {
        return Err(Refusal::OtherStudy);
    }
    if study.room.is_new_visit(peer.ip(), grant.to_string()) {
        tracing::info!("{} {grant} opened study {}", peer.ip(), study.digest().escape_debug());
    }
    Ok(study)
}

async fn opening(
    State(shared): Server,
    Extension(grant): Granted,
    ConnectInfo(peer): Peer,
    Path(id): Path<String>,
) -> Result<Bytes, Refusal> {
    Ok(study(&shared, &grant, peer, id, true).await?.opening.clone())
}

async fn archive(
    State(shared): Server,
    Extension(grant): Granted,
    ConnectInfo(peer): Peer,
    Path(id): Path<String>,
    method: Method,
    headers: HeaderMap,
) -> Result<Response, Refusal> {
    let study = study(&shared, &grant, peer, id, false).await?;
    let length = study.length;
    let answer = Response::builder().header(header::ACCEPT_RANGES, "bytes").header(header::ETAG, &study.etag);
    let (answer, range) = match wanted(&method, &headers, &study.etag, length) {
        Wanted::Changed => return Err(Refusal::ArchiveChanged),
        Wanted::Unsatisfiable => (
            answer.status(StatusCode::RANGE_NOT_SATISFIABLE).header(header::CONTENT_RANGE, format!("bytes */{length}")),
            0..0,
        ),
        Wanted::Part(range) => {
            let stated = format!("bytes {}-{}/{length}", range.start, range.end - 1);
            (answer.status(StatusCode::PARTIAL_CONTENT).header(header::CONTENT_RANGE, stated), range)
        }
        Wanted::Whole => (answer, 0..length),
    };
    let answer =
        answer.header(header::CONTENT_TYPE, "application/zip").header(header::CONTENT_LENGTH, range.end - range.start);
    answer.body(chunks(study, range)).map_err(Refusal::internal)
}

/// Read only as fast as the client takes it.
fn chunks(study: Arc<Study>, range: Range<u64>) -> Body {
    Body::from_stream(futures_util::stream::try_unfold(range, move |left| {
        let study = study.clone();
        async move {
            let end = left.end.min(left.start + CHUNK_BYTES);
            if left.is_empty() {
                return Ok::<_, std::io::Error>(None);
            }
            let chunk = tokio::task::spawn_blocking(move || study.read(left.start..end)).await??;
            Ok(Some((chunk, end..left.end)))
        }
    }))
}

async fn overview(
    State(shared): Server,
    Extension(grant): Granted,
    ConnectInfo(peer): Peer,
    Path((id, scan)): Path<(String, usize)>,
) -> Result<Bytes, Refusal> {
    let (study, _own_permit) = (study(&shared, &grant, peer, id, false).await?, grant.cubes.acquire().await);
    let permit = shared.renderer.copy_permit().await;
    blocking(move || (shared.renderer.overview(&study, scan), permit).0).await
}

async fn small_cube(
    State(shared): Server,
    Extension(grant): Granted,
    ConnectInfo(peer): Peer,
    Path((id, scan, node)): Path<(String, usize, usize)>,
) -> Result<Bytes, Refusal> {
    let (study, _own_permit) = (study(&shared, &grant, peer, id, false).await?, grant.cubes.acquire().await);
    let permit = shared.renderer.copy_permit().await;
    blocking(move || (shared.renderer.small_cube(&study, scan, node), permit).0).await
}

async fn socket(
    State(shared): Server,
    Extension(grant): Granted,
    ConnectInfo(peer): Peer,
    Path(id): Path<String>,
    upgrade: WebSocketUpgrade,
) -> Result<impl IntoResponse, Refusal> {
    let study = study(&shared, &grant, peer, id, false).await?;
    let permits = [&shared.sockets, &grant.sockets].map(|permits| permits.clone().try_acquire_owned());
    if permits.iter().any(Result::is_err) {
        return Err(Refusal::TooManyReaders);
    }
    let upgrade = upgrade.max_message_size(limits::MESSAGE_BYTES).max_frame_size(limits::MESSAGE_BYTES);
    Ok(upgrade.on_upgrade(move |socket| async move {
        session::run(socket, shared, study, grant, peer).await;
        drop(permits);
    }))
}
