//! Who may do what: the secret, and the join links that its holders give out.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};
use std::{fmt, io};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;

use super::error::ServeFault;
use super::limits;
use super::refusal::Refusal;
use super::threads::lock;

/// The length of 128 random bits in Base64.
const KEY_CHARACTERS: usize = 22;

/// What a key allows.
#[derive(Debug)]
pub(super) struct Grant {
    /// `None` for the secret, which allows everything.
    pub link: Option<Link>,
    pub sockets: Arc<Semaphore>,
    pub cubes: Semaphore,
}

#[derive(Debug)]
pub(super) struct Link {
    /// What the log calls it.
    pub number: usize,
    /// The study's id, and its digest, so that another archive under the same name stays closed.
    pub study: String,
    pub digest: String,
    pub may_write: bool,
    expires: SystemTime,
    revoked: AtomicBool,
}

impl Grant {
    pub(super) fn holds_at(&self, now: SystemTime) -> bool {
        self.link.as_ref().is_none_or(|link| now < link.expires && !link.revoked.load(Relaxed))
    }

    pub(super) fn may_write(&self) -> bool {
        self.link.as_ref().is_none_or(|link| link.may_write)
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.link {
            Some(link) => write!(out, "link {}", link.number),
            None => write!(out, "secret"),
        }
    }
}

pub(super) struct Keys {
    secret: String,
    /// The value of the cookie that lets a browser reload the viewer after the secret has left its address bar.
    pub reload_cookie: String,
    /// By the hash of their key, so that the time of a look-up tells nothing of a key.
    grants: Mutex<HashMap<[u8; 32], Arc<Grant>>>,
    links_made: AtomicUsize,
}

pub(super) fn hash(text: impl AsRef<[u8]>) -> [u8; 32] {
    Sha256::digest(text).into()
}

fn random_key() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(io::Error::other)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(bytes))
}

impl Keys {
    pub(super) fn new(secret: Option<String>) -> Result<Self, ServeFault> {
        let secret = secret.map_or_else(random_key, Ok).map_err(ServeFault::NoRandomness)?;
        if secret.len() < KEY_CHARACTERS
            || !secret.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        {
            return Err(ServeFault::WeakSecret { least_characters: KEY_CHARACTERS });
        }
        let sockets = Arc::new(Semaphore::new(limits::SOCKETS));
        let all = Grant { link: None, sockets, cubes: Semaphore::new(limits::CUBES_FOR_SECRET) };
        let grants = Mutex::new(HashMap::from([(hash(&secret), Arc::new(all))]));
        let reload_cookie = BASE64_URL_SAFE_NO_PAD.encode(hash(format!("viewer {secret}")));
        Ok(Self { secret, reload_cookie, grants, links_made: AtomicUsize::new(0) })
    }

    pub(super) fn secret(&self) -> &str {
        &self.secret
    }

    pub(super) fn grant(&self, key: &str, now: SystemTime) -> Option<Arc<Grant>> {
        lock(&self.grants).get(&hash(key)).filter(|grant| grant.holds_at(now)).cloned()
    }

    /// Makes a join link, and returns its key and its number.
    pub(super) fn invite(
        &self,
        study: &str,
        digest: &str,
        may_write: bool,
        minutes: f32,
    ) -> Result<(String, usize), Refusal> {
        if !(minutes > 0.0 && minutes <= limits::LINK_MINUTES as f32) {
            return Err(Refusal::LinkDuration);
        }
        let key = random_key().map_err(Refusal::NoRandomness)?;
        let (now, mut grants) = (SystemTime::now(), lock(&self.grants));
        grants.retain(|_, grant| grant.holds_at(now));
        if grants.len() > limits::LINKS {
            return Err(Refusal::TooManyLinks);
        }
        let number = self.links_made.fetch_add(1, Relaxed) + 1;
        let expires = now + Duration::from_secs_f32(minutes * 60.0);
        let link =
            Link { number, study: study.into(), digest: digest.into(), may_write, expires, revoked: false.into() };
        let sockets = Arc::new(Semaphore::new(limits::SOCKETS_PER_LINK));
        grants.insert(
            hash(&key),
            Arc::new(Grant { link: Some(link), sockets, cubes: Semaphore::new(limits::CUBES_PER_LINK) }),
        );
        Ok((key, number))
    }

    /// Ends every link to a study.
    pub(super) fn revoke(&self, study: &str) {
        for link in lock(&self.grants).values().filter_map(|grant| grant.link.as_ref()) {
            link.revoked.fetch_or(link.study == study, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_ends_when_it_expires_or_its_study_is_revoked_and_the_secret_never_does() {
        let keys = Keys::new(None).unwrap();
        let [one, other] = ["one", "other"].map(|study| keys.invite(study, "", false, 10.0).unwrap().0);
        let after = |minutes: u64| SystemTime::now() + Duration::from_secs(60 * minutes);
        assert!(keys.grant(&one, after(9)).is_some_and(|grant| !grant.may_write()));
        assert!(keys.grant(&one, after(11)).is_none());
        keys.revoke("one");
        assert!(keys.grant(&one, after(0)).is_none() && keys.grant(&other, after(0)).is_some());
        assert!(
            keys.grant(keys.secret(), after(100_000)).is_some() && keys.grant(&keys.reload_cookie, after(0)).is_none()
        );
        assert!([f32::NAN, -1.0, 1e9].iter().all(|&minutes| keys.invite("one", "", false, minutes).is_err()));
    }
}
