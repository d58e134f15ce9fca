//! Servers on loopback, which stop with the test that started them.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

pub(crate) struct Request {
    pub(crate) method: String,
    /// With its query, as it was sent.
    pub(crate) path: String,
    pub(crate) body: Vec<u8>,
    headers: Vec<tiny_http::Header>,
}

impl Request {
    pub(crate) fn header(&self, name: &'static str) -> Option<&str> {
        self.headers
            .iter()
            .find(|header| header.field.equiv(name))
            .map(|header| header.value.as_str())
    }
}

pub(crate) struct Reply(tiny_http::Response<std::io::Cursor<Vec<u8>>>);

impl Reply {
    pub(crate) fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self(tiny_http::Response::from_data(body).with_status_code(status))
    }

    pub(crate) fn json(status: u16, body: &serde_json::Value) -> Self {
        Self::new(status, body.to_string()).header("content-type", "application/json")
    }

    pub(crate) fn header(self, name: &str, value: &str) -> Self {
        Self(self.0.with_header(tiny_http::Header::from_bytes(name, value).unwrap()))
    }
}

/// A server written in the test, which keeps a `State`.
pub(crate) struct Fake<State> {
    pub(crate) url: String,
    state: Arc<Mutex<State>>,
    server: Arc<tiny_http::Server>,
}

impl<State: Send + 'static> Fake<State> {
    /// `answer` also gets the server's own address.
    pub(crate) fn start(state: State, answer: fn(&mut State, &str, &Request) -> Reply) -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let fake = Self {
            url: format!("http://{}", server.server_addr()),
            state: Arc::new(Mutex::new(state)),
            server,
        };
        let (server, state, url) =
            (Arc::clone(&fake.server), Arc::clone(&fake.state), fake.url.clone());
        thread::spawn(move || {
            for mut incoming in server.incoming_requests() {
                let mut body = Vec::new();
                // A client that was killed leaves half a request, or does not wait for the reply.
                if incoming.as_reader().read_to_end(&mut body).is_ok() {
                    let (method, path) = (incoming.method().to_string(), incoming.url().to_owned());
                    let request =
                        Request { method, path, body, headers: incoming.headers().to_vec() };
                    let reply = answer(&mut state.lock().unwrap(), &url, &request);
                    let _ = incoming.respond(reply.0);
                }
            }
        });
        fake
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl<State> Drop for Fake<State> {
    fn drop(&mut self) {
        self.server.unblock();
    }
}

/// A real server in a process of its own.
pub(crate) struct Daemon {
    pub(crate) url: String,
    child: Child,
}

impl Daemon {
    /// Starts the command that `listening_on` gives for a free port, and waits until it answers.
    pub(crate) fn start(listening_on: impl FnOnce(u16) -> Command) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let child = listening_on(address.port())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut daemon = Self { url: format!("http://{address}"), child };
        for _ in 0..1200 {
            if TcpStream::connect(address).is_ok() {
                return daemon;
            }
            assert_eq!(daemon.child.try_wait().unwrap(), None, "the server ended at once");
            thread::sleep(Duration::from_millis(100));
        }
        panic!("the server never listened on {address}");
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A checksum as registries write it.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect::<Vec<_>>()
        .concat()
}
