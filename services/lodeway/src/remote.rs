//! A running server, for `--server`.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::time::Duration;

use flate2::read::GzDecoder;
use lodeway_formats::Format;
use lodeway_transfer::{Delivery, GraphSummary, LARGEST_PAGE, Outcome};
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::redirect::Policy;
use reqwest::{Method, StatusCode, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::failure::Failure;

pub(crate) struct Remote {
    client: Client,
    url: Url,
    token: Option<String>,
}

#[derive(Deserialize)]
struct Problem {
    detail: String,
}

impl Remote {
    pub(crate) fn new(url: Url, token: Option<String>) -> Result<Self, Failure> {
        // A large load may take many minutes, so only connecting has a time limit.
        let client = Client::builder()
            .no_proxy()
            .redirect(Policy::none())
            .timeout(None);
        // reqwest has the system drop a connection that takes no bytes for 30 seconds, as that of
        // a busy server may. Its keep-alive probes still find a server that has gone.
        #[cfg(target_os = "linux")]
        let client = client.tcp_user_timeout(None::<Duration>);
        let client = client.connect_timeout(Duration::from_secs(10)).build();
        Ok(Self {
            client: client.map_err(|error| Failure::at(&url, error))?,
            url,
            token,
        })
    }

    /// The token that writes and harvests need.
    pub(crate) fn token(&self) -> Result<&str, Failure> {
        let missing = "this needs the server's token in LODEWAY_TOKEN";
        let token = self.token.as_deref();
        token.ok_or_else(|| Failure::at(&self.url, missing))
    }

    /// Sends compressed N-Quads.
    pub(crate) fn load(&self, delivery: &Delivery, quads: File) -> Result<Outcome, Failure> {
        self.json(
            self.authorized(Method::POST, "-/load")?
                .query(delivery)
                .body(quads),
        )
    }

    /// Drops a graph, and gives the revision.
    pub(crate) fn drop_graph(&self, graph: &str) -> Result<u64, Failure> {
        self.commit(
            self.authorized(Method::DELETE, "-/graphs")?
                .query(&[("graph", graph)]),
        )
    }

    /// Sends a write, and gives the revision.
    pub(crate) fn commit(&self, request: RequestBuilder) -> Result<u64, Failure> {
        let response = self.send(request)?;
        let revision = response.headers().get("lodeway-revision");
        let revision = revision.and_then(|value| value.to_str().ok()?.parse().ok());
        revision.ok_or_else(|| {
            Failure::at(
                &self.url,
                "the answer has no revision; is this a Lodeway server?",
            )
        })
    }

    pub(crate) fn graphs(&self) -> Result<Vec<GraphSummary>, Failure> {
        self.list("graphs", usize::MAX, || {
            Ok(self.request(Method::GET, "-/graphs"))
        })
    }

    /// Up to `most` items of a paged list, which its pages hold under `name`.
    pub(crate) fn list<T: DeserializeOwned>(
        &self,
        name: &str,
        most: usize,
        request: impl Fn() -> Result<RequestBuilder, Failure>,
    ) -> Result<Vec<T>, Failure> {
        let (mut items, mut after) = (Vec::new(), None);
        while items.len() < most {
            let limit = (most - items.len()).min(LARGEST_PAGE).to_string();
            let mut page: Map<String, Value> =
                self.json(request()?.query(&[("limit", Some(limit)), ("after", after)]))?;
            let listed = serde_json::from_value::<Vec<T>>(page.remove(name).unwrap_or_default());
            items.extend(listed.map_err(|error| self.failed(&error))?);
            after = page.get("next").and_then(Value::as_str).map(String::from);
            if after.is_none() {
                break;
            }
        }
        Ok(items)
    }

    pub(crate) fn dump(&self, graph: Option<&str>, format: Format) -> Result<impl Read, Failure> {
        let query = [
            ("graph", graph),
            ("format", Some(format.name())),
            ("merged", Some("true")),
        ];
        Ok(GzDecoder::new(
            self.send(self.request(Method::GET, "-/dump").query(&query))?,
        ))
    }

    fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{route}", self.url))
    }

    pub(crate) fn authorized(
        &self,
        method: Method,
        route: &str,
    ) -> Result<RequestBuilder, Failure> {
        Ok(self.request(method, route).bearer_auth(self.token()?))
    }

    pub(crate) fn with_any_token(&self, method: Method, route: &str) -> RequestBuilder {
        self.authorized(method.clone(), route)
            .unwrap_or_else(|_| self.request(method, route))
    }

    pub(crate) fn send(&self, request: RequestBuilder) -> Result<Response, Failure> {
        let response = request.send().map_err(|error| self.failed(&error))?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        let detail = response
            .json::<Problem>()
            .map(|problem| format!(": {}", problem.detail));
        let is_lodeway = detail.is_ok();
        let detail = detail.unwrap_or_else(|_| "; is this a Lodeway server?".to_owned());
        let message = format!("{} answered {status}{detail}", self.url);
        Err(match status {
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Failure::Server(message),
            _ if is_lodeway => Failure::Other(message),
            _ => Failure::Server(message),
        })
    }

    pub(crate) fn json<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, Failure> {
        self.send(request)?
            .json()
            .map_err(|error| self.failed(&error))
    }

    fn failed(&self, error: &(dyn Error + 'static)) -> Failure {
        let causes = std::iter::successors(Some(error), |&error| error.source());
        let cause = causes.last().unwrap_or(error);
        Failure::Server(format!("{}: {cause}", self.url))
    }
}

#[cfg(test)]
mod tests {
    use std::io::{self, BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread;

    use super::*;

    #[test]
    #[ignore = "waits 40 seconds"]
    fn an_upload_outlasts_a_server_that_is_too_busy_to_read() {
        const LENGTH: usize = 32 << 20;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            thread::sleep(Duration::from_secs(40));
            let mut request = BufReader::new(&stream);
            let mut lines = request.by_ref().lines().map_while(Result::ok);
            assert!(lines.any(|line| line.is_empty()));
            io::copy(&mut request.take(LENGTH as u64), &mut io::sink()).unwrap();
            stream
                .write_all(b"HTTP/1.1 204 No Content\r\nLodeway-Revision: 7\r\n\r\n")
                .unwrap();
        });
        let remote = Remote::new(url.parse().unwrap(), None).unwrap();

        let upload = remote.request(Method::POST, "-/load");

        assert_eq!(remote.commit(upload.body(vec![0_u8; LENGTH])).unwrap(), 7);
    }
}
