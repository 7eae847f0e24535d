// What the scan gives a run: output primitives, new vertices, draws and named primitives before it.

fn offsets_of(run: u32) -> vec4<u32> {
    return blocks[params.first_run_block + run / BLOCK] + runs[run].offsets;
}
