//! The reading server: a folder's archives, for the browser viewer on a tablet and for readers who read together.
//!
//! After the thin clients of wireless virtual colonoscopy and of MEDIFRAME. Unlike theirs, this client gets whole
//! cubes and turns them itself, so only what needs the volume is drawn here. `docs/sharing.md` lists the routes.

mod access;
mod biopsy;
mod cache;
mod door;
mod guard;
mod library;
mod limits;
mod protocol;
mod range;
mod room;
mod routes;
mod session;
mod studio;

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum_server::tls_rustls::{RustlsAcceptor, RustlsConfig};
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;

use crate::{Error, Result};

/// Where and how a [`Server`] listens.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServeOptions {
    /// The address; port 0 takes any that is free.
    pub listen: SocketAddr,
    /// The PEM files of a certificate chain and of its private key.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// Whether a proxy in front of the server speaks TLS for it.
    pub behind_proxy: bool,
    /// The names by which readers reach it, beside its address.
    pub hosts: Vec<String>,
    /// A secret that outlives a restart; by default a new one is drawn.
    pub secret: Option<String>,
}

impl Default for ServeOptions {
    fn default() -> Self {
        let listen = (Ipv4Addr::LOCALHOST, 8420).into();
        Self { listen, tls: None, behind_proxy: false, hosts: Vec::new(), secret: None }
    }
}

/// A reading server that has its port, and answers once it is [run](Server::run).
pub struct Server {
    runtime: Runtime,
    listener: TcpListener,
    tls: Option<RustlsConfig>,
    shared: Arc<Shared>,
}

/// What all requests share.
struct Shared {
    options: ServeOptions,
    keys: access::Keys,
    library: library::Library,
    studio: studio::Studio,
    sockets: Arc<Semaphore>,
    viewer: axum::body::Bytes,
}

impl Server {
    /// Checks the folder and the options, and takes the port. Off loopback it needs TLS or a proxy.
    pub fn bind(folder: &Path, options: &ServeOptions) -> Result<Self> {
        let mut options = options.clone();
        let address = options.listen;
        let failed = |cause: String| Error::Serve { address, cause };
        if !address.ip().is_loopback() && options.tls.is_none() && !options.behind_proxy {
            let advice = "Give --tls-cert and --tls-key, or --behind-proxy if a proxy speaks TLS for it";
            return Err(failed(format!("patient data would cross the network in the clear. {advice}")));
        }
        let library = library::Library::new(folder)
            .map_err(|cause| failed(format!("{} is no folder that can be read ({cause})", folder.display())))?;
        let keys = access::Keys::new(options.secret.take()).map_err(failed)?;
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        let runtime = runtime.enable_all().max_blocking_threads(limits::BLOCKING_THREADS).build();
        let runtime = runtime.map_err(|cause| failed(cause.to_string()))?;
        let tls = options.tls.as_ref().map(|(chain, key)| {
            runtime.block_on(RustlsConfig::from_pem_file(chain, key)).map_err(|cause| {
                failed(format!("{} and {} are no PEM certificate and key ({cause})", chain.display(), key.display()))
            })
        });
        let tls = tls.transpose()?;
        let listener = TcpListener::bind(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (listen, listener) = listener.map_err(|cause| failed(format!("{cause}. Choose another with --listen")))?;
        options.listen = listen;
        let (studio, sockets) = (studio::Studio::new(), Arc::new(Semaphore::new(limits::SOCKETS)));
        let shared = Shared { options, keys, library, studio, sockets, viewer: endorama_web::client().into() };
        Ok(Self { runtime, listener, tls, shared: Arc::new(shared) })
    }

    /// The address of the worklist. It holds the secret, so whoever has it can open every study.
    pub fn url(&self) -> String {
        let ServeOptions { listen, hosts, behind_proxy, .. } = &self.shared.options;
        let scheme = if self.tls.is_some() { "https" } else { "http" };
        let origin = match hosts.first() {
            Some(host) if *behind_proxy => format!("https://{host}"),
            Some(host) => format!("{scheme}://{host}:{}", listen.port()),
            None if listen.ip().is_unspecified() => format!("{scheme}://localhost:{}", listen.port()),
            None => format!("{scheme}://{listen}"),
        };
        format!("{origin}/?key={}", self.shared.keys.secret())
    }

    /// Serves until the program is ended, and logs to standard error. Every edit is on disk before it is confirmed.
    pub fn run(self) -> Result<()> {
        let Self { runtime, listener, tls, shared } = self;
        let address = shared.options.listen;
        let door = door::Door::new(shared.options.behind_proxy);
        let service = routes::all(shared).into_make_service_with_connect_info::<SocketAddr>();
        let served = runtime.block_on(async {
            let mut server = axum_server::from_tcp(listener)?.first_request_timeout(limits::REQUEST_TIME);
            server.http_builder().http1().header_read_timeout(limits::REQUEST_TIME).max_buf_size(limits::HEAD_BYTES);
            let mut http2 = server.http_builder().http2();
            http2.max_concurrent_streams(limits::STREAMS).keep_alive_interval(limits::REQUEST_TIME);
            match tls {
                Some(tls) => server.acceptor(RustlsAcceptor::new(tls).acceptor(door)).serve(service).await,
                None => server.acceptor(door).serve(service).await,
            }
        });
        served.map_err(|cause| Error::Serve { address, cause: cause.to_string() })
    }
}

/// Why a request is not met, in words for the reader.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Refusal(StatusCode, String);

impl Refusal {
    fn new(status: StatusCode, words: impl Into<String>) -> Self {
        Self(status, words.into())
    }

    fn fault(cause: impl ToString) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, self.1).into_response()
    }
}

/// Runs work that blocks, off the threads that serve connections.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T, Refusal> + Send + 'static) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::fault)?
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One line of the log. A study appears by its digest alone, since its file's name may be the patient's.
fn log(peer: SocketAddr, event: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{:.0} {} {event}", jiff::Timestamp::now(), peer.ip());
}
