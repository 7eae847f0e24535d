//! Checks that `verify` catches, shrinks and saves a wrong result.

use clipspace::{Backend, Clipper, Cull, Depth, Input, Volume};

use super::*;

#[test]
fn a_wrong_result_is_caught_shrunk_and_saved() {
    let mut clipper = Clipper::new(Backend::Cpu).unwrap();
    let mut without_near_and_far = |input: &Input, volume: &Volume| {
        clipper.clip(input, &volume.clone().with_depth(Depth::None))
    };
    let (table, failure) = examine(&built_in_rows(1)[..2], 1, &mut without_near_and_far).unwrap();
    assert!(table.contains("wrong pieces or corners"), "{table}");
    let job = failure.unwrap();
    assert_eq!((shrink::size(&job), job.positions.len()), ((1, 0), 3));
    assert!(test_job::fails(&job, &mut without_near_and_far));

    let folder = tempfile::tempdir().unwrap();
    let [saved, result] = ["failure.json", "result.json"].map(|name| folder.path().join(name));
    let error = conclude(vec![Some(job)], Some(&saved)).unwrap_err();
    assert!(error.to_string().contains("failure.json"), "{error}");
    crate::app::commands::job::run(&saved, &result, Backend::Reference).unwrap();
}

#[test]
fn a_failure_to_cull_is_caught_and_its_job_keeps_the_cull() {
    let mut clipper = Clipper::new(Backend::Cpu).unwrap();
    let mut without_culling =
        |input: &Input, volume: &Volume| clipper.clip(input, &volume.clone().with_cull(Cull::None));
    let mut rows = built_in_rows(1);
    rows.retain(|row| row.0 == "edge_on");
    let job = examine(&rows, 1, &mut without_culling).unwrap().1.unwrap();
    assert_eq!((job.triangles.len(), shrink::size(&job)), (1, (1, 0)));
    let saved: Job = serde_json::from_str(&serde_json::to_string(&job).unwrap()).unwrap();
    assert!(test_job::fails(&saved, &mut without_culling));
}

#[test]
fn a_right_result_passes() {
    let mut clipper = Clipper::new(Backend::Cpu).unwrap();
    let mut clip = |input: &Input, volume: &Volume| clipper.clip(input, volume);
    let (table, failure) = examine(&built_in_rows(1)[..2], 1, &mut clip).unwrap();
    assert!(failure.is_none());
    assert_eq!(table.matches("| 0\n").count(), 2, "{table}");
    conclude(Vec::new(), None).unwrap();
}

#[test]
fn an_adapter_that_cannot_clip_is_a_failure() {
    assert!(conclude(vec![None], None).is_err());
}

#[test]
fn shrinking_keeps_a_pair_that_only_fails_together() {
    let job = TestJob::of_case(FAMILIES[0].case(1, 0)).job;
    let pair = [job.triangles[7], job.triangles[90]].map(|row| job.positions[row[0] as usize]);
    let has = |job: &Job, first| {
        job.triangles
            .iter()
            .any(|row| job.positions[row[0] as usize] == first)
    };
    let small = shrink::smallest(job, &mut |job| pair.iter().all(|&first| has(job, first)));
    assert_eq!((shrink::size(&small), small.positions.len()), ((2, 0), 6));
}
