//! The commands that copy, restore and verify a store.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;

use lodeway_lookup::Search;
use lodeway_store::{Checked, Error, Store, copy_backup, is_backup};
use reqwest::Method;
use serde_json::json;

use crate::cli::{Backup, Common, Place, Restore};
use crate::failure::Failure;
use crate::output::{counted, say, say_json};
use crate::target::{Target, refuse_file_as_folder};

pub(crate) fn backup(Backup { file, place }: &Backup, common: &Common) -> Result<(), Failure> {
    if file == Path::new("-") {
        if io::stdout().is_terminal() {
            let advice = "a backup is not text; name a file, or redirect the output";
            return Err(Failure::Usage(advice.to_owned()));
        }
        return write_backup(&Target::existing(place, common)?, io::stdout());
    }
    if fs::metadata(file).is_ok_and(|found| !found.is_file() || found.len() > 0) && !is_backup(file)
    {
        return Err(Failure::at(
            file.display(),
            "this is not a backup, and so is not replaced",
        ));
    }
    let target = Target::existing(place, common)?;
    let folder = file
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    let failed = |error: io::Error| Failure::at(file.display(), error);
    let opened_folder = File::open(folder).map_err(failed)?;
    // The old backup stays until the new one is whole and on disk.
    let draft = tempfile::Builder::new()
        .prefix(".lodeway-backup-")
        .tempfile_in(folder)
        .map_err(failed)?;
    write_backup(&target, draft.as_file())?;
    draft.as_file().sync_all().map_err(failed)?;
    let written = draft.persist(file).map_err(|error| failed(error.error))?;
    opened_folder.sync_all().map_err(failed)?;

    let bytes = written.metadata().map_err(failed)?.len();
    if common.json {
        return Ok(say_json(
            &json!({"file": file.to_string_lossy(), "bytes": bytes}),
        )?);
    }
    let size = counted(bytes, "byte");
    Ok(say(format_args!("wrote {}: {size}", file.display()))?)
}

fn write_backup(target: &Target, out: impl Write) -> Result<(), Failure> {
    let out = BufWriter::with_capacity(1 << 20, out);
    let (written, hint) = match target {
        Target::Local(store) => (store.backup(out).map(drop), ""),
        Target::Remote(remote) => {
            let backup = remote.send(remote.authorized(Method::GET, "-/backup")?)?;
            (
                copy_backup(backup, out),
                "; if the server broke off, its log has the cause",
            )
        }
    };
    written.map_err(|error| match error {
        Error::Io(cause) => Failure::Other(format!("no backup was made: {cause}{hint}")),
        other => Failure::Other(format!("no backup was made: {other}")),
    })
}

pub(crate) fn restore(Restore { file, folder }: &Restore, common: &Common) -> Result<(), Failure> {
    refuse_file_as_folder(&folder.data)?;
    let backup: Box<dyn Read> = match file == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(file).map_err(|error| Failure::at(file.display(), error))?),
    };
    let store = Store::restore(&folder.data, backup).map_err(|error| match error {
        Error::Occupied(_) | Error::Locked(_) => {
            Failure::Other(format!("{error}; name one with --data"))
        }
        // Either of the two may be at fault.
        Error::Io(cause) => Failure::Other(format!(
            "{} cannot be restored into {}: {cause}",
            file.display(),
            folder.data.display()
        )),
        other => Failure::at(file.display(), other),
    })?;
    store.settle()?;
    let snapshot = store.snapshot();
    let (triples, graphs, revision) = (
        snapshot.triple_count(),
        snapshot.graph_count(),
        snapshot.revision(),
    );
    if common.json {
        return Ok(say_json(
            &json!({"triples": triples, "graphs": graphs, "revision": revision}),
        )?);
    }
    let (triples, graphs) = (counted(triples, "triple"), counted(graphs, "graph"));
    Ok(say(format_args!(
        "restored {triples} in {graphs}, at revision {revision}"
    ))?)
}

pub(crate) fn check(place: &Place, common: &Common) -> Result<(), Failure> {
    let checked: Checked = match Target::reindexed(place, common)? {
        Target::Remote(remote) => remote.json(remote.authorized(Method::POST, "-/check")?)?,
        Target::Local(store) => {
            let failed = |error: Error| Failure::at(store.folder().display(), Failure::from(error));
            let mut checked = store.check(false).map_err(failed)?;
            checked.rebuilt = true;
            Search::discard(&store).map_err(|error| failed(error.into()))?;
            store.settle()?;
            checked
        }
    };
    if common.json {
        return Ok(say_json(&checked)?);
    }
    let index = if checked.rebuilt {
        "was rebuilt"
    } else {
        "is sound too"
    };
    let revision = checked.revision;
    Ok(say(format_args!(
        "the record is sound up to revision {revision}; the index {index}"
    ))?)
}
