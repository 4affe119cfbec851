//! Getting through large inputs: on several threads, and with a scratch file for a second pass.

pub mod parallel;
pub mod spool;
