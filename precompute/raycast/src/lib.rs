//! Shade and depth of a hollow organ's wall, cast from a volume.
