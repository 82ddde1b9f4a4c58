use std::path::Path;

use lodeway_store::Store;

use crate::cli::{Common, DataFolder, Place};
use crate::failure::Failure;
use crate::remote::Remote;

/// The store that a command acts on.
pub(crate) enum Target {
    Local(Store),
    Remote(Remote),
}

impl Target {
    /// Opens a store that is there already.
    pub(crate) fn existing(place: &Place, common: &Common) -> Result<Self, Failure> {
        Self::new(place, common, |folder| Store::open_existing(folder))
    }

    pub(crate) fn created_if_need_be(place: &Place, common: &Common) -> Result<Self, Failure> {
        Self::new(place, common, |folder| Store::open(folder))
    }

    /// As [`Self::existing`], and a folder gets a new index.
    pub(crate) fn reindexed(place: &Place, common: &Common) -> Result<Self, Failure> {
        Self::new(place, common, |folder| Store::open_reindexed(folder))
    }

    fn new(place: &Place, common: &Common, open: Opener) -> Result<Self, Failure> {
        Ok(match &place.server {
            Some(url) => Self::Remote(Remote::new(url.clone(), common.token.clone())?),
            None => Self::Local(open_store(&place.folder, open)?),
        })
    }
}

type Opener = fn(&Path) -> Result<Store, lodeway_store::Error>;

/// Opens a store, and names its folder in any failure.
pub(crate) fn open_store(folder: &DataFolder, open: Opener) -> Result<Store, Failure> {
    refuse_file_as_folder(&folder.data)?;
    let store = open(&folder.data).map_err(|error| match error {
        lodeway_store::Error::Locked(_) | lodeway_store::Error::Missing(_) => error.into(),
        other => Failure::at(folder.data.display(), Failure::from(other)),
    })?;
    if let Some(time) = folder.keep_history {
        store.keep_history_for(time);
    }
    Ok(store)
}

pub(crate) fn refuse_file_as_folder(folder: &Path) -> Result<(), Failure> {
    match folder.ancestors().find(|path| path.is_file()) {
        Some(file) => Err(Failure::at(
            file.display(),
            "this is a file, and a store needs a folder; name one with --data",
        )),
        None => Ok(()),
    }
}
