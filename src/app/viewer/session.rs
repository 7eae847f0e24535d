//! The session knows which scene is open or loading, and which message the user is shown.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use futures_channel::oneshot;

use super::flags::{Purpose, SceneFlags};
use super::open_scene::OpenScene;
use super::scene::{Scene, SceneSource};
use super::state::Settings;
use super::tasks::{MaybeSend, Task, Workers};

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Working(String),
    Done(String),
    Warning(String),
    Error(String),
}

pub struct Loading {
    pub name: String,
    /// The fraction that has been read, in thousandths.
    progress: Arc<AtomicU32>,
    task: Task<Scene>,
    flags: SceneFlags,
    /// Whether flags that do not suit the scene give a warning, and not an error.
    is_lenient: bool,
    warnings: Vec<String>,
}

pub struct Session {
    pub open: Option<OpenScene>,
    pub loading: Option<Loading>,
    pub notice: Option<Notice>,
    /// The command line's flags, whose view applies to the first scene alone.
    pub flags: SceneFlags,
    pub workers: Workers,
    /// The flags of a link whose model has yet to be opened.
    awaited: Option<SceneFlags>,
    reports: Vec<Task<String>>,
    /// The last success notice and the settings that it was about.
    reported_on: Option<(Notice, Settings)>,
    /// This channel closes when the most recently started file has been written.
    writing: Option<oneshot::Receiver<()>>,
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
    /// Starts to load what `flags` name.
    pub fn new(flags: SceneFlags, workers: Workers) -> Self {
        let mut session = Self {
            open: None,
            loading: None,
            notice: None,
            flags: flags.clone(),
            workers,
            awaited: None,
            reports: Vec::new(),
            reported_on: None,
            writing: None,
        };
        // A mistake on the command line is an error, while one in a link is only a warning.
        session.start_loading(flags.source(), flags).is_lenient = false;
        session
    }

    pub fn is_working(&self) -> bool {
        let is_open_working = self.open.as_ref().is_some_and(OpenScene::is_working);
        is_open_working || self.loading.is_some() || !self.reports.is_empty()
    }

    pub fn load(&mut self, source: SceneSource) {
        let awaited = self
            .awaited
            .clone()
            .filter(|flags| flags.source().name() == source.name());
        self.start_loading(source, awaited.unwrap_or_default());
    }

    /// Starts a load. It replaces any earlier one, whose result is dropped.
    fn start_loading(&mut self, source: SceneSource, flags: SceneFlags) -> &mut Loading {
        let progress = Arc::new(AtomicU32::new(0));
        let shared = Arc::clone(&progress);
        let report = move |done: f32| shared.store((done * 1000.0) as u32, Ordering::Relaxed);
        self.loading.insert(Loading {
            name: source.name(),
            progress,
            task: self.workers.start(async move || source.load(report)),
            flags,
            is_lenient: true,
            warnings: Vec::new(),
        })
    }

