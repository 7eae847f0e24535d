//! Reports the progress of a long job on standard error. A short job prints nothing.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long a job runs before its progress is shown.
const QUIET: Duration = Duration::from_millis(500);
const TERMINAL_PERIOD: Duration = Duration::from_millis(100);
/// A log gets whole lines, so it gets few.
const LOG_PERIOD: Duration = Duration::from_secs(2);

enum Event {
    Stage(String),
    Share(f32),
    Warning(String),
    Done,
}

/// Owns standard error until it is dropped.
pub(super) struct Progress {
    events: Sender<Event>,
    printer: Option<JoinHandle<()>>,
}

impl Progress {
    pub fn start() -> Self {
        let (events, received) = mpsc::channel();
        // A thread of its own keeps the clock ticking while a stage reports nothing.
        let printer = std::thread::spawn(move || {
            let mut status = Status::new();
            loop {
                match received.recv_timeout(status.due.saturating_duration_since(Instant::now())) {
                    Ok(Event::Stage(stage)) => (status.stage, status.share) = (stage, None),
                    Ok(Event::Share(share)) => status.share = Some(share),
                    Ok(Event::Warning(warning)) => status.replace(&format!("warning: {warning}\n")),
                    Err(RecvTimeoutError::Timeout) => status.show(),
                    Ok(Event::Done) | Err(RecvTimeoutError::Disconnected) => break,
                }
            }
            status.replace("");
        });
        Self {
            events,
            printer: Some(printer),
        }
    }

    pub fn stage(&self, name: impl Into<String>) {
        self.send(Event::Stage(name.into()));
    }

    /// How much of the stage is done, from 0 to 1.
    pub fn share(&self, share: f32) {
        self.send(Event::Share(share));
    }

    pub fn warn(&self, warning: &str) {
        self.send(Event::Warning(warning.to_owned()));
    }

    pub fn warn_all(&self, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        for warning in warnings {
            self.warn(warning.as_ref());
        }
    }

    fn send(&self, event: Event) {
        // The printer only stops when it is told to.
        let _ = self.events.send(event);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.send(Event::Done);
        self.printer.take().map(JoinHandle::join);
    }
}

struct Status {
    started: Instant,
    due: Instant,
    stage: String,
    share: Option<f32>,
    /// The length of the line that is standing on the terminal.
    shown: usize,
}

impl Status {
    fn new() -> Self {
        let started = Instant::now();
        Self {
            started,
            due: started + QUIET,
            stage: String::new(),
            share: None,
            shown: 0,
        }
    }

    fn show(&mut self) {
        let share = self.share.map(|share| format!(" {:.0}%", share * 100.0));
        let stage = &self.stage;
        let seconds = self.started.elapsed().as_secs_f32();
        let line = format!("[{seconds:.1} s] {stage}{}", share.unwrap_or_default());
        if stderr().is_terminal() {
            self.replace(&line);
            self.shown = line.chars().count();
            self.due = Instant::now() + TERMINAL_PERIOD;
        } else {
            self.replace(&format!("{line}\n"));
            self.due = Instant::now() + LOG_PERIOD;
        }
    }

    /// Writes `text` in place of the standing line. A closed standard error must not stop the job.
    fn replace(&mut self, text: &str) {
        let _ = match std::mem::take(&mut self.shown) {
            0 => write!(stderr(), "{text}"),
            width => write!(stderr(), "\r{:width$}\r{text}", ""),
        };
    }
}
