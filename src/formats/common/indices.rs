//! Compacts an index list, so that a mesh takes only the vertices that it uses.

/// Returns the indices into the used vertices alone, and the old index of each of those, in order.
pub(crate) fn compact(mut indices: Vec<u32>, vertex_count: usize) -> (Vec<u32>, Vec<u32>) {
    // Many meshes may each use a little of one large vertex list. A table of all the vertices for
    // each would take quadratic time, so a short list is sorted instead.
    if indices.len() < vertex_count / 8 {
        let mut used = indices.clone();
        used.sort_unstable();
        used.dedup();
        for index in &mut indices {
            *index = used.partition_point(|vertex| vertex < index) as u32;
        }
        return (indices, used);
    }
    // The table first marks the used vertices with 1, and then holds their new indices.
    let mut remap = vec![0; vertex_count];
    for &index in &indices {
        remap[index as usize] = 1;
    }
    let used = Vec::from_iter((0..vertex_count as u32).filter(|&old| remap[old as usize] == 1));
    for (new, &old) in used.iter().enumerate() {
        remap[old as usize] = new as u32;
    }
    for index in &mut indices {
        *index = remap[*index as usize];
    }
    (indices, used)
}
