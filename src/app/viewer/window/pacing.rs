//! Frame pacing limits how many frames are in flight on the GPU.
//!
//! Input must not queue up behind a slow GPU, so as a rule a frame starts when the last is done. But Firefox
//! reports finished work only every 100 ms. There, as many frames may be in flight as the GPU has shown that
//! it finishes in that time.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

/// Firefox's 100 ms, plus the time for one frame.
pub const BROWSER_LATENESS: Duration = Duration::from_millis(125);

pub struct Pacer {
    /// How long after its work an answer may come.
    lateness: Duration,
    /// When each unanswered frame was submitted, and how many that made.
    in_flight: VecDeque<(Instant, usize)>,
    allowed: usize,
}

impl Pacer {
    pub fn new(lateness: Duration) -> Self {
        Self {
            lateness,
            in_flight: VecDeque::new(),
            allowed: 1,
        }
    }

    pub fn submit(&mut self, now: Instant) {
        self.in_flight.push_back((now, self.in_flight.len() + 1));
    }

    /// Notes that only `unanswered` frames are still in flight, and returns whether any has finished.
    pub fn update(&mut self, now: Instant, unanswered: usize) -> bool {
        let answered = self.in_flight.len().saturating_sub(unanswered);
        let Some((submitted, depth)) = self.in_flight.drain(..answered).next_back() else {
            return false;
        };
        // The GPU has got through `depth` frames within this wait.
        let wait = (now - submitted).as_micros().max(1);
        self.allowed = (self.lateness.as_micros() * depth as u128).div_ceil(wait) as usize;
        true
    }

    pub fn has_room(&self, now: Instant) -> bool {
        // An overdue answer means that the GPU has slowed down.
        self.in_flight.front().is_none_or(|&(oldest, _)| {
            self.in_flight.len() < self.allowed && now - oldest < self.lateness
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFRESH: u64 = 16;

    /// What happened in one second.
    #[derive(Clone, Copy, Debug, Default)]
    struct Second {
        frames: usize,
        /// The most frames that the GPU had before it.
        backlog: usize,
    }

    /// A drag on a simulated clock. A frame costs the GPU `costs[second]` milliseconds, and finished
    /// work is told of every `timer`.
    fn drag(lateness: Duration, timer: u64, costs: &[u64]) -> Vec<Second> {
        let start = Instant::now();
        let mut pacer = Pacer::new(lateness);
        let mut seconds = vec![Second::default(); costs.len()];
        let (mut ends, mut answered) = (Vec::new(), 0);
        for time in 0..1000 * costs.len() as u64 {
            let now = start + Duration::from_millis(time);
            let second = time as usize / 1000;
            let finished = ends.partition_point(|&end| end <= time);
            if time % timer == 0 {
                answered = finished;
            }
            pacer.update(now, ends.len() - answered);
            if time % REFRESH == 0 && pacer.has_room(now) {
                pacer.submit(now);
                ends.push(time.max(ends.last().copied().unwrap_or(0)) + costs[second]);
                let second = &mut seconds[second];
                second.frames += 1;
                second.backlog = second.backlog.max(ends.len() - finished);
            }
        }
        seconds
    }

    #[test]
    fn late_answers_do_not_limit_the_frame_rate() {
        assert!(drag(Duration::ZERO, 100, &[2, 2])[1].frames <= 10);
        for cost in [1, 5, 15] {
            let seconds = drag(BROWSER_LATENESS, 100, &[cost; 2]);
            assert!(seconds[0].frames >= 50, "{cost}: {seconds:?}");
            assert!(seconds[1].frames >= 62, "{cost}: {seconds:?}");
        }
    }

    #[test]
    fn a_slow_gpu_is_given_one_frame_at_a_time() {
        for (lateness, timer, cost) in [
            (Duration::ZERO, 1, 20),
            (Duration::ZERO, 1, 400),
            (BROWSER_LATENESS, 1, 130),
            (BROWSER_LATENESS, 100, 130),
            (BROWSER_LATENESS, 100, 400),
        ] {
            for second in drag(lateness, timer, &[cost; 3]) {
                assert_eq!(second.backlog, 1, "{lateness:?}, {timer}, {cost}");
            }
        }
    }

    #[test]
    fn a_middling_gpu_is_mostly_busy_and_has_little_before_it() {
        for (timer, cost) in [(1, 30), (1, 60), (100, 30), (100, 60)] {
            let Second { frames, backlog } = drag(BROWSER_LATENESS, timer, &[cost; 3])[2];
            assert!(frames as u64 * cost >= 700, "{timer}, {cost}: {frames}");
            assert!(backlog as u64 * cost <= 240, "{timer}, {cost}: {backlog}");
        }
    }

    #[test]
    fn the_pace_follows_a_change_of_scene() {
        let seconds = drag(BROWSER_LATENESS, 100, &[2, 200, 200, 200, 2, 2]);
        // No more are started than fit in the time that an answer may take.
        assert!(seconds[1].backlog <= 8, "{seconds:?}");
        assert_eq!(seconds[3].backlog, 1, "{seconds:?}");
        assert!(seconds[5].frames >= 62, "{seconds:?}");
    }
}
