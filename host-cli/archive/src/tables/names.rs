//! Saying which table and column a part is, and what a header or a key calls it.

use super::description::{Description, Table};
use super::kind::Kind;
use crate::part::Part;
use crate::show;

/// A header is among so many first lines of the rest.
const HEADER_LINES: usize = 64;
const LONGEST_HEADER: usize = 1 << 16;

/// Fills in the place and the name of the `parts` of the table with this `index`.
pub fn label(parts: &mut [Part], description: &Description<'_>, index: usize) {
    let table = &description.tables[index];
    let is_binary = table.columns.iter().any(|column| matches!(column.kind, Kind::Field(_)));
    let header = if is_binary { None } else { header_names(table, description) };
    let number = match (description.tables.len(), is_binary) {
        _ if !table.name.is_empty() => {
            format!("table {} ({}), ", index + 1, show::shortened(table.name.as_bytes()))
        }
        (1, _) => String::new(),
        (_, true) => format!("table {}{}, ", index + 1, signature(table)),
        (_, false) => format!("table {}, ", index + 1),
    };
    let noun = if is_binary { "field" } else { "column" };
    for (at, (part, before)) in parts.iter_mut().zip(table.fixed_parts()).enumerate() {
        part.place = format!("{number}{noun} {}", at + 1);
        let name = header.as_ref().map(|names| names[at]).or(key(before).filter(|_| !is_binary));
        part.name = show::shortened(name.unwrap_or_default());
    }
}

/// The first fixed bytes of a binary table, which mostly hold its type.
fn signature(table: &Table<'_>) -> String {
    let bytes = table.fixed_parts().flatten().take(6);
    let digits: String = bytes.map(|byte| format!("{byte:02x}")).collect();
    if digits.is_empty() { digits } else { format!(" ({digits})") }
}

/// The name in `name=`, `"name": `, `name="` or `<name>`, if the text `before` a cell ends so.
fn key(before: &[u8]) -> Option<&[u8]> {
    let trimmed = |text: &[u8], padding: &[u8]| {
        text.iter().rposition(|byte| !padding.contains(byte)).map_or(0, |last| last + 1)
    };
    let (&mark, text) = before[..trimmed(before, b" \"")].split_last()?;
    let text = &text[..trimmed(text, b" \"")];
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
    let (rest, name) = text.split_at(text.len() - text.iter().rev().take_while(is_in_name).count());
    let is_key = mark == b'=' || mark == b':' || (mark == b'>' && !rest.ends_with(b"/"));
    Some(name).filter(|name| is_key && name.first().is_some_and(u8::is_ascii_alphabetic))
}

/// For each column, its name in the last line that has as many fields as a row and names in all.
fn header_names<'a>(table: &Table<'_>, description: &'a Description<'_>) -> Option<Vec<&'a [u8]>> {
    let &[line_end @ (b'\n' | b'\r')] = &description.rest_end[..] else { return None };
    let separator = b",;\t| "
        .iter()
        .copied()
        .find(|byte| table.fixed_parts().take(table.columns.len()).any(|part| part.contains(byte)));
    // Spaces pad as well as part, so such a header must name just the columns.
    let (places, count) = match separator {
        None | Some(b' ') => ((0..table.columns.len()).collect(), table.columns.len()),
        Some(separator) => {
            let mut count = 0;
            let mut add = |part: &[u8]| {
                count += part.iter().filter(|&&byte| byte == separator).count();
                count
            };
            (table.fixed_parts().map(&mut add).collect::<Vec<_>>(), count + 1)
        }
    };
    let is_name = |name: &&[u8]| name.iter().any(u8::is_ascii_alphabetic) && !name.contains(&b'<');
    let names = |line: &'a [u8]| {
        let fields = line.split(|&byte| Some(byte) == separator).map(<[u8]>::trim_ascii);
        let fields: Vec<_> =
            fields.filter(|field| separator != Some(b' ') || !field.is_empty()).collect();
        // A logger may end its rows with a separator, and not its header.
        let is_as_long =
            fields.len() == count || (separator != Some(b' ') && fields.len() + 1 == count);
        let own = places[..table.columns.len()].iter().map(|&place| fields.get(place).copied());
        own.collect::<Option<Vec<_>>>().filter(|own| is_as_long && own.iter().all(is_name))
    };
    let start = &description.rest[..description.rest.len().min(LONGEST_HEADER)];
    start.split(|&byte| byte == line_end).take(HEADER_LINES).filter_map(names).last()
}
