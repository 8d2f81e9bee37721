//! Endorama's reading workstation for virtual colonoscopy.
fn main() {}
