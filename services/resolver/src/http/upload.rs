//! The documents that a request brings: its body, or the files of a form.

use std::convert::Infallible;
use std::io::{Cursor, Read};

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::header;
use futures_util::stream;

use super::{Problem, receive};

/// A form is held in memory.
const LARGEST_FORM: u64 = 128 << 20;

pub(crate) struct Upload {
    /// The file's name, if it came in a form.
    pub(crate) name: Option<String>,
    pub(crate) media_type: String,
    pub(crate) content: Box<dyn Read + Send>,
}

pub(crate) async fn receive_documents(
    request: &HttpRequest,
    payload: Payload,
    limit: u64,
) -> Result<Vec<Upload>, Problem> {
    let media_type = super::header(request, header::CONTENT_TYPE).into_owned();
    let Ok(boundary) = multer::parse_boundary(&media_type) else {
        return Ok(vec![Upload {
            name: None,
            media_type,
            content: Box::new(receive(request, payload, limit).await?),
        }]);
    };
    let mut form = Vec::new();
    let mut body = receive(request, payload, limit.min(LARGEST_FORM)).await?;
    body.read_to_end(&mut form).map_err(Problem::internal)?;
    match split_form(form, boundary).await {
        Ok(files) if files.is_empty() => Err(Problem::bad_request("the form holds no file")),
        Ok(files) => Ok(files),
        Err(cause) => Err(Problem::bad_request(format!(
            "the form cannot be read: {cause}"
        ))),
    }
}

async fn split_form(form: Vec<u8>, boundary: String) -> multer::Result<Vec<Upload>> {
    let mut parts = multer::Multipart::new(stream::iter([Ok::<_, Infallible>(form)]), boundary);
    let mut files = Vec::new();
    while let Some(part) = parts.next_field().await? {
        files.push(Upload {
            name: part.file_name().or(part.name()).map(String::from),
            media_type: part
                .content_type()
                .map(ToString::to_string)
                .unwrap_or_default(),
            content: Box::new(Cursor::new(part.bytes().await?)),
        });
    }
    Ok(files)
}
