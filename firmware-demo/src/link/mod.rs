//! The protocol between host and board.
//!
//! The host sends one frame for each [`Reply::Ready`], so the board's UART never overruns. A job
//! is a [`Request::Start`] and then its inputs, each some `Data` and an `End`. The board answers
//! with output, and ends every job with [`Reply::Finished`]. Frames are [`Numbered`].

mod frame;
mod messages;
mod port;

pub use frame::{MAX_FRAME, decode, encode};
pub use messages::{Fault, FlashJob, Job, MAX_DATA, MAX_PACKET, Numbered, Reply, Report, Request};
pub use port::Link;
