//! The connection limiter: it counts connections, turns away those beyond the limits, and closes idle ones.

use std::collections::HashMap;
use std::future::{Ready, ready};
use std::io;
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use axum_server::accept::Accept;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

use super::limits;
use super::threads::lock;

#[derive(Clone, Debug)]
pub(super) struct ConnectionLimiter {
    behind_proxy: bool,
    open: Arc<Mutex<HashMap<IpAddr, usize>>>,
}

/// One connection's place in the count.
#[derive(Debug)]
struct Permit(ConnectionLimiter, IpAddr);

impl ConnectionLimiter {
    pub(super) fn new(behind_proxy: bool) -> Self {
        Self { behind_proxy, open: Arc::default() }
    }

    fn permit(&self, address: IpAddr) -> Option<Permit> {
        let mut open = lock(&self.open);
        let stands_for_many = self.behind_proxy || address.is_loopback();
        let has_room = stands_for_many || open.get(&address).is_none_or(|&own| own < limits::CONNECTIONS_PER_ADDRESS);
        (has_room && open.values().sum::<usize>() < limits::CONNECTIONS).then(|| {
            *open.entry(address).or_default() += 1;
            Permit(self.clone(), address)
        })
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        let mut open = lock(&self.0.open);
        open.entry(self.1).and_modify(|count| *count -= 1);
        open.retain(|_, count| *count > 0);
    }
}

impl<S> Accept<TcpStream, S> for ConnectionLimiter {
    type Stream = Connection;
    type Service = S;
    type Future = Ready<io::Result<(Connection, S)>>;

    fn accept(&self, stream: TcpStream, service: S) -> Self::Future {
        let permit = stream.set_nodelay(true).and_then(|()| stream.peer_addr());
        let permit = permit.and_then(|peer| self.permit(peer.ip()).ok_or(io::ErrorKind::ConnectionRefused.into()));
        ready(permit.map(|_permit| (Connection { stream, idle: Box::pin(sleep(limits::IDLE_TIME)), _permit }, service)))
    }
}

#[derive(Debug)]
pub(super) struct Connection {
    stream: TcpStream,
    idle: Pin<Box<Sleep>>,
    _permit: Permit,
}

impl Connection {
    fn timed<T>(&mut self, context: &mut Context<'_>, polled: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        if polled.is_pending() {
            return self.idle.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()));
        }
        self.idle.as_mut().reset(Instant::now() + limits::IDLE_TIME);
        polled
    }
}

impl AsyncRead for Connection {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let polled = Pin::new(&mut self.stream).poll_read(context, into);
        self.timed(context, polled)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let polled = Pin::new(&mut self.stream).poll_write(context, bytes);
        self.timed(context, polled)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_address_cannot_take_every_connection() {
        let (limiter, [greedy, other]) =
            (ConnectionLimiter::new(false), [1, 2].map(|last| IpAddr::from([192, 0, 2, last])));
        let mut held: Vec<_> = (0..limits::CONNECTIONS).filter_map(|_| limiter.permit(greedy)).collect();
        assert_eq!(held.len(), limits::CONNECTIONS_PER_ADDRESS);
        assert!(limiter.permit(other).is_some());
        held.pop();
        assert!(limiter.permit(greedy).is_some());
    }
}
