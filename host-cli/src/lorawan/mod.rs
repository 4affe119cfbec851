//! Packets and parcels on a LoRaWAN network server: The Things Stack or ChirpStack.

mod events;
mod formatter;
mod parcels;
mod uplinks;

pub use events::are_uplinks;
pub use formatter::{packet_formatter, parcel_formatter};
pub use parcels::{are_parcels, read_parcels, schemas_in};
pub use uplinks::Uplinks;
