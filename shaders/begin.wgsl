// This single thread starts a batch of one mesh. In a scene, `scan_instances` does that.
//
// Uses shared/reset.wgsl: reset.

@compute @workgroup_size(1)
fn main() {
    reset();
}
