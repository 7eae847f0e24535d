//! The open scene and its state, and the threads that do the slow work on them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::anyhow;

use super::cutaway::Cutaway;
use super::flags::{Purpose, SceneFlags};
use super::pick::{Click, Pick, pick};
use super::scene::{Scene, Source};
use super::state::{Section, Shot, State};

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Working(String),
    Done(String),
    Warning(String),
    Error(String),
}

pub struct Open {
    pub scene: Arc<Scene>,
    pub state: State,
    pub cutaway: Arc<Cutaway>,
    pub pick: Option<Pick>,
    /// The state that the scene opened with.
    initial: State,
    /// The section that the cutaway is of, or is being made of.
    section: Section,
}

pub struct Loading {
    pub name: String,
    /// The share that has been read, in thousandths.
    progress: Arc<AtomicU32>,
}

enum Outcome {
    /// With the counter that tells this load from those that it overtook.
    Loaded(Arc<AtomicU32>, anyhow::Result<Box<Scene>>),
    Cut(Arc<Scene>, anyhow::Result<Cutaway>),
    Picked(Arc<Scene>, anyhow::Result<Option<Pick>>),
    Reported(anyhow::Result<String>),
}

pub struct Session {
    pub open: Option<Open>,
    pub loading: Option<Loading>,
    pub notice: Option<Notice>,
    /// They apply to the first scene alone.
    pub flags: SceneFlags,
    is_cutting: bool,
    reported_on: Option<(Notice, Shot)>,
    /// Threads that have not reported yet.
    working: usize,
    /// It hangs up when the last file has been written.
    writing: Option<Receiver<()>>,
    outcomes: (Sender<Outcome>, Receiver<Outcome>),
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Notice {
    pub fn text(&self) -> &str {
        let (Self::Working(text) | Self::Done(text) | Self::Warning(text) | Self::Error(text)) =
            self;
        text
    }
}

impl Loading {
    pub fn progress(&self) -> f32 {
        self.progress.load(Ordering::Relaxed) as f32 / 1000.0
    }
}

impl Session {
    /// Starts to load what `flags` name. `wake` is called, on any thread, when there is news.
    pub fn new(flags: SceneFlags, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let mut session = Self {
            open: None,
            loading: None,
            notice: None,
            flags,
            is_cutting: false,
            reported_on: None,
            working: 0,
            writing: None,
            outcomes: channel(),
            wake: Arc::new(wake),
        };
        session.load(session.flags.source());
        session
    }

