//! The state of a reading in Endorama, every action on it, and the pictures that it shows.
