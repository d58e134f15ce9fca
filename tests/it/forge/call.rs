//! A request to a fake forge, taken apart.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::server::{Reply, Request};

pub(super) struct Call<'a> {
    pub(super) site: &'a str,
    pub(super) request: &'a Request,
    pub(super) query: BTreeMap<String, String>,
    /// Null unless it is JSON.
    pub(super) body: Value,
    path: &'a str,
    segments: Vec<String>,
    page_size: Option<usize>,
}

impl<'a> Call<'a> {
    pub(super) fn new(site: &'a str, request: &'a Request, page_size: Option<usize>) -> Self {
        let decode = |text: &str| percent_decode_str(text).decode_utf8().unwrap().into_owned();
        let (path, query) = request.path.split_once('?').unwrap_or((&request.path, ""));
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let query = pairs.map(|(key, value)| (key.into(), decode(&value.replace('+', " "))));
        let is_json = request.header("content-type") == Some("application/json");
        let body =
            if is_json { serde_json::from_slice(&request.body).unwrap() } else { Value::Null };
        let segments = path.split('/').skip(1).map(decode).collect();
        Self { site, request, query: query.collect(), body, path, segments, page_size }
    }

    pub(super) fn record(&self) -> Value {
        json!({"method": self.method(), "path": self.path, "query": self.query, "body": self.body})
    }

    pub(super) fn method(&self) -> &str {
        &self.request.method
    }

    pub(super) fn segments(&self) -> Vec<&str> {
        self.segments.iter().map(String::as_str).collect()
    }

    pub(super) fn text(&self, key: &str) -> String {
        self.body[key].as_str().unwrap_or_default().into()
    }

    /// Whether the query leaves `key` open, or asks for `value`.
    pub(super) fn admits(&self, key: &str, value: &str) -> bool {
        self.query.get(key).is_none_or(|wanted| wanted == value)
    }

    /// The file in the `field` of a form.
    pub(super) fn file(&self, field: &str) -> Option<Vec<u8>> {
        let kind = self.request.header("content-type")?;
        let boundary = kind.strip_prefix("multipart/form-data; boundary=")?;
        let part = self.request.body.strip_prefix(format!("--{boundary}\r\n").as_bytes())?;
        let part = part.strip_suffix(format!("\r\n--{boundary}--\r\n").as_bytes())?;
        let (head, file) = part.split_at(memchr::memmem::find(part, b"\r\n\r\n")? + 4);
        let named = format!("form-data; name=\"{field}\"; filename=\"");
        String::from_utf8_lossy(head).contains(&named).then(|| file.to_vec())
    }

    /// The page of `items` that was asked for.
    pub(super) fn page(&self, items: impl Iterator<Item = Value>) -> Reply {
        let number = |key: &str| self.query.get(key).map(|text| text.parse::<usize>().unwrap());
        let size = self.page_size.or(number("per_page")).or(number("limit")).unwrap_or(30);
        let page = number("page").unwrap_or(1);
        let mut items = items.skip((page - 1) * size);
        let reply = Reply::json(200, &items.by_ref().take(size).collect());
        if items.next().is_none() {
            return reply;
        }
        let first = self.request.path.split("&page=").next().unwrap();
        let link =
            |page, relation| format!("<{}{first}&page={page}>; rel=\"{relation}\"", self.site);
        reply.header("link", &[link(1, "first"), link(page + 1, "next")].join(", "))
    }
}

pub(super) fn refuse(status: u16, message: &str) -> Reply {
    Reply::json(status, &json!({ "message": message }))
}
