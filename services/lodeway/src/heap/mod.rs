//! How the process gets its memory on Linux.

mod allocator;
mod huge_pages;

pub(crate) use self::allocator::Allocator;
pub(crate) use self::huge_pages::forgo_huge_pages;

/// For tests that ask for huge pages, or look for those who did.
#[cfg(test)]
static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
