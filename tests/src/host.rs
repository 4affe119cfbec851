//! The host commands, run in this process on files in a temporary folder.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use hufflet::packed::unpack;
use tempfile::TempDir;

use crate::signals::from_text;

/// A contract pair.
pub struct Pair {
    /// `code_table.txt`
    pub table: Vec<u8>,
    /// `encoded.bin`
    pub payload: Vec<u8>,
}

/// A temporary folder for the commands' files.
pub struct Folder(TempDir);

impl Folder {
    /// A folder that holds these named files.
    pub fn with(files: &[(&str, &[u8])]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        files.iter().try_for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes))?;
        Ok(Self(folder))
    }

    /// Runs `hufflet` with the words of `line`, in which `@name` is a file of this folder.
    pub fn run(&self, line: &str) -> Result<&Self> {
        let word = |word: &str| {
            word.strip_prefix('@')
                .map_or(word.into(), |name| OsString::from(self.0.path().join(name)))
        };
        let status = hufflet_cli::hufflet(
            ["hufflet", "--quiet"].into_iter().chain(line.split_whitespace()).map(word),
        );
        ensure!(status == ExitCode::SUCCESS, "`hufflet {line}` failed");
        Ok(self)
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// The bytes of a file.
    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        Ok(fs::read(self.0.path().join(name))?)
    }
}

/// `hufflet encode`.
pub fn encode(text: &[u8]) -> Result<Pair> {
    let folder = Folder::with(&[("in", text)])?;
    Ok(Pair {
        table: folder.run("encode @in --out-dir @")?.read("code_table.txt")?,
        payload: folder.read("encoded.bin")?,
    })
}

/// `hufflet decode`.
pub fn decode_text(pair: &Pair) -> Result<String> {
    let folder = Folder::with(&[("table", &pair.table), ("payload", &pair.payload)])?;
    Ok(String::from_utf8_lossy(&folder.run("decode @payload @table -o @out")?.read("out")?)
        .into_owned())
}

/// The values of a pair of integers.
pub fn decode(pair: &Pair) -> Result<Vec<i64>> {
    from_text(&decode_text(pair)?)
}

/// The values of a packed file of any sample type.
pub fn values_of(file: &[u8]) -> Result<Vec<i64>> {
    let signed = unpack::<i32>(file).map(|values| values.into_iter().map(i64::from).collect());
    Ok(signed.or_else(|_| {
        unpack::<u32>(file).map(|values| values.into_iter().map(i64::from).collect())
    })?)
}

/// The values that `hufflet unpack` finds in a log or a flash dump.
pub fn values_of_log(dump: &[u8]) -> Result<Vec<i64>> {
    from_text(&String::from_utf8(convert("unpack", dump, &[])?)?.replace(',', " "))
}

/// The output of `hufflet COMMAND` on `input`, with `@codebook` at hand.
pub fn convert(command: &str, input: &[u8], codebook: &[u8]) -> Result<Vec<u8>> {
    Folder::with(&[("in", input), ("codebook", codebook)])?
        .run(&format!("{command} @in -o @out"))?
        .read("out")
}

/// Packets as `hufflet pack` writes them.
pub fn to_hex(packets: &[Vec<u8>]) -> String {
    let line = |packet: &Vec<u8>| {
        packet.iter().map(|byte| format!("{byte:02x}")).collect::<String>() + "\n"
    };
    packets.iter().map(line).collect()
}
