//! What every request passes before any route sees it: its Host, its Origin and its key.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::SystemTime;

use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::access::{Grant, hash};
use super::options::ServeOptions;
use super::refusal::Refusal;
use super::state::Shared;

const ON_EVERY_ANSWER: [(&str, &str); 5] = [
    ("cache-control", "private, no-store"),
    ("content-security-policy", "frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
];

pub(super) async fn guard(
    State(shared): State<Arc<Shared>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Response {
    // The route is logged by its pattern, since the address may hold a key.
    let route = request.extensions().get::<MatchedPath>().cloned();
    let mut response = match admit(&shared, &request) {
        Ok(grant) => {
            let sets_cookie = request.uri().path() == "/" && grant.as_ref().is_some_and(|grant| grant.link.is_none());
            if let Some(grant) = grant {
                request.extensions_mut().insert(grant);
            }
            let mut response = next.run(request).await;
            if sets_cookie && let Ok(cookie) = set_cookie(&shared).try_into() {
                response.headers_mut().insert(header::SET_COOKIE, cookie);
            }
            response
        }
        Err(refusal) => {
            tracing::info!("{} refused: {refusal}", peer.ip());
            ([(header::WWW_AUTHENTICATE, "Bearer")], refusal).into_response()
        }
    };
    tracing::trace!("{} {} {}", peer.ip(), route.as_ref().map_or("no route", MatchedPath::as_str), response.status());
    for (name, value) in ON_EVERY_ANSWER {
        response.headers_mut().insert(HeaderName::from_static(name), HeaderValue::from_static(value));
    }
    response
}

/// The cookie that lets a browser reload the viewer, as `NAME=VALUE`.
fn reload_cookie(shared: &Shared) -> String {
    format!("endorama-{}={}", shared.options.listen.port(), shared.keys.reload_cookie)
}

fn set_cookie(shared: &Shared) -> String {
    let secure = if shared.options.tls.is_some() || shared.options.behind_proxy { "; Secure" } else { "" };
    format!("{}; HttpOnly; SameSite=Strict{secure}", reload_cookie(shared))
}

/// Hashes are compared, so that the time taken tells nothing of the cookie.
fn has_reload_cookie(shared: &Shared, request: &Request) -> bool {
    let expected = hash(reload_cookie(shared));
    let cookies = request.headers().get_all(header::COOKIE).iter().filter_map(|value| value.to_str().ok());
    cookies.flat_map(|line| line.split(';')).any(|cookie| hash(cookie.trim()) == expected)
}

/// The request's grant; none if it only reloads the viewer, which holds no patient data.
fn admit(shared: &Shared, request: &Request) -> Result<Option<Arc<Grant>>, Refusal> {
    let text = |name| request.headers().get(name).map(|value: &HeaderValue| value.to_str().unwrap_or("?"));
    let host = request.uri().authority().map(Authority::as_str).or(text(header::HOST)).unwrap_or_default();
    if !knows_host(&shared.options, host) {
        return Err(Refusal::UnknownHost);
    }
    if text(header::ORIGIN).is_some_and(|origin| !is_own_origin(&shared.options, origin, host)) {
        return Err(Refusal::ForeignOrigin);
    }
    let in_query = request.uri().query().and_then(|query| query.split('&').find_map(|part| part.strip_prefix("key=")));
    let key = text(header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer ")).or(in_query);
    if let Some(grant) = key.and_then(|key| shared.keys.grant(key, SystemTime::now())) {
        return Ok(Some(grant));
    }
    if key.is_none() && has_reload_cookie(shared, request) && request.uri().path() == "/" {
        return Ok(None);
    }
    Err(Refusal::UnknownKey)
}

/// A site whose name is made to resolve to this machine still sends its own name. The port may be a tunnel's.
fn knows_host(options: &ServeOptions, host: &str) -> bool {
    let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else { return false };
    let (name, own) = (authority.host(), options.listen.ip());
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    address.is_ok_and(|address| address.is_loopback() || address == own || own.is_unspecified())
        || options.hosts.iter().map(String::as_str).chain(["localhost"]).any(|known| known.eq_ignore_ascii_case(name))
}

fn is_own_origin(options: &ServeOptions, origin: &str, host: &str) -> bool {
    let Some((scheme, authority)) = origin.split_once("://") else { return false };
    // A proxy may send its own idea of the Host.
    let proxied = options.behind_proxy && options.hosts.iter().any(|known| known.eq_ignore_ascii_case(authority));
    match scheme {
        "https" => proxied || (authority.eq_ignore_ascii_case(host) && (options.tls.is_some() || options.behind_proxy)),
        "http" => authority.eq_ignore_ascii_case(host) && options.tls.is_none(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_its_own_names_and_origins_pass() {
        let mut options = ServeOptions { hosts: vec!["ct.example".into()], ..ServeOptions::default() };
        for host in ["127.0.0.1:8420", "LOCALHOST", "[::1]:9", "ct.example:8420"] {
            assert!(knows_host(&options, host), "{host}");
        }
        for host in ["", "other.example", "ct.example.other.example", "other.example@localhost", "192.0.2.1"] {
            assert!(!knows_host(&options, host), "{host}");
        }
        assert!(is_own_origin(&options, "http://localhost:8420", "localhost:8420"));
        for origin in ["null", "http://localhost:1", "https://localhost:8420", "https://ct.example"] {
            assert!(!is_own_origin(&options, origin, "localhost:8420"), "{origin}");
        }
        options.behind_proxy = true;
        assert!(is_own_origin(&options, "https://ct.example", "localhost:8420"));
        assert!(!is_own_origin(&options, "http://ct.example", "localhost:8420"));
    }
}
