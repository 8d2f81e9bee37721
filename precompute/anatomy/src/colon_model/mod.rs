//! One model of the colon as a whole, which chooses its pieces, orders them and names its segments.
//!
//! It is a hidden Markov model (Rabiner, 1989) whose state is the segment, from the rectum to the ascending colon.
//! Each stretch of lumen is scored by how well its features fit a segment, against the organ that else explains it
//! best. Unlike in a plain hidden Markov model, the order of the observations is unknown too, so a beam search over
//! chains of oriented pieces carries the Viterbi recursion along. The model sees no voxel, only [`Piece`]s.
//!
//! Scores are natural logarithms of likelihood ratios ("nats"): 3 means about twenty to one.

mod atlas;
mod census;
mod emission;
mod frame;
mod inference;
mod links;
mod piece;
mod search;
mod skeleton;
#[cfg(test)]
mod tests;
mod viterbi;
mod waypoints;
mod weights;

pub use emission::{ColonCourse, Evidence};
pub(crate) use frame::{BodyFrame, Hypothesis};
pub(crate) use inference::{Chain, Inference, Link, MOST_PIECES, Observations};
pub(crate) use piece::{DataEdge, End, Joint, OrientedPiece, Piece, Sample};
pub(crate) use search::search;
pub(crate) use skeleton::Frames;
pub(crate) use viterbi::{label, starts_at_anus};
