use lodeway_formats::Report;
use lodeway_store::{Change, Pending, Store};
use lodeway_transfer::{Claims, Delivery, DeliveryError, Outcome, read_into};
use rayon::prelude::*;

use super::upload::Upload;
use super::{Input, Progress, Readers};
use crate::failure::Failure;
use crate::remote::Remote;
use crate::target::Target;

/// Small files are read side by side and share a flush. A large one uses all cores by itself.
const GROUP_BYTES: u64 = 2 << 20;
const GROUP_JOBS: usize = 256;

/// Inputs that commit together.
pub(crate) struct Job {
    pub(crate) inputs: Vec<Input>,
    pub(crate) delivery: Delivery,
}

impl Job {
    /// Loads one input into the graph of its name.
    pub(crate) fn single(input: Input, readers: &Readers, mut delivery: Delivery) -> Self {
        delivery.graph = input.graph();
        delivery.source.clone_from(&input.name);
        delivery.path = Some(input.place());
        delivery.fingerprint = readers.fingerprint(&input);
        Self {
            inputs: vec![input],
            delivery,
        }
    }

    /// Merges inputs into one graph.
    pub(crate) fn merged(inputs: Vec<Input>, graph: String, mut delivery: Delivery) -> Self {
        let names: Vec<&str> = inputs
            .iter()
            .take(3)
            .map(|input| input.name.as_str())
            .collect();
        delivery.source = match inputs.len() - names.len() {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
        };
        delivery.graph = graph;
        Self { inputs, delivery }
    }

    fn bytes(&self) -> u64 {
        self.inputs
            .iter()
            .map(|input| input.size.unwrap_or(GROUP_BYTES))
            .sum()
    }

    /// Notes what reading found, and says whether there is anything to commit.
    fn account(&mut self, reports: &[Report]) -> bool {
        self.delivery.statements = reports.iter().map(|report| report.statements).sum();
        self.delivery.skipped = reports.iter().map(|report| report.skipped).sum();
        let is_doubtful = self.inputs.iter().all(|input| input.is_doubtful);
        !reports.is_empty() && (self.delivery.statements > 0 || !is_doubtful)
    }
}

pub(crate) struct Loader<'a> {
    pub(crate) readers: &'a Readers,
    pub(crate) progress: &'a Progress,
    pub(crate) author: &'a str,
}

/// A job's result; `None` if it held no RDF and was passed over.
type Loaded = Result<Option<Outcome>, Failure>;

impl Loader<'_> {
    /// Does the jobs in order, and reports each once it is durable. One that is refused does not
    /// stop the others.
    pub(crate) fn run(
        &self,
        target: &Target,
        mut jobs: &mut [Job],
        claims: &mut Claims,
        mut report: impl FnMut(&Job, Loaded) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        while !jobs.is_empty() && !self.progress.is_stopping() {
            let results = match target {
                Target::Local(store) => self.load(store, first_group(jobs), claims)?,
                Target::Remote(remote) => vec![self.send(remote, &mut jobs[0], claims)],
            };
            let (group, rest) = jobs.split_at_mut(results.len());
            group
                .iter()
                .zip(results)
                .try_for_each(|(job, result)| report(job, result))?;
            jobs = rest;
        }
        Ok(())
    }

    fn send(&self, remote: &Remote, job: &mut Job, claims: &mut Claims) -> Loaded {
        let (upload, reports) = Upload::read(&job.inputs, self.readers, self.progress)?;
        if !job.account(&reports) {
            return Ok(None);
        }
        if !job.delivery.append {
            let graphs = upload.graphs.iter().map(String::as_str);
            claims.claim(&job.delivery.source, graphs)?;
        }
        self.progress.announce("sending");
        remote.load(&job.delivery, upload.quads).map(Some)
    }

    fn load(
        &self,
        store: &Store,
        jobs: &mut [Job],
        claims: &mut Claims,
    ) -> Result<Vec<Loaded>, Failure> {
        let changes: Vec<_> = jobs.par_iter_mut().map(|job| self.read(job)).collect();
        self.progress.announce("indexing");
        let mut last: Option<Pending<'_>> = None;
        let mut commit = |job: &Job, change| {
            let (outcome, pending) = job.delivery.commit(store, change, claims)?;
            last = Some(pending);
            Ok(outcome)
        };
        let results = jobs
            .iter()
            .zip(changes)
            .map(|(job, change)| change?.map(|c| commit(job, c)).transpose());
        let results = results.collect();
        last.map(Pending::wait).transpose()?;
        Ok(results)
    }

    fn read(&self, job: &mut Job) -> Result<Option<Change>, Failure> {
        let mut change = Change::new(self.author);
        let mut reports = Vec::new();
        for input in &job.inputs {
            let destination = job.delivery.destination().map_err(DeliveryError::from)?;
            let (reader, warn) = (self.readers.reader(input), |warning| {
                self.progress.warn(warning)
            });
            let read = |bytes| read_into(&mut change, destination, &reader, bytes, warn);
            reports.extend(self.progress.read(input, read)?);
        }
        Ok(job.account(&reports).then_some(change))
    }
}

/// The first job, with those after it that are small enough to share its flush.
fn first_group(jobs: &mut [Job]) -> &mut [Job] {
    let mut bytes = 0;
    let fit = jobs.iter().take(GROUP_JOBS).take_while(|job| {
        bytes += job.bytes();
        bytes < GROUP_BYTES
    });
    let count = fit.count().max(1);
    &mut jobs[..count]
}
