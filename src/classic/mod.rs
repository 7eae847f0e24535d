//! The classic clippers, with their steps on show.
