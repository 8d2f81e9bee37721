//! Reports, referral pages, videos, PACS transfer and a reading server for Endorama archives.
