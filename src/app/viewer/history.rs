//! Undo and redo. Each step is a whole state, taken when a gesture has ended.

use std::collections::VecDeque;

use super::state::State;

const MOST_STEPS: usize = 200;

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

    /// A change in the window's shape is no step.
    pub fn follow_aspect(&mut self, aspect: f64) {
        self.present.set_aspect(aspect);
    }

    /// Makes a step of whatever has changed since the last call.
    pub fn record(&mut self, state: &State) {
        let state = state.at_rest();
        if state != self.present {
            self.past
                .push_back(std::mem::replace(&mut self.present, state));
            self.past
                .drain(..self.past.len().saturating_sub(MOST_STEPS));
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

    /// Makes `other` the present, and gives the old one.
    fn restore(&mut self, mut other: State, state: &mut State) -> State {
        other.set_aspect(state.aspect());
        let progress = state.progress;
        state.clone_from(&other);
        state.progress = progress;
        std::mem::replace(&mut self.present, other)
    }
}
