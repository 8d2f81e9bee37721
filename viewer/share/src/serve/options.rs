//! Where and how the server listens.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

/// Where and how a [`Server`](crate::Server) listens.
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
