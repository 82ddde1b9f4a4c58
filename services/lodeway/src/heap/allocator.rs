//! mimalloc, except that a very large block is a mapping of its own.
//!
//! mimalloc grows a block by copying it, and keeps the old one for a while. For the tables of a
//! large load that is a gigabyte more. The kernel grows a mapping without a copy.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::ptr;

use mimalloc::MiMalloc;

/// Smaller blocks come and go often enough to be worth keeping.
const LARGE: usize = 64 << 20;
const SMALLEST_PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;

pub(crate) struct Allocator;

/// The length of a block's mapping, if it gets one.
#[inline]
fn mapped_length(layout: Layout) -> Option<usize> {
    (layout.size() >= LARGE && layout.align() <= SMALLEST_PAGE)
        .then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

fn or_null(mapping: *mut libc::c_void) -> *mut u8 {
    match mapping {
        libc::MAP_FAILED => ptr::null_mut(),
        mapping => mapping.cast(),
    }
}

/// Its bytes are zero.
#[cold]
fn map(length: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the kernel chooses an address that is not in use.
    let block = or_null(unsafe { libc::mmap(ptr::null_mut(), length, access, flags, -1, 0) });
    if !block.is_null() {
        // SAFETY: this advice does not change the contents of memory.
        unsafe { libc::madvise(block.cast(), length, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: a block's layout alone tells who made it, and so who frees it. A mapping starts on a
// page, and is no shorter than its block.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        mapped_length(layout).map_or_else(|| unsafe { MiMalloc.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        mapped_length(layout).map_or_else(|| unsafe { MiMalloc.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block was made with this layout, and is not used again.
        unsafe {
            match mapped_length(layout) {
                Some(length) => _ = libc::munmap(block.cast(), length),
                None => MiMalloc.dealloc(block, layout),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block was made with this layout, and the size is valid for its alignment.
        // Each way leaves the block as it is if it fails.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (mapped_length(layout), mapped_length(wanted)) {
                (None, None) => MiMalloc.realloc(block, layout, size),
                (Some(old), Some(new)) => {
                    or_null(libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE))
                }
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::ONE_AT_A_TIME;
    use super::*;

    #[test]
    fn a_block_keeps_its_bytes_as_it_grows_and_shrinks_past_the_threshold() {
        let _turn = ONE_AT_A_TIME.lock();
        let content = Vec::from_iter((0..=250_u8).cycle().take(100_000));
        let mut block = content.clone();
        for size in [LARGE - 1, LARGE, LARGE + 1, 3 * LARGE, LARGE + 5, 200_000] {
            block.reserve_exact(size - block.len());
            block.shrink_to(size);

            assert_eq!(block.capacity(), size);
            assert!(block == content, "it differs at {size} bytes");
            block.spare_capacity_mut().last_mut().unwrap().write(1);
        }
    }

    #[test]
    fn a_large_block_starts_as_zeros_and_one_beyond_all_memory_is_refused() {
        let _turn = ONE_AT_A_TIME.lock();
        drop(std::hint::black_box(vec![1_u8; LARGE]));
        let mut block = std::hint::black_box(vec![0_u8; LARGE]);

        assert!(block.iter().step_by(SMALLEST_PAGE).all(|&byte| byte == 0));
        assert!(block.try_reserve(1 << 62).is_err());
        assert_eq!(block[LARGE - 1], 0);
    }
}
