//! What all requests share.

use std::sync::Arc;

use axum::body::Bytes;
use tokio::sync::Semaphore;

use super::access::Keys;
use super::library::Library;
use super::options::ServeOptions;
use super::render_service::RenderService;

pub(super) struct Shared {
    /// With the port that was taken, and without the secret.
    pub options: ServeOptions,
    pub keys: Keys,
    pub library: Library,
    pub renderer: RenderService,
    /// A permit for each WebSocket.
    pub sockets: Arc<Semaphore>,
    /// The browser viewer, as one HTML file.
    pub viewer: Bytes,
}
