//! A folder to run commands in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::timing::{Contestant, time};

pub struct Desk {
    commands: PathBuf,
    folder: TempDir,
}

impl Desk {
    pub fn new(commands: &Path) -> Result<Self> {
        Ok(Self { commands: commands.canonicalize()?, folder: tempfile::tempdir()? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn size(&self, name: &str) -> Result<u64> {
        Ok(fs::metadata(self.path(name))?.len())
    }

    pub fn run(&self, line: &str) -> Result<()> {
        let ours = |word: &str| match word {
            "encoder" | "decoder" | "hufflet" => self.commands.join(word),
            _ => word.into(),
        };
        let words: Vec<PathBuf> = line.split(' ').map(ours).collect();
        // Captured, so that nobody draws a progress bar.
        let output = Command::new(&words[0]).args(&words[1..]).current_dir(&self.folder).output();
        let output = output.with_context(|| format!("cannot run {}", words[0].display()))?;
        ensure!(
            output.status.success(),
            "`{line}` failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(())
    }

    /// Times `line`, each time after removing what it writes: the file after `-o`, or else a pair.
    pub fn contestant<'a>(&'a self, line: &'a str) -> Contestant<'a> {
        let named = line.split(' ').skip_while(|&word| word != "-o").nth(1);
        let outputs = named.map_or(vec!["encoded.bin", "code_table.txt"], |name| vec![name]);
        Box::new(move || {
            let outputs = outputs.iter().map(|name| self.path(name));
            outputs.filter(|path| path.exists()).try_for_each(fs::remove_file)?;
            time(|| self.run(line))
        })
    }

    pub fn check(&self, outputs: &[&str]) -> Result<()> {
        outputs.iter().try_for_each(|output| self.run(&format!("cmp in {output}")))
    }

    pub fn peak_mib(&self, line: &str) -> Result<u64> {
        self.run(&format!("time -f %M -o peak {line}"))?;
        Ok(fs::read_to_string(self.path("peak"))?.trim().parse::<u64>()? / 1024)
    }
}
