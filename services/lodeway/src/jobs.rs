//! The harvest jobs of a store, whether it is a folder or a running server.

use lodeway_harvester::{Fetcher, Harvester, Job, JobSpec, UrlReport, Verdict};
use lodeway_resolver::{Base, Site};
use reqwest::Method;

use crate::failure::Failure;
use crate::remote::Remote;
use crate::target::Target;

pub(crate) enum Jobs {
    Local(Harvester),
    Remote(Remote),
}

impl Jobs {
    pub(crate) fn new(target: Target, fetcher: Fetcher, bases: &[Base]) -> Result<Self, Failure> {
        Ok(match target {
            Target::Remote(remote) => Self::Remote(remote),
            Target::Local(store) => {
                let harvester = Harvester::new(&store, fetcher)?;
                harvester.set_bases(&Site::known_bases(&store, bases)?);
                Self::Local(harvester)
            }
        })
    }

    pub(crate) fn submit(&self, spec: JobSpec) -> Result<Job, Failure> {
        match self {
            Self::Local(harvester) => Ok(harvester.submit(spec)?),
            Self::Remote(remote) => {
                remote.json(remote.authorized(Method::POST, "-/harvests")?.json(&spec))
            }
        }
    }

    pub(crate) fn get(&self, id: u64) -> Result<Job, Failure> {
        match self {
            Self::Local(harvester) => harvester.job(id)?.ok_or_else(|| no_such_job(id)),
            Self::Remote(remote) => {
                remote.json(remote.authorized(Method::GET, &format!("-/harvests/{id}"))?)
            }
        }
    }

    pub(crate) fn cancel(&self, id: u64) -> Result<Job, Failure> {
        match self {
            Self::Local(harvester) => harvester.cancel(id)?.ok_or_else(|| no_such_job(id)),
            Self::Remote(remote) => {
                remote.json(remote.authorized(Method::DELETE, &format!("-/harvests/{id}"))?)
            }
        }
    }

    pub(crate) fn all(&self) -> Result<Vec<Job>, Failure> {
        match self {
            Self::Local(harvester) => Ok(harvester.jobs(0).collect::<Result<_, _>>()?),
            Self::Remote(remote) => remote.list("harvests", usize::MAX, || {
                remote.authorized(Method::GET, "-/harvests")
            }),
        }
    }

    pub(crate) fn report(&self, id: u64, url: &str) -> Result<UrlReport, Failure> {
        match self {
            Self::Local(harvester) => {
                let unknown = || Failure::Other(format!("harvest {id} has not come to {url}"));
                harvester.report(&self.get(id)?, url)?.ok_or_else(unknown)
            }
            Self::Remote(remote) => {
                let request = remote.authorized(Method::GET, &format!("-/harvests/{id}/urls"))?;
                remote.json(request.query(&[("url", url)]))
            }
        }
    }

    pub(crate) fn reports(
        &self,
        id: u64,
        wanted: Option<Verdict>,
        most: usize,
    ) -> Result<Vec<UrlReport>, Failure> {
        match self {
            Self::Local(harvester) => {
                let reports = harvester.reports(&self.get(id)?, None, wanted)?;
                Ok(reports.take(most).collect::<Result<_, _>>()?)
            }
            Self::Remote(remote) => remote.list("urls", most, || {
                let request = remote.authorized(Method::GET, &format!("-/harvests/{id}/urls"))?;
                Ok(request.query(&[("outcome", wanted)]))
            }),
        }
    }
}

fn no_such_job(id: u64) -> Failure {
    Failure::Other(format!(
        "there is no harvest {id}; `lodeway harvests` lists them"
    ))
}
