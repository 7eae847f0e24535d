//! What `--verbose` prints.

use std::time::Instant;

use crate::app::viewer::session::Notice;

pub struct Log {
    start: Instant,
    frames: u64,
    notice: Option<Notice>,
}

impl Log {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            frames: 0,
            notice: None,
        }
    }

    /// `is_idle` says that no other frame will follow by itself.
    pub fn frame(&mut self, notice: &Option<Notice>, is_drawn: bool, is_idle: bool) {
        if self.notice != *notice {
            self.notice.clone_from(notice);
            notice.iter().for_each(|new| eprintln!("{}", new.text()));
        }
        self.frames += 1;
        let what = match (is_drawn, is_idle) {
            (true, _) => "views drawn",
            (false, true) => "controls only, then idle",
            (false, false) => "controls only",
        };
        let time = self.start.elapsed().as_millis();
        eprintln!("frame {} at {time} ms: {what}", self.frames);
    }
}
