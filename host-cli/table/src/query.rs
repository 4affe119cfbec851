//! What is wanted of a table.

use crate::error::Result;
use crate::input::Input;
use crate::opening::Opening;
use crate::table::Table;

/// Which columns and rows are wanted, and what settles how they are read. The default is all.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Query {
    /// Only these, in this order. Each is a name, with or without its unit, or a number from 1. An
    /// array's name stands for all its items.
    pub columns: Vec<String>,
    /// Only rows from this time on, such as `2026-03-01 02:00`, or from this number.
    pub since: Option<String>,
    /// Only rows before this time or number.
    pub until: Option<String>,
    /// The column that those go by, if it is not the first one of times.
    pub time: Option<String>,
    /// Which kind of record in a journal or in parcels, by its name, or `events`.
    pub record: Option<String>,
    /// Which of the journals in a dump, from 1.
    pub journal: Option<usize>,
    /// A journal, a dump or other parcels with the schemas of parcels, if those are not among them.
    pub schema: Option<Input>,
    /// The order in dates such as `03/04/2026`: `dmy`, `mdy` or `ymd`.
    pub date_order: Option<String>,
    /// Whether every comma is a decimal mark.
    pub decimal_comma: bool,
    /// Whether damage is only [warned of](Table::warnings), and the rest is given.
    pub salvage: bool,
    /// How many threads decode; 0 is half of those that the machine has, up to 16.
    pub threads: usize,
    /// Whether it is for the commands, which want cells as they are written, and spell options so.
    #[doc(hidden)]
    pub is_for_commands: bool,
}

impl Query {
    /// Looks through `inputs` for their columns and types. Together they are one table, in which
    /// columns are matched by name.
    pub fn open(&self, inputs: impl IntoIterator<Item = Input>) -> Result<Table> {
        Opening::new(self)?.of(inputs)
    }

    /// How the caller sets an option to `value`, or switches it on if that is empty.
    pub(crate) fn option(&self, name: &str, value: &str) -> String {
        match (self.is_for_commands, value) {
            (true, _) => format!("--{} {value}", name.replace('_', "-")).trim_end().to_owned(),
            (false, "") => format!("{name}=True"),
            (false, _) if value.parse::<u64>().is_ok() => format!("{name}={value}"),
            (false, _) => format!("{name}=\"{value}\""),
        }
    }

    /// The sentence for an input that is not a table, but `what`.
    pub(crate) fn no_table(&self, name: &str, what: &str) -> crate::Error {
        let opener = if self.is_for_commands { "hufflet decompress" } else { "hufflet.open" };
        crate::Error::NoTable(format!(
            "{name} is {what}; `{opener}` gives the bytes of any archive"
        ))
    }
}
