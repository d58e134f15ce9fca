//! Ctrl-C and `SIGTERM` while a command runs: the command stops first, and then we do.
//!
//! At any other time they end this process at once, which the transaction's journal allows for.

use std::io;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether we were asked to stop while a command ran. If so, nothing more may start.
pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Runs `command` to its end. The console sends Ctrl-C to both of us.
#[cfg(not(unix))]
pub(super) fn wait_for(mut command: Command) -> io::Result<ExitStatus> {
    command.status()
}

/// Runs `command` to its end, passing on any request to stop.
#[cfg(unix)]
pub(super) fn wait_for(mut command: Command) -> io::Result<ExitStatus> {
    let mut watch = unix::Watch::start()?;
    if interrupted() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    let mut child = command.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        watch.forward_to(&child);
    }
}

/// The same within a time limit. `None` if `command` had to be killed.
pub(super) fn wait_within(
    command: &mut Command,
    limit: Duration,
) -> io::Result<Option<ExitStatus>> {
    const PAUSE: Duration = Duration::from_millis(10);
    #[cfg(unix)]
    let mut watch = unix::Watch::start()?;
    if interrupted() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    let (mut child, start) = (command.spawn()?, Instant::now());
    while start.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        #[cfg(unix)]
        watch.forward_pending_to(&child);
        std::thread::sleep(PAUSE);
    }
    #[cfg(unix)]
    unix::kill(&child);
    child.kill()?;
    child.wait().map(|_| None)
}

#[cfg(unix)]
mod unix {
    use std::process::Child;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, Mutex, PoisonError};
    use std::{fs, io};

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGCHLD, SIGINT, SIGTERM};
    use signal_hook::flag;
    use signal_hook::iterator::exfiltrator::WithOrigin;
    use signal_hook::iterator::{Pending, SignalsInfo};
    use signal_hook::low_level::siginfo::Cause;

    use super::{INTERRUPTED, interrupted};

    /// Whether the signals have their usual effect. A handler cannot be removed, only told so.
    static FATAL: Mutex<Option<Arc<AtomicBool>>> = Mutex::new(None);

    /// While this lives, a request to stop is noted instead of ending the process.
    pub(super) struct Watch {
        signals: SignalsInfo<WithOrigin>,
        fatal: Arc<AtomicBool>,
    }

    impl Watch {
        pub(super) fn start() -> io::Result<Self> {
            let mut installed = FATAL.lock().unwrap_or_else(PoisonError::into_inner);
            let fatal = installed.clone().map_or_else(install, Ok)?;
            *installed = Some(Arc::clone(&fatal));
            let signals = SignalsInfo::new([SIGCHLD, SIGINT, SIGTERM])?;
            fatal.store(false, Ordering::SeqCst);
            Ok(Self { signals, fatal })
        }

        /// Sleeps until a signal arrives, as one does when `child` ends.
        pub(super) fn forward_to(&mut self, child: &Child) {
            forward(self.signals.wait(), child);
        }

        pub(super) fn forward_pending_to(&mut self, child: &Child) {
            forward(self.signals.pending(), child);
        }
    }

    fn forward(signals: Pending<WithOrigin>, child: &Child) {
        for origin in signals {
            match origin.signal {
                // The terminal has told the child too, and many programs skip their
                // clean-up on a second Ctrl-C.
                SIGINT if origin.cause != Cause::Kernel => send(Signal::INT, child),
                SIGTERM => send(Signal::TERM, child),
                _ => {}
            }
        }
    }

    pub(super) fn kill(child: &Child) {
        send(Signal::KILL, child);
    }

    fn send(signal: Signal, child: &Child) {
        for process in family(Pid::from_child(child)) {
            // It may have ended by itself.
            let _ = kill_process(process, signal);
        }
    }

    impl Drop for Watch {
        fn drop(&mut self) {
            // After an interruption we are on our way out, and may have files to put back.
            self.fatal.store(!interrupted(), Ordering::SeqCst);
        }
    }

    fn install() -> io::Result<Arc<AtomicBool>> {
        let fatal = Arc::new(AtomicBool::new(true));
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&fatal))?;
            flag::register(signal, Arc::clone(&INTERRUPTED))?;
        }
        Ok(fatal)
    }

    /// `parent` and, where `/proc` lists them, its descendants: a shell passes no signal on.
    ///
    /// A process group of their own would be simpler, but could not read from the terminal.
    fn family(parent: Pid) -> Vec<Pid> {
        let threads = fs::read_dir(format!("/proc/{}/task", parent.as_raw_nonzero()));
        let children: String = (threads.into_iter().flatten().flatten())
            .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok())
            .collect();
        let children = children.split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?));
        std::iter::once(parent).chain(children.flat_map(family)).collect()
    }
}
