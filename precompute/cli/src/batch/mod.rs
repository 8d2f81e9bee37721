//! The overnight job: an archive for each patient of an inbox, and a worklist.
//!
//! A patient's record is written before and after their build, under their lock, and an archive appears only
//! when whole. So a run may be killed at any moment, and any number may share the folders.

mod html;
mod inbox;
mod ledger;
mod log;
mod picture;
mod row;
mod run;
mod worker;
mod worklist;

pub(crate) use self::inbox::{Inbox, Shard};
pub(crate) use self::run::{Outcome, Run};
pub(crate) use self::worker::Worker;
