//! Work that another thread cancels.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clipspace::drawing::{Drafter, DrawError, StandardView};
use clipspace::section::SectionError;

use crate::checks::{capper, model, region};
use crate::shapes;

#[test]
fn a_cutter_works_until_its_flag_is_set() {
    let (model, flag) = (model([shapes::torus()]), Arc::new(AtomicBool::new(false)));
    let mut cutter = capper().with_cancel_flag(flag.clone());
    let (normal, at) = ([1.0, 0.0, 0.0], [0.0, 0.5]);
    for expected in [None, Some(SectionError::Cancelled)] {
        let half = region(&[[1.0, 0.0, 0.0, 0.0]]);
        assert_eq!(cutter.cut(&model, &half).err(), expected);
        assert_eq!(cutter.slices(&model, normal, &at).err(), expected);
        assert_eq!(cutter.traces(&model, normal, &at).err(), expected);
        assert_eq!(cutter.tiles(&model, [&at; 3]).err(), expected);
        flag.store(true, Ordering::Relaxed);
    }
}

#[test]
fn a_drawing_stops_in_whichever_stage_it_is() {
    let model = model([shapes::torus(), shapes::cube()]);
    let camera = StandardView::Iso.camera(&model).unwrap();
    for share in [0.0, 0.3, 0.6] {
        let flag = Arc::new(AtomicBool::new(false));
        let drafter = Drafter::new()
            .with_cancel_flag(flag.clone())
            .with_progress(|done| {
                assert!(done < 1.0);
                flag.store(done >= share, Ordering::Relaxed);
            });
        let cancelled = DrawError::Section(SectionError::Cancelled);
        assert_eq!(drafter.draw(&model, &camera).err(), Some(cancelled));
    }
}
