//! A web server that is also a proxy for any host. It speaks HTTP by hand, so that it can do so badly.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use crate::desk::prefixed;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Manner {
    #[default]
    Plain,
    After(Duration),
    /// The body comes again and again, with this pause.
    Endless(Duration),
    CutShort,
    Garbage,
}

#[derive(Clone, Default)]
pub(super) struct Reply {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
    manner: Manner,
}

impl Reply {
    pub(super) fn status(status: u16) -> Self {
        Self {
            status,
            ..Self::default()
        }
    }

    /// With no type if `media_type` is empty.
    pub(super) fn new(media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let reply = Self {
            body: body.into(),
            ..Self::status(200)
        };
        let etag = format!("\"{:x}\"", xxh3_64(&reply.body));
        reply
            .header("ETag", &etag)
            .header("Content-Type", media_type)
    }

    pub(super) fn turtle(statements: &str) -> Self {
        Self::new("text/turtle", prefixed(statements))
    }

    pub(super) fn redirect(status: u16, location: &str) -> Self {
        Self::status(status).header("Location", location)
    }

    /// Replaces a header, or with an empty value removes it.
    pub(super) fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.retain(|(other, _)| *other != name);
        self.headers
            .extend((!value.is_empty()).then(|| (name, value.to_owned())));
        self
    }

    pub(super) fn manner(self, manner: Manner) -> Self {
        Self { manner, ..self }
    }

    fn write(&self, out: &mut TcpStream) -> io::Result<()> {
        let mut bytes = format!("HTTP/1.1 {} Mock\r\n", self.status).into_bytes();
        for (name, value) in &self.headers {
            write!(bytes, "{name}: {value}\r\n")?;
        }
        match self.manner {
            Manner::Garbage => {
                return out
                    .write_all(b"\0\xffno HTTP")
                    .and(Err(io::ErrorKind::Other.into()));
            }
            Manner::Endless(_) => write!(bytes, "\r\n")?,
            Manner::CutShort => write!(bytes, "Content-Length: {}\r\n\r\n", self.body.len() + 9)?,
            _ => write!(bytes, "Content-Length: {}\r\n\r\n", self.body.len())?,
        }
        if let Manner::After(pause) = self.manner {
            thread::sleep(pause);
        }
        out.write_all(&[&bytes[..], &self.body].concat())?;
        while let Manner::Endless(pause) = self.manner {
            thread::sleep(pause);
            out.write_all(&self.body)?;
        }
        if self.manner == Manner::CutShort {
            Err(io::ErrorKind::Other.into())
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Asked {
    /// Without `http://`.
    pub(super) url: String,
    /// By their names in lower case.
    pub(super) headers: HashMap<String, String>,
    pub(super) time: Instant,
    pub(super) status: u16,
}

impl Asked {
    pub(super) fn host(&self) -> &str {
        self.url.split('/').next().unwrap()
    }

    pub(super) fn is_for_robots(&self) -> bool {
        self.url.ends_with("/robots.txt")
    }
}

#[derive(Default)]
struct State {
    /// Each URL's replies in turn; the last one stays.
    replies: HashMap<String, Vec<Reply>>,
    log: Vec<Asked>,
}

pub(super) struct Mock {
    pub(super) address: SocketAddr,
    state: Arc<Mutex<State>>,
}

impl Mock {
    pub(super) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, state) = (
            listener.local_addr().unwrap(),
            Arc::<Mutex<State>>::default(),
        );
        let shared = Arc::clone(&state);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = Arc::clone(&shared);
                thread::spawn(move || converse(stream, &state));
            }
        });
        Self { address, state }
    }

    /// `url` is without `http://`.
    pub(super) fn set(&self, url: &str, reply: Reply) -> &Self {
        self.set_in_turn(url, [reply])
    }

    pub(super) fn set_in_turn(&self, url: &str, replies: impl Into<Vec<Reply>>) -> &Self {
        self.state
            .lock()
            .unwrap()
            .replies
            .insert(url.to_owned(), replies.into());
        self
    }

    pub(super) fn turtle(&self, url: &str, statements: &str) -> &Self {
        self.set(url, Reply::turtle(statements))
    }

    pub(super) fn robots(&self, host: &str, rules: &str) -> &Self {
        self.set(
            &format!("{host}/robots.txt"),
            Reply::new("text/plain", format!("User-agent: *\n{rules}")),
        )
    }

    pub(super) fn log(&self) -> Vec<Asked> {
        self.state.lock().unwrap().log.clone()
    }

    pub(super) fn take_log(&self) -> Vec<Asked> {
        std::mem::take(&mut self.state.lock().unwrap().log)
    }

    pub(super) fn count(&self, url: &str) -> usize {
        self.log().iter().filter(|asked| asked.url == url).count()
    }

    /// The shortest time between two requests to a host.
    pub(super) fn shortest_gap(&self, host: &str) -> Duration {
        let state = self.state.lock().unwrap();
        let times: Vec<Instant> = state
            .log
            .iter()
            .filter(|asked| asked.host() == host)
            .map(|asked| asked.time)
            .collect();
        times
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .min()
            .unwrap_or(Duration::MAX)
    }
}

fn converse(mut stream: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let mut lines = BufReader::new(stream.try_clone()?)
        .lines()
        .map_while(Result::ok);
    while let Some(first) = lines.next() {
        let fields = lines.by_ref().take_while(|line| !line.is_empty());
        let field = |line: String| {
            line.split_once(": ")
                .map(|(name, value)| (name.to_lowercase(), value.to_owned()))
        };
        let headers: HashMap<String, String> = fields.filter_map(field).collect();
        let target = first.split(' ').nth(1).unwrap_or_default();
        let url = target
            .strip_prefix("http://")
            .map_or_else(|| headers["host"].clone() + target, String::from);

        let mut state = state.lock().unwrap();
        let mut reply = match state.replies.get_mut(&url) {
            Some(replies) if replies.len() > 1 => replies.remove(0),
            replies => replies.map_or(Reply::status(404), |replies| replies[0].clone()),
        };
        let is_held = |(name, value): &(&str, String)| match *name {
            "ETag" => headers.get("if-none-match") == Some(value),
            "Last-Modified" => headers.get("if-modified-since") == Some(value),
            _ => false,
        };
        if reply.headers.iter().any(is_held) {
            reply = Reply::status(304).manner(reply.manner);
        }
        state.log.push(Asked {
            url,
            headers,
            time: Instant::now(),
            status: reply.status,
        });
        drop(state);
        reply.write(&mut stream)?;
    }
    Ok(())
}
