//! Virtual colonoscopy: turns a CT or MR scan into a panorama movie that opens anywhere.
fn main() {}
