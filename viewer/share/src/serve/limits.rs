//! Every limit that keeps one client from starving the rest. `docs/sharing.md` states them.

use std::time::Duration;

/// Open connections, in all and from one address. Loopback and a proxy count only towards the first.
pub(super) const CONNECTIONS: usize = 512;
pub(super) const CONNECTIONS_PER_ADDRESS: usize = 64;
/// Requests at once on one HTTP/2 connection.
pub(super) const STREAMS: u32 = 16;
/// A request's head must have come within this time, and be no larger than this.
pub(super) const REQUEST_TIME: Duration = Duration::from_secs(20);
pub(super) const HEAD_BYTES: usize = 64 << 10;
/// A connection on which no byte has moved for this long is closed.
pub(super) const IDLE_TIME: Duration = Duration::from_secs(60);
pub(super) const BLOCKING_THREADS: usize = 64;

/// WebSockets, in all and for one join link.
pub(super) const SOCKETS: usize = 64;
pub(super) const SOCKETS_PER_LINK: usize = 24;
/// The small cubes that one join link, and the secret, may have waiting to be made.
pub(super) const CUBES_PER_LINK: usize = 2;
pub(super) const CUBES_FOR_SECRET: usize = 8;
pub(super) const LINKS: usize = 256;
pub(super) const LINK_MINUTES: u32 = 7 * 24 * 60;

pub(super) const MESSAGE_BYTES: usize = 64 << 10;
pub(super) const MESSAGES_PER_SECOND: u32 = 400;
/// What a leader shares of the view, as JSON.
pub(super) const SCENE_BYTES: usize = 4 << 10;
pub(super) const NAME_CHARACTERS: usize = 40;
/// A socket draws what was asked of it once in this time, and of each pane only the last.
pub(super) const CYCLE: Duration = Duration::from_millis(40);
pub(super) const PICTURE_PX: usize = 1024;
/// A socket's edits lie at least this far apart.
pub(super) const EDIT_PAUSE: Duration = Duration::from_millis(50);
pub(super) const FINDINGS: usize = 500;
pub(super) const FINDING_BYTES: usize = 16 << 10;

/// The memory for decoded voxels, for small cubes, and for the volumes of free flight.
pub(super) const BRICK_BYTES: usize = 320 << 20;
pub(super) const SMALL_CUBE_BYTES: usize = 96 << 20;
pub(super) const CASTER_BYTES: usize = 900 << 20;
/// A volume of free flight that was used within this time is not given up for another.
pub(super) const CASTER_HOLD: Duration = Duration::from_secs(10);
/// The studies that stay open although nobody reads them.
pub(super) const IDLE_STUDIES: usize = 8;
