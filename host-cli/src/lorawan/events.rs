//! Going through the lines that a server has written.

use anyhow::Result;

use crate::input::{Chunk, Lines, Source, trim};
use crate::terminal::{report, show};

/// Whether `source` has events, and not packets.
pub fn are_uplinks(source: &Source) -> bool {
    let lines = source.preview().split(|&byte| byte == b'\n').map(trim);
    let has_object =
        |line: &[u8]| memchr::memchr(b'{', line).is_some_and(|at| line[at..].contains(&b'"'));
    lines.filter(|line| !line.starts_with(b"#")).any(has_object)
}

/// Gives `take` each line that is no comment, with its number. That tells whether the line had a payload.
/// Names each bad line, and returns how many there were.
pub fn for_each_line(
    lines: &mut Lines,
    mut take: impl FnMut(u64, &[u8]) -> Result<bool>,
) -> Result<u64> {
    let (mut chunk, mut others, mut bad_lines) = (Chunk::default(), 0, 0);
    while lines.next(&mut chunk)? {
        for (line, text) in chunk.lines().map(|(line, text)| (line, trim(text))) {
            if text.is_empty() || text.starts_with(b"#") {
                continue;
            }
            match take(line, text) {
                Ok(has_payload) => others += u64::from(!has_payload),
                Err(cause) => {
                    report::error(
                        chunk.error(line, format_args!("{}: {cause}", show::quoted(text))),
                    );
                    bad_lines += 1;
                }
            }
        }
    }
    if others > 0 {
        let (name, events) = (lines.source().name(), show::counted(others, "event"));
        report::note(format_args!("{name}: passed over {events} with no payload from a device"));
    }
    Ok(bad_lines)
}
