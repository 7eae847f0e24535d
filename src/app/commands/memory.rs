//! Ends the command with an error, and not with an abort, when the system has no more memory.
//!
//! The library's limits refuse what is out of all proportion. This is for a machine that is small.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

// SAFETY: every call goes to the system's allocator unchanged, and nothing unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(pointer, layout, size) }, size)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[inline]
fn checked(pointer: *mut u8, size: usize) -> *mut u8 {
    if pointer.is_null() {
        give_up(size);
    }
    pointer
}

#[cold]
fn give_up(size: usize) -> ! {
    let megabytes = size.div_ceil(1 << 20);
    // Standard error has no buffer, so this takes no memory.
    let _ = writeln!(
        std::io::stderr(),
        "error: out of memory: the system's memory limit leaves no room for {megabytes} MiB more"
    );
    std::process::exit(1)
}
