//! The journal's reference rows, as the host lays them out.

use hufflet_firmware::app::journal::Reading;

/// Each row in `bytes`, and whether a commit follows it.
pub fn readings(bytes: &[u8]) -> impl Iterator<Item = (Reading, bool)> {
    bytes.as_chunks::<16>().0.iter().map(|&row| {
        let [u0, u1, u2, u3, x0, x1, y0, y1, z0, z1, t0, t1, t2, t3, door, commits] = row;
        let reading = Reading {
            uptime: u32::from_le_bytes([u0, u1, u2, u3]),
            acceleration: [[x0, x1], [y0, y1], [z0, z1]].map(i16::from_le_bytes),
            temperature: f32::from_le_bytes([t0, t1, t2, t3]),
            door_open: door != 0,
        };
        (reading, commits != 0)
    })
}

/// `flash`, erased but for its `start`.
pub fn begun<'a>(flash: &'a mut [u8], start: &[u8]) -> &'a mut [u8] {
    flash.fill(0xFF);
    flash.iter_mut().zip(start).for_each(|(cell, byte)| *cell = *byte);
    flash
}
