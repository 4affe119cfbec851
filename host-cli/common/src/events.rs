//! Frames as a server hands them over: in hexadecimal, in base64, or in its events as JSON.

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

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

/// Of the events in The Things Stack's console, only this has an uplink once and decrypted.
const FORWARDED: &str = "as.up.data.forward";
const TIMES: [&str; 3] = ["/time", "/received_at", "/result/received_at"];

/// Whether a text that begins with `start` is a console's export: an array of events, or indented ones.
pub fn is_export(start: &[u8]) -> bool {
    match start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start).trim_ascii_start() {
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'{', ..]),
        [b'{', b'\r' | b'\n', ..] => true,
        _ => false,
    }
}

/// The events of an `export`, one a line and the oldest first.
pub fn export_as_lines(export: &[u8]) -> Result<Vec<u8>> {
    let json = export.strip_prefix(BYTE_ORDER_MARK).unwrap_or(export);
    let mut events = Vec::new();
    for value in serde_json::Deserializer::from_slice(json).into_iter() {
        match value.context("this is not whole JSON")? {
            Value::Array(all) => events.extend(all),
            one => events.push(one),
        }
    }
    let mut times = events
        .iter()
        .filter_map(|event| TIMES.iter().find_map(|time| event.pointer(time)?.as_str()));
    if times.next().zip(times.next_back()).is_some_and(|(first, last)| first > last) {
        events.reverse();
    }
    Ok(events.iter().flat_map(|event| format!("{event}\n").into_bytes()).collect())
}

/// The sender and the payload of `line`, if that is an uplink with one, and on this `port` if one is
/// given. An MQTT topic may stand before it.
pub fn uplink(line: &[u8], port: Option<u8>) -> Result<Option<(Device, Vec<u8>)>> {
    let json = &line[memchr::memchr(b'{', line).unwrap_or(0)..];
    let event: Value = serde_json::from_slice(json).context("this is not one whole JSON object")?;
    if event.get("identifiers").is_some() && event.get("name").is_some_and(|name| name != FORWARDED)
    {
        return Ok(None);
    }
    let mut events = WRAPPERS.iter().filter_map(|wrapper| event.pointer(wrapper));
    let Some((device, payload)) =
        events.find_map(|event| LAYOUTS.iter().find_map(|layout| layout.read(event, port)))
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
    fn read<'a>(&self, event: &'a Value, port: Option<u8>) -> Option<(Device, &'a str)> {
        let text = |pointer| event.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        let device = Device { name: text(self.name).into(), eui: text(self.eui).to_lowercase() };
        let is_from_a_device = !(device.name.is_empty() && device.eui.is_empty());
        let is_for_us = event
            .pointer(self.port)
            .is_none_or(|own| own != 0 && port.is_none_or(|port| own == port));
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
