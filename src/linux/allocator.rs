//! The memory allocator of a program that is linked with musl. Only `main.rs` includes this file.
//!
//! musl's allocator returns freed memory to the kernel at once, which makes the start up to 50 % slower. So small
//! blocks come from dlmalloc. Large blocks still come from musl, which can enlarge them without copying.
#![expect(unsafe_code, reason = "GlobalAlloc")]

use std::alloc::{GlobalAlloc, Layout, System};

use dlmalloc::GlobalDlmalloc;

/// From this size on, musl gives each block its own memory mapping.
const LARGE_SIZE: usize = 128 * 1024;

#[global_allocator]
static ALLOCATOR: SplitAllocator = SplitAllocator;

struct SplitAllocator;

fn allocator_for(size: usize) -> &'static dyn GlobalAlloc {
    if size < LARGE_SIZE { &GlobalDlmalloc } else { &System }
}

// SAFETY: a block's size alone selects its allocator, and callers always pass that size. So each block is resized
// and freed by the allocator that made it.
unsafe impl GlobalAlloc for SplitAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are passed on unchanged.
        unsafe { allocator_for(layout.size()).alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's guarantees are passed on unchanged.
        unsafe { allocator_for(layout.size()).alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: this allocator made the block.
        unsafe { allocator_for(layout.size()).dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if (layout.size() < LARGE_SIZE) == (new_size < LARGE_SIZE) {
            // SAFETY: this allocator made the block, and is also the one for the new size.
            return unsafe { allocator_for(new_size).realloc(block, layout, new_size) };
        }
        // SAFETY: the caller guarantees that `new_size` is valid for this alignment. The two blocks do not
        // overlap, and both are at least as long as the copy.
        unsafe {
            let new_block = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !new_block.is_null() {
                block.copy_to_nonoverlapping(new_block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            new_block
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_contents_when_it_is_resized_within_and_between_the_allocators() {
        let sizes = [1, 100, LARGE_SIZE - 1, LARGE_SIZE, 4 * LARGE_SIZE];
        for old_size in sizes {
            let contents = Vec::from_iter((0..old_size).map(|index| (index % 251) as u8));
            for new_size in sizes {
                let mut block = contents.clone();
                block.reserve_exact(new_size.saturating_sub(old_size));
                block.truncate(new_size);
                block.shrink_to(new_size);
                assert_eq!(block.capacity(), new_size);
                assert!(block == contents[..old_size.min(new_size)], "{old_size} to {new_size}");
            }
        }
    }
}
