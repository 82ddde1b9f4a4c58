use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// A place in a layer's bytes.
pub(super) type Section = Range<usize>;

/// Where a layer's bytes are written, in sequence.
pub(crate) struct Output<'a> {
    sink: &'a mut (dyn Write + Send),
    position: usize,
    cancelled: &'a AtomicBool,
}

impl<'a> Output<'a> {
    pub(super) fn new(sink: &'a mut (dyn Write + Send), cancelled: &'a AtomicBool) -> Self {
        Self {
            sink,
            position: 0,
            cancelled,
        }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<Section> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(io::Error::other("the store is closing"));
        }
        self.sink.write_all(bytes)?;
        let start = self.position;
        self.position += bytes.len();
        Ok(start..self.position)
    }
}

/// Reads the `N` bytes at an offset that the layer itself gave.
#[inline]
pub(super) fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let mut array = [0; N];
    array.copy_from_slice(&bytes[offset..offset + N]);
    array
}

#[inline]
pub(super) fn u32_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, offset))
}

#[inline]
pub(super) fn u64_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(array_at(bytes, offset))
}

/// The first number below `count` for which `is_before` fails, or `count`.
#[inline]
pub(super) fn partition_point(count: usize, is_before: impl Fn(usize) -> bool) -> usize {
    if count == 0 {
        return 0;
    }
    // No branch depends on the data, so none is mispredicted.
    let (mut low, mut size) = (0, count);
    while size > 1 {
        let half = size / 2;
        low = std::hint::select_unpredictable(is_before(low + half), low + half, low);
        size -= half;
    }
    low + usize::from(is_before(low))
}
