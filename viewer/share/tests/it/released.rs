//! A program that was written against the first release still compiles, and gets the same errors.
#![allow(deprecated)]

use std::net::TcpListener;
use std::time::Duration;

use endorama_share::{AeTitle, Error, Options, Outcome, Peer, Result, SendFault, ServeOptions, Server};

use crate::sample::Sample;

fn page_of(sample: &Sample, name: &str, options: &Options) -> Result<Outcome> {
    endorama_archive::Archive::open(&sample.archive)?;
    let outcome = endorama_share::page(&sample.archive, &sample.path(name), options)?;
    Ok(outcome)
}

#[test]
fn documents_take_the_options_and_fail_with_the_same_variants() {
    let (sample, mut options) = (Sample::unread(), Options::default());
    assert!(page_of(&sample, "page.html", &options).unwrap().summary.starts_with("Wrote "));
    let again = page_of(&sample, "page.html", &options);
    assert!(matches!(again, Err(Error::Archive(endorama_archive::Error::Exists { .. }))));
    options.force = true;
    let over = endorama_share::report(&sample.archive, &sample.archive, &options);
    assert!(matches!(over, Err(Error::OverArchive { path }) if path == sample.archive));
}

#[test]
fn a_peer_keeps_its_timeout_and_its_errors() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("PACS@{}", silent.local_addr().unwrap());
    let mut peer: Peer = address.parse().unwrap();
    (peer.calling, peer.timeout) = ("CT1".parse().unwrap(), Duration::from_millis(100));
    match endorama_share::send(&Sample::unread().archive, &peer, &Options::default()) {
        Err(Error::NotSent { peer, fault }) => assert_eq!((peer, fault), (address, SendFault::TimedOut)),
        other => panic!("{other:?}"),
    }
    let refused: Result<AeTitle, String> = "".parse();
    assert!(refused.unwrap_err().contains("1 to 16"));
}

#[test]
fn a_taken_port_is_told_in_words_as_before_and_by_its_cause_now() {
    let (taken, folder) = (TcpListener::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    let mut options = ServeOptions::default();
    options.listen = taken.local_addr().unwrap();
    let Err(Error::Serve { address, cause }) = Server::bind(folder.path(), &options) else { panic!("no Serve") };
    assert!(address == options.listen && cause.ends_with("Choose another with --listen"), "{cause}");

    let typed = Server::listen(folder.path(), &options).err().unwrap();
    assert!(matches!(typed.source, endorama_share::ServeFault::Bind(io) if io.kind() == std::io::ErrorKind::AddrInUse));
}
