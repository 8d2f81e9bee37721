//! The reading server: a folder's archives, for the browser viewer on a tablet and for readers who read together.
//!
//! After the thin clients of wireless virtual colonoscopy and of MEDIFRAME. Unlike theirs, this client gets whole
//! cubes and turns them itself, so only what needs the volume is drawn here. `docs/sharing.md` lists the routes.

mod access;
mod biopsy;
mod cache;
mod connection_limiter;
mod error;
mod guard;
mod jpeg;
mod library;
mod limits;
mod options;
mod protocol;
mod range;
mod refusal;
mod render_service;
mod room;
mod routes;
mod session;
mod state;
mod study;
mod threads;

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum_server::tls_rustls::{RustlsAcceptor, RustlsConfig};
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;

use access::Keys;
use connection_limiter::ConnectionLimiter;
pub use error::{ServeError, ServeFault};
use library::Library;
pub use options::ServeOptions;
use render_service::RenderService;
use state::Shared;

/// A reading server that has its port, and answers once it is told to [serve](Server::serve).
pub struct Server {
    runtime: Runtime,
    listener: TcpListener,
    tls: Option<RustlsConfig>,
    shared: Arc<Shared>,
}

impl Server {
    /// Checks the folder and the options, and takes the port. Off loopback it needs TLS or a proxy.
    pub fn listen(folder: &Path, options: &ServeOptions) -> Result<Self, ServeError> {
        Self::set_up(folder, options.clone()).map_err(|source| ServeError { address: options.listen, source })
    }

    fn set_up(folder: &Path, mut options: ServeOptions) -> Result<Self, ServeFault> {
        if !options.listen.ip().is_loopback() && options.tls.is_none() && !options.behind_proxy {
            return Err(ServeFault::Unencrypted);
        }
        let library = Library::new(folder).map_err(|source| ServeFault::Folder { folder: folder.into(), source })?;
        let keys = Keys::new(options.secret.take())?;
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        let runtime = runtime.enable_all().max_blocking_threads(limits::BLOCKING_THREADS);
        let runtime = runtime.build().map_err(ServeFault::Runtime)?;
        let tls = options.tls.clone().map(|(chain, key)| load_certificate(&runtime, chain, key)).transpose()?;
        let listener = TcpListener::bind(options.listen).map_err(ServeFault::Bind)?;
        options.listen = listener.local_addr().map_err(ServeFault::Bind)?;
        let (renderer, sockets) = (RenderService::new(), Arc::new(Semaphore::new(limits::SOCKETS)));
        let shared = Shared { options, keys, library, renderer, sockets, viewer: endorama_web::client().into() };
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

    /// Serves until the program is ended. Every edit is on disk before it is confirmed.
    ///
    /// The access log goes to `tracing`, at the level `INFO`. It names a study by its digest alone, since a file's
    /// name may be the patient's.
    pub fn serve(self) -> Result<(), ServeError> {
        let Self { runtime, listener, tls, shared } = self;
        let address = shared.options.listen;
        let limiter = ConnectionLimiter::new(shared.options.behind_proxy);
        let service = routes::all(shared).into_make_service_with_connect_info::<SocketAddr>();
        let served = runtime.block_on(async {
            let mut server = axum_server::from_tcp(listener)?.first_request_timeout(limits::REQUEST_TIME);
            server.http_builder().http1().header_read_timeout(limits::REQUEST_TIME).max_buf_size(limits::HEAD_BYTES);
            let mut http2 = server.http_builder().http2();
            http2.max_concurrent_streams(limits::STREAMS).keep_alive_interval(limits::REQUEST_TIME);
            match tls {
                Some(tls) => server.acceptor(RustlsAcceptor::new(tls).acceptor(limiter)).serve(service).await,
                None => server.acceptor(limiter).serve(service).await,
            }
        });
        served.map_err(|cause| ServeError { address, source: ServeFault::Runtime(cause) })
    }
}

fn load_certificate(runtime: &Runtime, chain: PathBuf, key: PathBuf) -> Result<RustlsConfig, ServeFault> {
    let loaded = runtime.block_on(RustlsConfig::from_pem_file(&chain, &key));
    loaded.map_err(|source| ServeFault::Certificate { chain, key, source })
}