    /// Shows the view that a link's flags describe. A link only names a model, so the user must open it.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn follow_link(&mut self, flags: Result<SceneFlags, String>) {
        let open = self.open.as_ref().map(|open| open.scene.source.clone());
        let warning = match flags.map(|flags| (flags.source(), flags)) {
            Err(cause) => format!("The link cannot be followed: {cause}"),
            Ok((source @ SceneSource::Builtin(_), flags)) => {
                self.start_loading(source, flags);
                return;
            }
            Ok((named, flags)) => match open.filter(|open| open.name() == named.name()) {
                Some(open) => {
                    self.start_loading(open, flags);
                    return;
                }
                None => {
                    self.awaited = Some(flags);
                    format!(
                        "The link is a view of {}: open that file to see it",
                        named.name()
                    )
                }
            },
        };
        match &mut self.loading {
            Some(loading) => loading.warnings.push(warning),
            None => self.notice = Some(Notice::Warning(warning)),
        }
    }

    /// Whether a link's view is waiting for its model.
    #[cfg(target_family = "wasm")]
    pub fn awaits_a_model(&self) -> bool {
        self.awaited.is_some()
    }

    /// Runs `work` as a task, and shows the text that it returns as a notice.
    pub fn report(
        &mut self,
        doing: &str,
        work: impl AsyncFnOnce() -> anyhow::Result<String> + MaybeSend,
    ) {
        self.notice = Some(Notice::Working(doing.to_owned()));
        self.reports.push(self.workers.start(work));
    }

    /// Like [`report`](Self::report), for work that writes a file. It waits for earlier writes, which might
    /// otherwise choose the same name.
    pub fn write(
        &mut self,
        doing: &str,
        work: impl AsyncFnOnce() -> anyhow::Result<String> + MaybeSend,
    ) {
        let (done, is_done) = oneshot::channel::<()>();
        let earlier = self.writing.replace(is_done);
        self.report(doing, async move || {
            // Dropping the sender wakes the next write, even if this one fails or panics.
            let _until_the_end = done;
            if let Some(earlier) = earlier {
                _ = earlier.await;
            }
            work().await
        });
    }

    /// Waits for the files that are being written, so that quitting loses none.
    #[cfg(not(target_family = "wasm"))]
    pub fn finish_writing(&mut self) {
        self.writing.take().map(pollster::block_on);
    }

    pub fn fail(&mut self, error: &anyhow::Error) {
        self.notice = Some(Notice::Error(format!("{error:#}")));
    }

    /// Collects the results of finished tasks. `aspect` is the picture's aspect ratio. An error becomes a
    /// notice, unless there is no scene to fall back on.
    pub fn receive(&mut self, aspect: f64) -> anyhow::Result<()> {
        let mut outcomes: Vec<_> = self.open.iter_mut().map(OpenScene::receive).collect();
        self.reports.retain_mut(|task| {
            match task.poll() {
                None => return true,
                Some(Ok(text)) => self.notice = Some(Notice::Done(text)),
                Some(Err(error)) => outcomes.push(Err(error)),
            }
            false
        });
        if let Some(loading) = &mut self.loading
            && let Some(scene) = loading.task.poll()
            && let Some(loading) = self.loading.take()
        {
            outcomes.push(scene.and_then(|scene| self.show(scene, loading, aspect)));
        }
        match outcomes.into_iter().collect::<anyhow::Result<()>>() {
            Err(error) if self.open.is_none() => return Err(error),
            Err(error) => self.fail(&error),
            Ok(()) => {}
        }
        Ok(())
    }

    fn show(&mut self, scene: Scene, loading: Loading, aspect: f64) -> anyhow::Result<()> {
        let mut warnings = loading.warnings;
        let state = match loading.flags.state(&scene, aspect, Purpose::Window) {
            Err(error) if loading.is_lenient => {
                warnings.push(format!("The link's view cannot be shown: {error:#}"));
                SceneFlags::default().state(&scene, aspect, Purpose::Window)
            }
            state => state,
        }?;
        // The link is forgotten only now, since a file that fails to open may be mended and tried again.
        if matches!(scene.source, SceneSource::File { .. }) {
            self.awaited = None;
        }
        warnings.extend(scene.warnings.iter().cloned());
        self.notice = (!warnings.is_empty()).then(|| Notice::Warning(warnings.join("\n")));
        self.open = Some(OpenScene::new(scene, state, &self.workers));
        Ok(())
    }

    /// Catches up with changes to the state. `is_moving` says that a gesture is under way.
    pub fn update(&mut self, is_moving: bool) {
        if let Some(open) = &mut self.open {
            open.update(is_moving);
        }
        // A success, such as a passed check, is about one view. It goes once the settings change.
        let is_done = matches!(self.notice, Some(Notice::Done(_)));
        let settings =
            (self.open.as_ref().filter(|_| is_done)).map(|open| open.state.settings.clone());
        let before = std::mem::replace(&mut self.reported_on, self.notice.clone().zip(settings));
        if let Some((before, now)) = before.zip(self.reported_on.as_ref())
            && before.0 == now.0
            && before.1 != now.1
        {
            self.notice = None;
        }
    }
}
