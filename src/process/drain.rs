//! Reads a program's output in the background, so that the program never waits for us.

use std::io::{self, PipeReader, Read};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

pub(super) struct Drain {
    kept: Arc<Mutex<Vec<u8>>>,
    closed: mpsc::Receiver<()>,
}

impl Drain {
    /// All that a pipe holds, so that one read takes whatever a program leaves behind.
    const CHUNK: usize = 64 * 1024;
    /// A daemon that the program started can hold the pipe open for good.
    const PATIENCE: Duration = Duration::from_secs(1);

    /// Keeps the last `limit` bytes, and hands everything to `echo` as it arrives.
    pub(super) fn follow(
        mut pipe: PipeReader,
        limit: usize,
        echo: Option<fn(&[u8])>,
    ) -> io::Result<Self> {
        let kept = Arc::new(Mutex::new(Vec::new()));
        let (open, closed) = mpsc::channel();
        let shared = Arc::clone(&kept);
        thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; Self::CHUNK];
            loop {
                match pipe.read(&mut chunk) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Ok(0) | Err(_) => break,
                    Ok(length) => {
                        let mut kept = shared.lock().unwrap_or_else(PoisonError::into_inner);
                        kept.extend_from_slice(&chunk[..length]);
                        let excess = kept.len().saturating_sub(limit);
                        kept.drain(..excess);
                        if let Some(echo) = echo {
                            echo(&chunk[..length]);
                        }
                    }
                }
            }
            drop(open);
        })?;
        Ok(Self { kept, closed })
    }

    /// What was kept, once the program has ended.
    pub(super) fn finish(&self) -> String {
        // An echo holds the lock. Waiting for it first keeps a slow pager from using up our patience.
        drop(self.kept.lock());
        // Whether the pipe closed or patience ran out, what has arrived is worth having.
        let _ = self.closed.recv_timeout(Self::PATIENCE);
        String::from_utf8_lossy(&self.kept.lock().unwrap_or_else(PoisonError::into_inner)).into()
    }
}

/// The end of a program's output, for an error message.
pub(crate) struct Tail(Drain);

impl Tail {
    const BYTES: usize = 4096;
    const LINES: usize = 30;

    pub(crate) fn follow(pipe: PipeReader) -> io::Result<Self> {
        Drain::follow(pipe, Self::BYTES, None).map(Self)
    }

    /// The last lines, once the program has ended.
    pub(crate) fn finish(&self) -> String {
        Self::of(&self.0.finish())
    }

    pub(crate) fn of(text: &str) -> String {
        let end = &text[text.ceil_char_boundary(text.len().saturating_sub(Self::BYTES))..];
        let lines: Vec<_> = end.trim_end().lines().collect();
        let skipped = lines.len().saturating_sub(Self::LINES);
        let cut = if skipped > 0 || text.len() >= Self::BYTES { "…\n" } else { "" };
        format!("{cut}{}", lines[skipped..].join("\n"))
    }
}
