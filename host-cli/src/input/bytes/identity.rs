//! Which file an input is, so that no output replaces it.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use same_file::Handle;

#[derive(Clone)]
pub struct Identity {
    pub handle: Arc<Handle>,
    pub metadata: Metadata,
}

impl Identity {
    /// Only a regular file has one.
    pub fn new(handle: Handle) -> Option<Self> {
        let metadata = handle.as_file().metadata().ok().filter(Metadata::is_file)?;
        Some(Self { handle: Arc::new(handle), metadata })
    }

    /// Those of `inputs` that matter to `output`: itself, and one for each set of permissions.
    /// There may be more inputs than files can be open.
    pub fn few_of(inputs: &[PathBuf], output: &Path) -> Vec<Option<Self>> {
        // Opening a named pipe would take its writer's turn.
        let of = |path: &Path, standard: fn() -> io::Result<Handle>| match path == "-" {
            true => Self::new(standard().ok()?),
            false => Self::new(
                fs::metadata(path)
                    .ok()
                    .filter(Metadata::is_file)
                    .and_then(|_| Handle::from_path(path).ok())?,
            ),
        };
        let output = of(output, Handle::stdout);
        let mut kept: Vec<Self> = Vec::new();
        for input in inputs.iter().filter_map(|path| of(path, Handle::stdin)) {
            let is_output = output.as_ref().is_some_and(|output| output.handle == input.handle);
            if is_output
                || kept
                    .iter()
                    .all(|other| other.metadata.permissions() != input.metadata.permissions())
            {
                kept.push(input);
            }
        }
        kept.into_iter().map(Some).collect()
    }
}
