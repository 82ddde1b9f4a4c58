//! Makes sense of a body.

use std::io::Seek;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lodeway_formats::{ErrorKind, Format, Limits, ReadError, Reader};
use lodeway_store::{Order, Snapshot, Store};
use lodeway_transfer::StoreBatch;
use oxrdf::{NamedNodeRef, Quad};
use reqwest::header;

use super::{Content, Finding, Listing, Role, Statements};
use crate::address::Address;
use crate::fetch::{Contexts, Manners, Response, Web, headers};
use crate::keep::Source;

const MOST_WARNINGS: usize = 10;
/// Alternates by preference. Plain JSON and XML are seldom RDF, so only these types count.
const ALTERNATES: [Format; 6] = [
    Format::Turtle,
    Format::NTriples,
    Format::RdfXml,
    Format::JsonLd,
    Format::TriG,
    Format::NQuads,
];

pub(super) struct Reading {
    reader: Reader,
    address: Address,
    role: Role,
    /// The graph of the last good copy.
    before: Option<(Snapshot, String)>,
    was_page: bool,
}

impl Reading {
    pub(super) fn new(
        web: &Arc<Web>,
        store: &Store,
        address: &Address,
        source: &Source,
        role: Role,
        manners: Manners,
        most_bytes: u64,
    ) -> Self {
        let mut limits = Limits::default();
        limits.decompressed_bytes = most_bytes;
        let name = source.graph_name(address).as_str();
        let reader = Reader::new(name).base_iri(name).limits(limits);
        let snapshot = store.snapshot();
        let is_intact = source.is_intact(&snapshot);
        Self {
            reader: reader.contexts(Arc::new(Contexts(Arc::clone(web), manners))),
            address: address.clone(),
            role,
            was_page: source.is_page(),
            before: source
                .graph
                .clone()
                .filter(|_| is_intact)
                .map(|graph| (snapshot, graph)),
        }
    }

    /// Anybody may have written the body, so not even a parser's fault may end a crawl.
    pub(super) fn read(self, response: Response) -> Finding {
        match catch_unwind(AssertUnwindSafe(|| self.content(response))) {
            Ok(Ok(content)) => Finding::Content(Box::new(content)),
            Ok(Err(cause)) => Finding::Failed(cause),
            Err(_) => Finding::Failed("the parser failed; the log has the cause".to_owned()),
        }
    }

    fn content(mut self, mut response: Response) -> Result<Content, String> {
        let mut content = Content {
            validators: response.validators(),
            ..Content::default()
        };
        if self.role == Role::Seed {
            content.listing = Listing::read(&mut response.body)?;
            if content.listing.is_some() {
                return Ok(content);
            }
        }
        let media_type = response.header(header::CONTENT_TYPE).to_owned();
        self.reader = self.reader.media_type(&media_type);
        let mut alternates = headers::alternates(&response.headers);
        let fault = match self.statements(&mut response, &mut alternates) {
            Ok(read) if read.count == 0 => {
                format!("not RDF: the answer, of type {media_type:?}, holds no statements")
            }
            Ok(read) if read.format != Format::Html => {
                content.statements = Some(read);
                return Ok(content);
            }
            Ok(read) if self.is_unlike_the_copy(&mut response, read.count) => {
                "the answer is an HTML page that shares no statement with the RDF that was there"
                    .to_owned()
            }
            Ok(read) => {
                content.statements = Some(read);
                String::new()
            }
            Err(error) if error.kind() == ErrorKind::NotRdf || media_type.contains("html") => {
                cause_of(&error)
            }
            Err(error) => return Err(cause_of(&error)),
        };
        content.alternate = self.best_alternate(&alternates);
        if content.statements.is_none() && content.alternate.is_none() {
            return Err(fault);
        }
        Ok(content)
    }

    fn statements(
        &self,
        response: &mut Response,
        alternates: &mut Vec<(String, String)>,
    ) -> Result<Statements, ReadError> {
        let (mut batches, mut warnings) = (Vec::new(), Vec::new());
        let accept = |StoreBatch(batch)| {
            batches.push(batch);
            Ok(())
        };
        let warn = |warning: lodeway_formats::Warning| {
            warnings.extend((warnings.len() < MOST_WARNINGS).then(|| warning.to_string()));
        };
        let report = self.reader.read(&mut response.body, accept, warn)?;
        if report.skipped > MOST_WARNINGS as u64 {
            warnings.push(format!("{} statements were skipped in all", report.skipped));
        }
        alternates.extend(
            report
                .links
                .into_iter()
                .filter_map(|link| Some((link.href, link.media_type?))),
        );
        Ok(Statements {
            batches,
            count: report.statements,
            format: report.format,
            guessed: report.guessed,
            warnings,
        })
    }

    /// An error page often carries its site's usual RDFa, which must not replace real data. A
    /// page that takes over from a page need only be as large, or keep a subject's predicate.
    fn is_unlike_the_copy(&self, response: &mut Response, statements: u64) -> bool {
        let Some((snapshot, graph)) = &self.before else {
            return false;
        };
        let graph = NamedNodeRef::new_unchecked(graph);
        if self.was_page
            && snapshot
                .graph(graph.into())
                .is_none_or(|info| info.triples <= statements)
        {
            return false;
        }
        let is_stored = |quad: &Quad| {
            let terms = [
                graph.into(),
                quad.subject.as_ref().into(),
                quad.predicate.as_ref().into(),
                quad.object.as_ref(),
            ];
            let ids: Option<Vec<_>> = terms
                .into_iter()
                .take(if self.was_page { 3 } else { 4 })
                .map(|term| snapshot.id(term))
                .collect();
            ids.is_some_and(|ids| snapshot.count(Order::Gspo, &ids) > 0)
        };
        let mut shares_one = false;
        let compare = |quads: Vec<Quad>| {
            shares_one |= quads.iter().any(is_stored);
            Ok(())
        };
        let is_read = response.body.rewind().is_ok()
            && self.reader.read(&mut response.body, compare, drop).is_ok();
        !(is_read && shares_one)
    }

    fn best_alternate(&self, alternates: &[(String, String)]) -> Option<Address> {
        ALTERNATES.iter().find_map(|&format| {
            let is_of_format = |media_type: &str| {
                let is_vague = media_type.contains("/json") || media_type.contains("/xml");
                !is_vague && Format::from_media_type(media_type) == Some(format)
            };
            let references = alternates
                .iter()
                .filter(|(_, media_type)| is_of_format(media_type));
            let mut targets =
                references.filter_map(|(reference, _)| self.address.resolve(reference).ok());
            targets.find(|target| target.key != self.address.key)
        })
    }
}

/// Without the URL, which whoever reads this has before them.
fn cause_of(error: &ReadError) -> String {
    let message = error.to_string();
    let cause = message
        .split_once(": ")
        .map_or(&*message, |(_, cause)| cause);
    error
        .line()
        .map_or_else(|| cause.to_owned(), |line| format!("line {line}: {cause}"))
}
