//! Undo and redo keep a copy of the whole state for each finished gesture.

use std::collections::VecDeque;

use super::state::State;

/// A state holds no geometry, so a long history costs little memory.
const MAX_STEPS: usize = 200;

pub struct History {
    past: VecDeque<State>,
    present: State,
    future: Vec<State>,
}

impl History {
    pub fn new(state: &State) -> Self {
        Self {
            past: VecDeque::new(),
            present: state.at_rest(),
            future: Vec::new(),
        }
    }

    /// Follows a resize of the window, which must not count as a step to undo.
    pub fn follow_aspect(&mut self, aspect: f64) {
        self.present.set_aspect(aspect);
    }

    /// Makes a step of whatever has changed since the last call.
    pub fn record(&mut self, state: &State) {
        let state = state.at_rest();
        if state != self.present {
            let before = std::mem::replace(&mut self.present, state);
            self.past.push_back(before);
            if self.past.len() > MAX_STEPS {
                self.past.pop_front();
            }
            self.future.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, state: &mut State) {
        self.record(state);
        if let Some(before) = self.past.pop_back() {
            let undone = self.restore(before, state);
            self.future.push(undone);
        }
    }

    pub fn redo(&mut self, state: &mut State) {
        self.record(state);
        if let Some(after) = self.future.pop() {
            let before = self.restore(after, state);
            self.past.push_back(before);
        }
    }

    /// Makes `other` the present state, and returns the one that it replaces.
    fn restore(&mut self, mut other: State, state: &mut State) -> State {
        other.set_aspect(state.aspect());
        // Keeping the animation's progress lets the observer glide to the restored stage.
        let progress = state.progress;
        state.clone_from(&other);
        state.progress = progress;
        std::mem::replace(&mut self.present, other)
    }
}