    fn spawn<T>(
        &mut self,
        work: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
        outcome: impl FnOnce(anyhow::Result<T>) -> Outcome + Send + 'static,
    ) {
        let (sender, wake) = (self.outcomes.0.clone(), Arc::clone(&self.wake));
        self.working += 1;
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            let panicked = |_| Err(anyhow!("internal error: the terminal has the details"));
            _ = sender.send(outcome(result.unwrap_or_else(panicked)));
            wake();
        });
    }

    pub fn is_working(&self) -> bool {
        self.working > 0
    }

    pub fn load(&mut self, source: Source) {
        let progress = Arc::new(AtomicU32::new(0));
        let (shared, token) = (Arc::clone(&progress), Arc::clone(&progress));
        self.loading = Some(Loading {
            name: source.name(),
            progress,
        });
        let report = move |share: f32| shared.store((share * 1000.0) as u32, Ordering::Relaxed);
        self.spawn(
            move || source.load(report),
            |scene| Outcome::Loaded(token, scene.map(Box::new)),
        );
    }

    /// Does `work` on a thread, and shows what it has to say.
    pub fn report(
        &mut self,
        doing: &str,
        work: impl FnOnce() -> anyhow::Result<String> + Send + 'static,
    ) {
        self.notice = Some(Notice::Working(doing.to_owned()));
        self.spawn(work, Outcome::Reported);
    }

    /// As [`report`](Self::report), for work that writes a file. It waits for earlier work of the
    /// kind, which might choose the same name.
    pub fn write(
        &mut self,
        doing: &str,
        work: impl FnOnce() -> anyhow::Result<String> + Send + 'static,
    ) {
        let (done, is_done) = channel::<()>();
        let earlier = self.writing.replace(is_done);
        self.report(doing, move || {
            let _until_the_end = done;
            earlier.map(|earlier| earlier.recv());
            work()
        });
    }

    /// Waits for the files that are being written, so that quitting loses none.
    pub fn finish_writing(&mut self) {
        self.writing.take().map(|last| last.recv());
    }

    pub fn pick(&mut self, click: Click) {
        let Some(open) = &self.open else { return };
        let (scene, cutaway, state) = (
            Arc::clone(&open.scene),
            Arc::clone(&open.cutaway),
            open.state.clone(),
        );
        let token = Arc::clone(&scene);
        self.spawn(
            move || pick(&scene, &cutaway, &state, click),
            |pick| Outcome::Picked(token, pick),
        );
    }

    pub fn reset(&mut self) {
        if let Some(open) = &mut self.open {
            let aspect = open.state.aspect();
            open.state = open.initial.clone();
            open.state.set_aspect(aspect);
        }
    }

    pub fn fail(&mut self, error: &anyhow::Error) {
        self.notice = Some(Notice::Error(format!("{error:#}")));
    }

    /// Takes in what the threads have finished. `aspect` is the picture's. It fails only if there is
    /// no scene to fall back on.
    pub fn receive(&mut self, aspect: f64) -> anyhow::Result<()> {
        while let Ok(outcome) = self.outcomes.1.try_recv() {
            self.working -= 1;
            match self.take_in(outcome, aspect) {
                Err(error) if self.open.is_none() => return Err(error),
                Err(error) => self.fail(&error),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn take_in(&mut self, outcome: Outcome, aspect: f64) -> anyhow::Result<()> {
        let is_of = |scene: &Arc<Scene>, open: &Open| Arc::ptr_eq(scene, &open.scene);
        match outcome {
            Outcome::Loaded(token, scene) => {
                if self
                    .loading
                    .take_if(|loading| Arc::ptr_eq(&loading.progress, &token))
                    .is_some()
                {
                    self.show(*scene?, aspect)?;
                }
            }
            Outcome::Cut(scene, cutaway) => {
                self.is_cutting = false;
                if let Some(open) = self.open.as_mut().filter(|open| is_of(&scene, open)) {
                    open.cutaway = Arc::default();
                    open.cutaway = Arc::new(cutaway?);
                }
            }
            Outcome::Picked(scene, pick) => {
                if let Some(open) = self.open.as_mut().filter(|open| is_of(&scene, open)) {
                    open.pick = pick?;
                }
            }
            Outcome::Reported(text) => self.notice = Some(Notice::Done(text?)),
        }
        Ok(())
    }

    fn show(&mut self, scene: Scene, aspect: f64) -> anyhow::Result<()> {
        let flags = if self.open.is_none() {
            &self.flags
        } else {
            &SceneFlags::default()
        };
        let state = flags.state(&scene, aspect, Purpose::Window)?;
        self.notice =
            (!scene.warnings.is_empty()).then(|| Notice::Warning(scene.warnings.join("\n")));
        self.open = Some(Open {
            scene: Arc::new(scene),
            initial: state.clone(),
            state,
            cutaway: Arc::default(),
            pick: None,
            section: Section::default(),
        });
        Ok(())
    }

    /// Catches up with changes to the state.
    pub fn follow(&mut self) {
        self.follow_section();
        // Good news is about the shot that it came with.
        let is_done = matches!(self.notice, Some(Notice::Done(_)));
        let shot = self
            .open
            .as_ref()
            .filter(|_| is_done)
            .map(|open| open.state.shot.clone());
        let before = std::mem::replace(&mut self.reported_on, self.notice.clone().zip(shot));
        if let Some((before, now)) = before.zip(self.reported_on.as_ref())
            && before.0 == now.0
            && before.1 != now.1
        {
            self.notice = None;
        }
    }

    /// Starts on the caps of the present section. While a handle is dragged, the places that it
    /// passes during one cut are skipped.
    fn follow_section(&mut self) {
        let Some(open) = self.open.as_mut().filter(|_| !self.is_cutting) else {
            return;
        };
        if open.section != open.state.shot.section {
            open.section = open.state.shot.section.clone();
            open.pick = None;
            let (scene, section) = (Arc::clone(&open.scene), open.section.clone());
            let token = Arc::clone(&scene);
            self.is_cutting = true;
            self.spawn(
                move || Cutaway::new(&scene, &section),
                |cutaway| Outcome::Cut(token, cutaway),
            );
        }
    }
}
