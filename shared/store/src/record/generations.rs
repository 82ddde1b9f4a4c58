//! The folders of the record. A rewrite makes a new one, since sled gives no disk back and leaves
//! deleted values in its log. The file `current` names the one that counts.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::durability::sync_folder;
use crate::Error;

const CURRENT: &str = "current";

#[derive(Clone)]
pub(super) struct Generation {
    parent: PathBuf,
    number: u64,
}

impl Generation {
    /// Finds the current one, and removes those that a rewrite left behind.
    pub(super) fn current(parent: &Path) -> Result<Self, Error> {
        fs::create_dir_all(parent)?;
        let mut numbers: Vec<u64> = Vec::new();
        for entry in fs::read_dir(parent)? {
            numbers.extend(
                entry?
                    .file_name()
                    .to_str()
                    .and_then(|name| name.parse::<u64>().ok()),
            );
        }
        let named = fs::read_to_string(parent.join(CURRENT))
            .ok()
            .and_then(|text| text.trim().parse().ok());
        let generation = |number| Self {
            parent: parent.to_owned(),
            number,
        };
        let current = match (named, &numbers[..]) {
            (Some(number), _) if numbers.contains(&number) => generation(number),
            (None, [] | [1]) => {
                fs::create_dir_all(generation(1).path())?;
                generation(1).make_current()?;
                generation(1)
            }
            _ => {
                return Err(Error::Damaged(format!(
                    "the file `{CURRENT}` does not name one of its folders"
                )));
            }
        };
        for number in numbers
            .into_iter()
            .filter(|&number| number != current.number)
        {
            fs::remove_dir_all(generation(number).path())?;
        }
        Ok(current)
    }

    /// An unused one.
    pub(super) fn next(&self) -> Self {
        let mut next = self.clone();
        while next.path().exists() {
            next.number += 1;
        }
        next
    }

    pub(super) fn path(&self) -> PathBuf {
        self.parent.join(self.number.to_string())
    }

    pub(super) fn make_current(&self) -> io::Result<()> {
        let draft = self.parent.join("current.new");
        let mut file = File::create(&draft)?;
        writeln!(file, "{}", self.number)?;
        file.sync_all()?;
        fs::rename(draft, self.parent.join(CURRENT))?;
        self.parent
            .ancestors()
            .take(2)
            .filter(|folder| folder.is_dir())
            .try_for_each(sync_folder)
    }
}
