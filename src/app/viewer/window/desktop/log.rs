//! Prints a line for each frame and each message, for `--verbose`. The window's tests wait for these lines.

use std::time::Instant;

use crate::app::viewer::session::Notice;
use crate::app::viewer::window::frame::FrameStatus;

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

    pub fn frame(&mut self, notice: &Option<Notice>, status: FrameStatus) {
        if self.notice != *notice {
            self.notice.clone_from(notice);
            notice.iter().for_each(|new| eprintln!("{}", new.text()));
        }
        self.frames += 1;
        let what = match (status.is_drawn, status.is_idle) {
            (true, _) => "views drawn",
            (false, true) => "controls only, then idle",
            (false, false) => "controls only",
        };
        let time = self.start.elapsed().as_millis();
        let cause = if status.had_input { ", with input" } else { "" };
        eprintln!("frame {} at {time} ms{cause}: {what}", self.frames);
    }
}
