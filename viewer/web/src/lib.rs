//! Endorama's browser viewer, embedded at compile time.
