//! Frames as a server hands them over: in hexadecimal, in base64, or in its events as JSON.

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

/// Where a server keeps an uplink's parts, as JSON pointers.
struct Layout {
    payload: &'static str,
    port: &'static str,
    name: &'static str,
    eui: &'static str,
}

/// The Things Stack 3, ChirpStack 4 and ChirpStack 3.
const LAYOUTS: [Layout; 3] = [
    Layout {
        payload: "/uplink_message/frm_payload",
        port: "/uplink_message/f_port",
        name: "/end_device_ids/device_id",
        eui: "/end_device_ids/dev_eui",
    },
    Layout {
        payload: "/data",
        port: "/fPort",
        name: "/deviceInfo/deviceName",
        eui: "/deviceInfo/devEui",
    },
    Layout { payload: "/data", port: "/fPort", name: "/deviceName", eui: "/devEUI" },
];

/// The Things Stack's storage and its console each put an event inside another object.
const WRAPPERS: [&str; 3] = ["", "/result", "/data"];

#[derive(Default, PartialEq, Eq, Hash)]
pub struct Device {
    name: String,
    eui: String,
}

/// The sender and the payload of `line`, if that is an uplink with one. An MQTT topic may stand before it.
pub fn uplink(line: &[u8]) -> Result<Option<(Device, Vec<u8>)>> {
    let json = &line[memchr::memchr(b'{', line).unwrap_or(0)..];
    let event: Value = serde_json::from_slice(json).context("this is not one whole JSON object")?;
    let mut events = WRAPPERS.iter().filter_map(|wrapper| event.pointer(wrapper));
    let Some((device, payload)) =
        events.find_map(|event| LAYOUTS.iter().find_map(|layout| layout.read(event)))
    else {
        return Ok(None);
    };
    Ok(Some((device, from_base64(payload.as_bytes()).context("its payload is not base64")?)))
}

/// A device is called by its name, unless it has none or shares it.
pub fn labels(devices: &IndexSet<Device>) -> Vec<String> {
    let mut counts = IndexMap::<&str, usize>::new();
    for device in devices {
        *counts.entry(&device.name).or_default() += 1;
    }
    let label = |Device { name, eui }: &Device| match counts[&**name] {
        1 if !name.is_empty() => name.clone(),
        _ => format!("{name} {eui}").trim().to_owned(),
    };
    devices.iter().map(label).collect()
}

impl Layout {
    /// Port 0 is the network's own.
    fn read<'a>(&self, event: &'a Value) -> Option<(Device, &'a str)> {
        let text = |pointer| event.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        let device = Device { name: text(self.name).into(), eui: text(self.eui).to_lowercase() };
        let is_from_a_device = !(device.name.is_empty() && device.eui.is_empty());
        let is_for_us = event.pointer(self.port).is_none_or(|port| port != 0);
        let payload = text(self.payload);
        (is_from_a_device && is_for_us && !payload.is_empty()).then_some((device, payload))
    }
}

pub fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    // Consoles group and quote the bytes in various ways.
    let digits: Vec<u8> = text
        .iter()
        .filter(|byte| !b" \t:-\",;".contains(byte))
        .map(u8::to_ascii_lowercase)
        .collect();
    hex::decode(digits.strip_prefix(b"0x").unwrap_or(&digits)).ok()
}

pub fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(text).ok()?.trim_matches(['"', ',']).trim_end_matches('=');
    BASE64_STANDARD_NO_PAD.decode(text.replace('-', "+").replace('_', "/")).ok()
}
