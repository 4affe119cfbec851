//! Packets on a LoRaWAN network server: The Things Stack or ChirpStack.

mod formatter;
mod uplinks;

pub use formatter::formatter;
pub use uplinks::{Uplinks, are_uplinks};
