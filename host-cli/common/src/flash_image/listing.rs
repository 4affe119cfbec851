//! Memory as `xxd`, `hexdump -C` and debuggers print it: an address, and then groups of digits.

use hufflet_archive::show;

use super::memory::Memory;
use super::records::lines;

/// A prompt and a banner may stand above it.
const LINES_TO_TELL: usize = 12;
/// The most bytes that all lines of `*` may stand for.
const MOST_REPEATED: u64 = 256 << 20;

struct Line<'a> {
    address: u64,
    /// Each with its bytes in the order of their digits.
    groups: Vec<Vec<u8>>,
    /// The same bytes as characters, if `xxd` has added them.
    characters: Option<&'a [u8]>,
}

impl Line<'_> {
    fn bytes(&self, are_words: bool) -> Vec<u8> {
        let in_order = |group: &Vec<u8>| match are_words {
            true => Vec::from_iter(group.iter().rev().copied()),
            false => group.clone(),
        };
        self.groups.iter().flat_map(in_order).collect()
    }

    /// Whether its groups are little-endian words, if it shows that.
    fn has_words(&self) -> Option<bool> {
        let Some(characters) = self.characters else { return Some(true) };
        let [as_bytes, as_words] = [false, true].map(|are_words| {
            let shown = |byte: u8| if matches!(byte, b' '..=b'~') { byte } else { b'.' };
            Vec::from_iter(self.bytes(are_words).into_iter().map(shown)).trim_ascii() == characters
        });
        (as_bytes != as_words).then_some(as_words)
    }
}

/// Two lines in a row whose addresses agree with their lengths are no chance.
pub fn is_in(start: &[u8]) -> bool {
    let found = lines(start).take(LINES_TO_TELL).filter_map(|(_, line)| parse(line)?.ok());
    Vec::from_iter(found).array_windows().any(|[line, next]| {
        let len = line.bytes(false).len() as u64;
        len >= 8 && line.address + len == next.address
    })
}

pub fn read<E>(
    text: &[u8],
    memory: &mut Memory,
    bad: &mut impl FnMut(String) -> Result<(), E>,
) -> Result<(), E> {
    let mut sound = lines(text).filter_map(|(_, line)| parse(line)?.ok());
    let are_words = sound.find_map(|line| line.has_words()).unwrap_or(false);
    let (mut last, mut end, mut is_repeated, mut room) = (Vec::new(), 0, false, MOST_REPEATED);
    for (number, text) in lines(text) {
        let mut refuse = |cause| bad(format!("line {number}: {} {cause}", show::quoted(text)));
        match parse(text) {
            None => is_repeated |= text == b"*",
            Some(Err(cause)) => refuse(cause)?,
            Some(Ok(line)) => {
                let gap = if std::mem::take(&mut is_repeated) {
                    line.address.saturating_sub(end)
                } else {
                    0
                };
                match room.checked_sub(gap) {
                    Some(left) => {
                        memory.put(
                            end,
                            &Vec::from_iter(last.iter().copied().cycle().take(gap as usize)),
                        );
                        room = left;
                    }
                    None => refuse("follows more repeated lines than any flash has")?,
                }
                last = line.bytes(are_words);
                memory.put(line.address, &last);
                end = line.address + last.len() as u64;
            }
        }
    }
    Ok(())
}

/// Nothing, unless `line` starts with an address.
fn parse(line: &[u8]) -> Option<Result<Line<'_>, &'static str>> {
    let text = str::from_utf8(line).ok()?;
    let unprefixed = text.strip_prefix("0x").unwrap_or(text);
    let rest = unprefixed.trim_start_matches(|digit: char| digit.is_ascii_hexdigit());
    let digits = Some(&unprefixed[..unprefixed.len() - rest.len()]).filter(|it| it.len() >= 4)?;
    let address = u32::from_str_radix(digits, 16).ok()?.into();
    // GDB names the symbol, J-Link has an equals sign, and `hexdump` has no mark at all.
    let rest =
        rest.strip_prefix(" <").and_then(|rest| rest.split_once('>')).map_or(rest, |it| it.1);
    let (groups, characters) = match rest.strip_prefix(':').or(rest.strip_prefix(" =")) {
        Some(rest) => rest.trim_start().split_once("  ").unwrap_or((rest, "")),
        None if rest.is_empty() => ("", ""),
        None => (rest.split_once("  |")?.0, ""),
    };
    let is_of_xxd =
        text.len() == unprefixed.len() && rest.starts_with(": ") && !rest.starts_with(":  ");
    let group = |digits: &str| hex::decode(digits.strip_prefix("0x").unwrap_or(digits));
    let groups: Result<_, _> = groups.split_ascii_whitespace().map(group).collect();
    let characters = is_of_xxd.then(|| characters.trim().as_bytes());
    Some(
        groups
            .map(|groups| Line { address, groups, characters })
            .or(Err("is not whole bytes in hexadecimal")),
    )
}
