//! The commands that run, list and cancel harvests.

use std::thread;
use std::time::Duration;

use lodeway_harvester::{FetchSettings, Fetcher, Job, JobState, UrlReport, Verdict};
use serde_json::json;

use crate::cli::{Common, Harvest, Harvests};
use crate::failure::Failure;
use crate::jobs::Jobs;
use crate::loading::Progress;
use crate::output::{Voice, counted, say, say_json};
use crate::target::Target;

const FAILURES_SHOWN: usize = 10;

pub(crate) fn harvest(arguments: &Harvest, common: &Common) -> Result<(), Failure> {
    let spec = arguments.spec()?;
    spec.check()?;
    let (fetcher, _) = arguments.sources.fetcher()?;
    let target = Target::created_if_need_be(&arguments.place, common)?;
    let (store, pause) = match &target {
        Target::Local(store) => (Some(store.clone()), Duration::from_millis(10)),
        Target::Remote(_) => (None, Duration::from_millis(250)),
    };
    let jobs = Jobs::new(target, fetcher, &arguments.sources.bases)?;
    let mut job = jobs.submit(spec)?;
    let (run, bar) = (job.runs, Progress::of_harvest());
    while job.state == JobState::Running && job.runs == run {
        let visited = job.fetched + job.unchanged + job.failed + job.skipped + job.dropped;
        bar.set_length(visited + job.queued);
        bar.set_position(visited);
        thread::sleep(pause);
        job = jobs.get(job.id)?;
    }
    drop(bar);
    warn_of_losses(&jobs, &job)?;
    drop(jobs);
    if let Some(store) = store {
        if job.next_run.is_some() {
            Voice::Terminal.warn("the job repeats only while `lodeway serve` runs on this store");
        }
        store.settle()?;
    }
    print_job(&job, common)?;
    match job.state {
        JobState::Failed => Err(Failure::Other(job.error.unwrap_or_default())),
        JobState::Cancelled => Err(Failure::Other("the job was cancelled".to_owned())),
        _ => Ok(()),
    }
}

fn warn_of_losses(jobs: &Jobs, job: &Job) -> Result<(), Failure> {
    for (verdict, count) in [
        (Verdict::Failed, job.failed),
        (Verdict::Skipped, job.skipped),
    ] {
        let most = FAILURES_SHOWN.min(count as usize);
        let reports = jobs.reports(job.id, Some(verdict), most)?;
        reports
            .iter()
            .for_each(|report| Voice::Terminal.warn(describe_url(report)));
        if reports.len() == FAILURES_SHOWN && count as usize > most {
            Voice::Terminal.warn(format_args!(
                "`lodeway harvests {} --outcome {}` lists the rest",
                job.id,
                verdict.name()
            ));
        }
    }
    Ok(())
}

pub(crate) fn inspect_harvests(arguments: &Harvests, common: &Common) -> Result<(), Failure> {
    let fetcher = Fetcher::new(FetchSettings::default())?;
    let jobs = Jobs::new(Target::existing(&arguments.place, common)?, fetcher, &[])?;
    match (arguments.id, &arguments.url) {
        (None, _) if common.json => say_json(&json!({"harvests": jobs.all()?, "next": null}))?,
        (None, _) => jobs
            .all()?
            .iter()
            .try_for_each(|job| say(describe_job(job)))?,
        (Some(id), _) if arguments.cancel => print_job(&jobs.cancel(id)?, common)?,
        (Some(id), Some(url)) if common.json => say_json(&jobs.report(id, url)?)?,
        (Some(id), Some(url)) => print_url(&jobs.report(id, url)?)?,
        (Some(id), None) => {
            let reports = jobs.reports(id, arguments.outcome, usize::MAX)?;
            if common.json {
                say_json(&json!({"urls": reports, "next": null}))?;
            } else {
                reports.iter().try_for_each(print_url)?;
            }
        }
    }
    Ok(())
}

fn print_job(job: &Job, common: &Common) -> std::io::Result<()> {
    if common.json {
        say_json(job)
    } else {
        say(describe_job(job))
    }
}

fn print_url(report: &UrlReport) -> std::io::Result<()> {
    say(describe_url(report))?;
    report
        .outcome
        .warnings
        .iter()
        .try_for_each(|warning| say(format_args!("    {warning}")))
}

fn describe_job(job: &Job) -> String {
    let Job {
        id,
        fetched,
        unchanged,
        failed,
        skipped,
        dropped,
        spec,
        ..
    } = job;
    let start = spec
        .seeds
        .first()
        .or(spec.links_from.as_ref())
        .map_or("", String::as_str);
    let next = job
        .next_run
        .map(|time| format!("; next run at {time:.0}"))
        .unwrap_or_default();
    format!(
        "harvest {id} of {start} {}: {fetched} fetched, {unchanged} unchanged, {dropped} dropped, \
         {failed} failed, {skipped} skipped; {}{next}",
        json!(job.state).as_str().unwrap_or_default(),
        counted(job.triples, "triple"),
    )
}

fn describe_url(
    UrlReport {
        url,
        redirects,
        outcome,
        ..
    }: &UrlReport,
) -> String {
    let way: String = redirects
        .iter()
        .map(|target| format!(" -> {target}"))
        .collect();
    let detail = match (&outcome.error, &outcome.format) {
        (Some(error), _) => format!(": {error}"),
        (_, Some(format)) => format!(": {} as {format}", counted(outcome.triples, "triple")),
        _ => String::new(),
    };
    format!("{} {url}{way}{detail}", outcome.verdict.name())
}
