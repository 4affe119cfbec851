//! Making a table's columns of rows whose layout is known.

use super::layout::{BYTE, Item, Layout, Rows, len_of};
use crate::media::Encoding;
use crate::tables::{Check, Column, Draft, DraftColumn, DraftTable, Field, Kind};

/// A chunk of `rows`, with other bytes `before` and `after` them.
pub fn between<'a>(before: &[u8], rows: Rows<'_>, layout: &Layout, after: &[u8]) -> Draft<'a> {
    let mut draft = Draft::default();
    let table = add_table(&mut draft, rows, layout);
    draft.push_rest(before);
    draft.push_rows(table, rows.count);
    draft.push_rest(after);
    draft
}

/// Adds a table of `rows`, and one for each of its arrays. Returns its index.
pub fn add_table(draft: &mut Draft<'_>, rows: Rows<'_>, layout: &Layout) -> usize {
    let index = draft.add(DraftTable::default());
    let name = layout.known.name.clone();
    let mut table = DraftTable { name, rows: rows.count, ..DraftTable::default() };
    let has_fixed = layout.items.iter().any(|item| matches!(item, Item::Fixed));
    let variety = if has_fixed { rows.variety() } else { Vec::new() };
    let checksum = layout.known.checksum.as_ref();
    let mut offset = 0;
    // The reader's sum starts at a cell: the first that is summed, by its column and its offset.
    let mut first_summed = None;
    for item in &layout.items {
        let is_cell = !matches!(item, Item::Fixed) || variety[offset];
        if is_cell && checksum.is_some_and(|checksum| offset >= checksum.summed.start) {
            first_summed.get_or_insert((table.columns.len(), offset));
        }
        match (item, checksum.filter(|checksum| checksum.summed.end == offset)) {
            (&Item::Field(encoding), Some(checksum)) => {
                let summer = checksum.sum.prepare().expect("the sum is one of ours");
                let (from, start) = first_summed.expect("this is a cell");
                let stored = |row: &[u8]| {
                    summer.stored(
                        encoding.read(&row[offset..]),
                        &row[start..offset],
                        encoding.width,
                    )
                };
                let column = table.columns.len();
                table.check = Some(Check { from, column, sum: checksum.sum });
                table.columns.push(field_column(encoding, rows.iter().map(stored).collect()));
            }
            (Item::Fixed, _) if !is_cell => table.push_fixed(&rows.get(0)[offset..=offset]),
            (Item::Fixed, _) => table.columns.push(column_at(rows, offset, BYTE)),
            (&Item::Field(encoding), None) => {
                let known = layout.known.fields.iter().find(|field| field.offset == offset);
                let tag = known.and_then(|field| field.tag);
                table.columns.push(DraftColumn { tag, ..column_at(rows, offset, encoding) });
            }
            (Item::Array(count, items), _) => {
                let bytes = rows.part(0..rows.count, offset..offset + item.len());
                let inner =
                    add_table(draft, Rows::new(&bytes, len_of(items)), &Layout::of(items.clone()));
                let column = Column::new(Kind::Rows { table: inner, count: *count }, Vec::new());
                table.columns.push(DraftColumn::new(column, Vec::new()));
            }
        }
        offset += item.len();
    }
    draft.tables[index] = table;
    index
}

fn column_at<'a>(rows: Rows<'_>, offset: usize, encoding: Encoding) -> DraftColumn<'a> {
    field_column(encoding, rows.whole_column(offset, encoding))
}

fn field_column<'a>(encoding: Encoding, mut samples: Vec<i64>) -> DraftColumn<'a> {
    let field = Field::for_samples(encoding, &mut samples);
    DraftColumn::new(Column::new(Kind::Field(field), Vec::new()), samples)
}
