//! An open scene holds its state and history, and keeps caps, feature edges and colours up to date in
//! background tasks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::drawables::{Coloring, Cutaway, Drawables, Edges};
use super::history::History;
use super::pick::{self, Click, Picked, Snap};
use super::scene::{ObjectSet, Scene};
use super::state::{Circle, Panel, Section, State};
use super::tasks::{Derived, Task, Workers};

/// What a click has found.
enum Found {
    Pick(Option<Picked>),
    End(Option<Snap>),
    Circle(Circle),
}

pub struct OpenScene {
    pub scene: Arc<Scene>,
    pub state: State,
    pub history: History,
    /// The pointer's position while the ruler is in use.
    pub pointer: Option<Click>,
    /// The state that the scene opened with.
    initial: State,
    cutaway: Derived<(Section, ObjectSet), Cutaway>,
    edges: Derived<Option<f64>, Edges>,
    coloring: Derived<(Option<String>, Option<[f64; 2]>), Coloring>,
    aim: Derived<Option<(Click, State)>, Option<Snap>>,
    /// Oldest first, since two clicks are a measurement's ends in their order.
    clicks: VecDeque<Task<Found>>,
    workers: Workers,
}

impl OpenScene {
    pub fn new(scene: Scene, state: State, workers: &Workers) -> Self {
        Self {
            scene: Arc::new(scene),
            history: History::new(&state),
            pointer: None,
            initial: state.clone(),
            state,
            cutaway: Derived::default(),
            edges: Derived::default(),
            coloring: Derived::default(),
            aim: Derived::default(),
            clicks: VecDeque::new(),
            workers: workers.clone(),
        }
    }

    pub fn drawables(&self) -> Drawables {
        Drawables {
            scene: Arc::clone(&self.scene),
            cutaway: Arc::clone(&self.cutaway.value),
            edges: Arc::clone(&self.edges.value),
            coloring: Arc::clone(&self.coloring.value),
        }
    }

    /// The point that the ruler would snap to if the user clicked now.
    pub fn aim(&self) -> Option<Snap> {
        self.pointer.and(*self.aim.value)
    }

    pub fn set_aspect(&mut self, aspect: f64) {
        self.state.set_aspect(aspect);
        self.history.follow_aspect(aspect);
    }

    pub fn reset(&mut self) {
        let (aspect, panel) = (self.state.aspect(), self.state.panel);
        self.state = self.initial.clone();
        self.state.set_aspect(aspect);
        self.state.panel = panel;
    }

    pub fn pick(&mut self, click: Click) {
        self.start_search(move |drawables, state| {
            pick::pick(drawables, state, click).map(Found::Pick)
        });
    }

    pub fn pick_cut(&mut self) {
        self.start_search(|drawables, state| {
            match pick::best_cut_triangle(&drawables.scene, state)? {
                None => anyhow::bail!("no triangle is cut: move the camera closer"),
                found => Ok(Found::Pick(found)),
            }
        });
    }

    pub fn measure_to(&mut self, click: Click) {
        self.start_search(move |drawables, state| {
            pick::snap(drawables, state, click).map(Found::End)
        });
    }

    pub fn measure_diameter(&mut self, click: Click) {
        self.start_search(move |drawables, state| {
            pick::circle_at(drawables, state, click).map(Found::Circle)
        });
    }

    /// Why nothing is drawn, if the user has hidden or cut away all of the model.
    pub fn why_empty(&self) -> Option<&'static str> {
        let hidden = self.state.settings.hidden.len();
        let objects = self.scene.objects.entries.len();
        if hidden > 0 && hidden == objects {
            return Some("Every object is hidden. Y shows them all");
        }
        self.cutaway.value.removes_all.then_some(
            "The section removes all that is shown. Move or flip a plane, or press Delete to take the section away",
        )
    }

    fn start_search(
        &mut self,
        find: impl FnOnce(&Drawables, &State) -> anyhow::Result<Found> + Send + 'static,
    ) {
        let (drawables, state) = (self.drawables(), self.state.clone());
        let task = self.workers.start(async move || find(&drawables, &state));
        self.clicks.push_back(task);
    }

    pub fn is_working(&self) -> bool {
        self.cutaway.is_working()
            || self.edges.is_working()
            || self.coloring.is_working()
            || self.aim.is_working()
            || !self.clicks.is_empty()
    }

    /// Collects the results of finished tasks, and returns the first error.
    pub fn receive(&mut self) -> anyhow::Result<()> {
        let mut outcomes = vec![
            self.cutaway.receive(),
            self.edges.receive(),
            self.coloring.receive(),
            self.aim.receive(),
        ];
        while let Some(found) = self.clicks.front_mut().and_then(Task::poll) {
            self.clicks.pop_front();
            outcomes.push(found.map(|found| self.mark(found)));
        }
        outcomes.into_iter().collect()
    }

    fn mark(&mut self, found: Found) {
        let state = &mut self.state;
        match found {
            Found::End(Some(snap)) => state.marks.measure_to(snap.point),
            Found::End(None) => {}
            Found::Circle(circle) => state.marks.circle = Some(circle),
            Found::Pick(picked) => {
                let (pick, object) = picked.unzip();
                (state.marks.pick, state.marks.passes) = (pick, 0);
                // A highlight tells objects apart, and would only hide the colours of a lone one.
                if state.panel == Panel::Inspect && self.scene.objects.entries.len() > 1 {
                    state.settings.highlighted = Arc::new(object.flatten().into_iter().collect());
                }
            }
        }
    }

    /// Starts the tasks for whatever the state has made stale. `is_moving` is true during a drag.
    pub fn update(&mut self, is_moving: bool) {
        let (settings, workers) = (&self.state.settings, &self.workers);
        let scene = Arc::clone(&self.scene);
        // With no section the key stays the same, so hiding an object starts no needless cut.
        let cut = match settings.section.is_empty() {
            true => Default::default(),
            false => (settings.section.clone(), Arc::clone(&settings.hidden)),
        };
        self.cutaway
            .update(workers, (cut, is_moving), move |(section, hidden)| {
                Cutaway::new(&scene, &section, &hidden)
            });
        let scene = Arc::clone(&self.scene);
        self.edges
            .update(workers, (settings.look.edges, is_moving), move |degrees| {
                Ok(Edges::new(&scene, degrees))
            });
        let scene = Arc::clone(&self.scene);
        let colors = (settings.color_by.clone(), settings.color_range);
        self.coloring
            .update(workers, (colors, is_moving), move |(name, range)| {
                Coloring::new(&scene, name.as_deref(), range)
            });
        let drawables = self.drawables();
        let aim = self.pointer.map(|click| (click, self.state.clone()));
        self.aim.update(workers, (aim, is_moving), move |aim| {
            aim.map_or(Ok(None), |(click, state)| {
                pick::snap(&drawables, &state, click)
            })
        });
        // A whole drag is one step to undo.
        if !is_moving {
            self.history.record(&self.state);
        }
    }
}
